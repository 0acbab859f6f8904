"""One server in continuous time, under `priority` or `preemptive_resume`.

A customer finds the work of its own and the higher classes and, without preemption, the rest of a
lower service. It waits for the first passage of that work to 0 under the higher classes' arrivals.
docs/methods.md gives the equations.
"""

from queuemodels.distributions import Distribution
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch
from queuemodels.solvers.priority.measures import Measures
from queuemodels.solvers.priority.ranks import Ranks, has_long_tail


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
    }
    first = next((feature for feature, present in obstacles.items() if present), None)
    if first is None and queue.arrivals.phases > 1 and has_long_tail(queue):
        return "a long-tailed service time and arrivals that are not Poisson"
    return first


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    return Measures(Ranks(queue), analysis).branch()
