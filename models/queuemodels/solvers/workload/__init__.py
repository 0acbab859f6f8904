"""One FIFO server that never switches off, with any number of classes, in continuous time.

Everything follows from the workload (Masuyama and Takine, Sections III and IV): the times from its
transform, and the counts from the age of the customer in service.
"""

from queuemodels.distributions import Distribution
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch, absent
from queuemodels.solvers.workload.measures import Measures


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    obstacles = {
        "slots": queue.slotted,
        "more than one server": queue.servers > 1,
        "`patience`": queue.patience is not None,
        f"the `{queue.policy.discipline}` discipline": queue.policy.discipline != "fifo",
        "a `capacity`": queue.capacity is not None,
        "a threshold, setup or vacation": not queue.policy.always_on,
        "service that depends on the type or the queue": not isinstance(
            queue.service, Distribution | ByClass
        ),
    }
    return next((feature for feature, present in obstacles.items() if present), None)


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    measures = Measures(queue, analysis)
    asked = {"transient": analysis.transient, "passage_time": analysis.passage}
    reason = absent("the `workload` solver gives only the steady state")
    unmet = {name: reason for name, request in asked.items() if request is not None}
    return Branch(measures.entries() | unmet | {"diagnostics": measures.diagnostics})
