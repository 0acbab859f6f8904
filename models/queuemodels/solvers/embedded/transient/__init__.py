"""The queue from a given start: at each departure, and at given times."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from queuemodels.errors import LimitError, UnavailableError, UnsolvableError
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, Estimates, pmf_target
from queuemodels.solvers.embedded.transient.by_time import ByTime
from queuemodels.solvers.embedded.transient.departures import ByDeparture
from queuemodels.solvers.embedded.transient.phased_wait import PhasedWait, is_phased
from queuemodels.solvers.embedded.transient.workload_wait import WorkloadWait

_T = TypeVar("_T")


def transient_branch(queue: Queue, analysis: Analysis) -> Branch:
    request, target = analysis.transient, pmf_target(analysis)
    assert request is not None
    entries = {}
    if request.times and queue.has_clock:
        counts = ByTime(queue, request, analysis.tolerance, target)
        by_time = {"times": counts.times} | _count_entries(counts)
        if not queue.slotted and queue.policy.always_on:
            by_time["virtual_waiting_time"] = _within_limits(lambda: _waits(counts, analysis))
        by_time["error"] = by_time.pop("error")
        entries["by_time"] = Branch(by_time)
    if request.departures is not None:
        entries["by_departure"] = Branch(_count_entries(ByDeparture(queue, request, target)))
    return Branch(entries)


def only_transient(queue: Queue, analysis: Analysis, reason: UnsolvableError) -> Branch:
    """The result for a queue that has no steady state to give."""
    diagnostics = Branch({"notes": [f"only the transient is given, since {reason}"]})
    return Branch({"transient": transient_branch(queue, analysis), "diagnostics": diagnostics})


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


def _count_entries(counts: ByTime | ByDeparture) -> dict[str, Any]:
    means, pmfs = _within_limits(lambda: counts.means), _within_limits(lambda: counts.pmfs)
    error = {
        "mean": lambda: float(np.max(means().error)),
        "distribution": lambda: float(max(pmf.error for pmf in pmfs())),
        "kind": "estimate",
    }
    return {
        "mean": means,
        "pmf": lambda: [Estimates(pmf.probabilities, pmf.error) for pmf in pmfs()],
        "beyond": lambda: Estimates(
            np.array([pmf.beyond for pmf in pmfs()]), np.array([pmf.error for pmf in pmfs()])
        ),
        "error": Branch(error),
    }


def _within_limits(compute: Callable[[], _T]) -> Callable[[], _T]:
    """A transient that is past a limit leaves the rest of the result standing."""
    refusals: list[str] = []

    def attempt() -> _T:
        if not refusals:
            try:
                return compute()
            except LimitError as limit:
                refusals.append(str(limit))
        raise UnavailableError(refusals[0])

    return attempt
