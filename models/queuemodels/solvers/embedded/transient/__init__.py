"""The queue from a given start: at each departure, and at given times."""

from queuemodels.errors import LimitError, UnavailableError
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, pmf_target
from queuemodels.solvers.embedded.transient.by_time import ByTime
from queuemodels.solvers.embedded.transient.departures import ByDeparture
from queuemodels.solvers.embedded.transient.phased_wait import PhasedWait, is_phased
from queuemodels.solvers.embedded.transient.workload_wait import WorkloadWait
from queuemodels.transients import count_entries, within_limits


def transient_branch(queue: Queue, analysis: Analysis) -> Branch:
    request, target = analysis.transient, pmf_target(analysis)
    assert request is not None
    entries = {}
    if request.times and queue.has_clock:
        counts = ByTime(queue, request, analysis.tolerance, target)
        by_time = {"times": counts.times} | count_entries(lambda: counts.means, lambda: counts.pmfs)
        if not queue.slotted and queue.policy.always_on:
            by_time["virtual_waiting_time"] = within_limits(lambda: _waits(counts, analysis))
        by_time["error"] = by_time.pop("error")
        entries["by_time"] = Branch(by_time)
    if request.departures is not None:
        left = ByDeparture(queue, request, target)
        entries["by_departure"] = Branch(count_entries(lambda: left.means, lambda: left.pmfs))
    return Branch(entries)


def _waits(counts: ByTime, analysis: Analysis) -> list[Branch]:
    chain = counts.chain
    is_workload = len(chain.regimes) == 1 and chain.queue.capacity is None
    waits: PhasedWait | WorkloadWait
    if all(map(is_phased, chain.services)):
        try:
            waits = PhasedWait(chain, counts.times, analysis)
        except LimitError:
            if not is_workload:
                raise
            waits = WorkloadWait(counts, analysis)
    elif is_workload:
        waits = WorkloadWait(counts, analysis)
    else:
        raise UnavailableError(
            "with a capacity or with service by queue length, the virtual waiting time at a given "
            "time needs phase-type service"
        )
    return [waits.branch(index) for index in range(len(counts.times))]
