"""One server in continuous time, under `priority` or `preemptive_resume`.

A customer finds the work of its own and the higher classes and, without preemption, the rest of a
lower service. It waits for the first passage of that work to 0 under the higher classes' arrivals.
docs/methods.md gives the equations.
"""

import math

from queuemodels.distributions import Distribution
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch
from queuemodels.solvers.priority.measures import Measures
from queuemodels.solvers.priority.ranks import Ranks


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    obstacles = {
        "slots": queue.slotted,
        "more than one server": queue.servers > 1,
        "`patience`": queue.patience is not None,
        "the `fifo` discipline": queue.policy.discipline == "fifo",
        "a `capacity`": queue.capacity is not None,
        "a threshold, setup or vacation": not queue.policy.always_on,
        "service that depends on the type or the queue": not isinstance(
            queue.service, Distribution | ByClass
        ),
        "an infinite variance of service and arrivals that are not Poisson": (
            queue.arrivals.phases > 1 and _has_infinite_variance(queue)
        ),
    }
    return next((feature for feature, present in obstacles.items() if present), None)


def _has_infinite_variance(queue: Queue) -> bool:
    """The mean wait is then infinite, and with it goes the measure of the eigenvalues' rounding."""
    if not isinstance(queue.service, Distribution | ByClass):
        return False
    names = (name for name, rate in queue.arrivals.class_rates.items() if rate)
    return any(math.isinf(queue.service_time(name).moment(2)) for name in names)


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    return Measures(Ranks(queue), analysis).branch()
