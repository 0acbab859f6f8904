"""Several classes at one FIFO server, by the procedure of Masuyama and Takine, with its bounds.

It is slow, and serves as the check on `workload`. Equations are numbered as in the paper, and
docs/methods.md has the argument for the errors.
"""

import math

from queuemodels.distributions import Distribution
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch
from queuemodels.solvers.recursion.measures import Measures
from queuemodels.solvers.recursion.streams import service_of


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    if queue.slotted:
        return "discrete time"
    if queue.servers > 1:
        return "more than one server"
    if queue.capacity is not None:
        return "a `capacity`"
    if queue.patience is not None:
        return "`patience`"
    if queue.policy.discipline != "fifo":
        return f"the `{queue.policy.discipline}` discipline"
    if not queue.policy.always_on:
        return "thresholds, setups or vacations"
    if not isinstance(queue.service, Distribution | ByClass):
        return "service that depends on a type or on the queue length"
    for event in queue.arrivals.events:
        if len(event.batch) > 1:
            return "a batch that lists several `classes`"
        if not event.batch[0].size.phase_count(slotted=True):
            return "batch sizes that are not phase-type"
        if math.isinf(service_of(queue, event.batch[0].class_name).moment(2)):
            return "service with an infinite variance"
    return None


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    return Measures(queue, analysis).branch()
