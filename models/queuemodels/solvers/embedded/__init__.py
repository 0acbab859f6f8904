"""One FIFO server, through the Markov chain embedded at the starts of service.

It covers both time bases, plain, semi-Markov and queue-dependent service, thresholds, setups,
vacations and a capacity, in any combination. docs/methods.md gives the method and its sources.
"""

from queuemodels.errors import NotUniqueError, UnstableError
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch, absent
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.measures import diagnostics, steady_measures
from queuemodels.solvers.embedded.resolution import solved_chain
from queuemodels.solvers.embedded.transient import transient_branch
from queuemodels.transients import only_transient


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    if queue.servers > 1:
        return "more than one server"
    if queue.patience is not None:
        return "`patience`"
    if queue.policy.discipline != "fifo":
        return f"the `{queue.policy.discipline}` discipline"
    if isinstance(queue.service, ByClass):
        times = {queue.service.times[name] for name in queue.arrivals.classes}
        if len(times) > 1:
            return "service that differs by class"
    return None


def solve(queue: Queue, analysis: Analysis) -> Branch:
    try:
        queue.require_stable()
        balance = Balance(solved_chain(queue))
    except (UnstableError, NotUniqueError) as no_steady_state:
        if analysis.transient is None:
            raise
        return only_transient(transient_branch(queue, analysis), no_steady_state)
    entries = steady_measures(balance, analysis)
    asked = {
        "joint": analysis.joint,
    }
    reason = absent("the `embedded` solver gives the steady state of all classes together")
    entries |= {name: reason for name, request in asked.items() if request is not None}
    if analysis.transient is not None:
        entries["transient"] = transient_branch(queue, analysis)
    return Branch(entries | {"diagnostics": lambda: diagnostics(balance)})
