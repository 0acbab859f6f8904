"""The table of backends: which one runs and what it borrows, or why none can."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from queuecli.errors import SpecError
from queuemodels.errors import UnsolvableError, UnstableError

if TYPE_CHECKING:
    from queuemodels.queue import Analysis, Queue
    from queuemodels.results import Branch


class UncoveredError(UnsolvableError):
    """A model that no backend covers."""


class Backend(Protocol):
    def obstacle(self, queue: Queue, analysis: Analysis) -> str | None: ...

    def solve(self, queue: Queue, analysis: Analysis) -> Branch: ...


@dataclass(frozen=True)
class Loan:
    """Measures that one backend takes from another, wherever that one covers the model too."""

    borrower: str
    lender: str
    measures: tuple[str, ...]
    """Names at the top of the result. Each class borrows those of them that it has."""


def _asks_about_classes(queue: Queue, analysis: Analysis) -> bool:
    return len(queue.arrivals.class_rates) > 1 or analysis.joint is not None


def _is_slow_in_embedded(queue: Queue) -> bool:
    """A long tail under slowly changing phases, as when lognormal service meets a fitted log."""
    from queuemodels.distributions import Distribution
    from queuemodels.long_times import is_long_remembered

    service = queue.service
    return isinstance(service, Distribution) and is_long_remembered(queue.arrivals, service)


def _suits_workload(queue: Queue, analysis: Analysis) -> bool:
    return not queue.slotted and (
        _asks_about_classes(queue, analysis) or _is_slow_in_embedded(queue)
    )


BACKENDS = {
    "embedded": "queuemodels.solvers.embedded",
    "workload": "queuemodels.solvers.workload",
    "age": "queuemodels.solvers.age",
    "multiserver": "queuemodels.solvers.multiserver",
    "priority": "queuemodels.solvers.priority",
    "recursion": "queuemodels.solvers.recursion",
}
"""Each backend's module, in order of preference. One is imported only when its turn comes."""

PREFERRED_WHERE: dict[str, Callable[[Queue, Analysis], bool]] = {
    "workload": _suits_workload,
    "age": lambda queue, analysis: queue.slotted and _asks_about_classes(queue, analysis),
}
"""The backends that go to the front of that order for some models."""

ONLY_BY_NAME = ("recursion",)

_TIMES = ("wait_probability", "waiting_time", "sojourn_time", "virtual_waiting_time")
_OF_THE_SERVER = ("transient", "passage_time", "busy_period", "arrivals_per_service")

LOANS = (
    Loan(borrower="embedded", lender="workload", measures=_TIMES),
    Loan(borrower="embedded", lender="age", measures=_TIMES),
    Loan(borrower="workload", lender="embedded", measures=_OF_THE_SERVER),
    Loan(borrower="age", lender="embedded", measures=_OF_THE_SERVER),
)


def backend(name: str) -> Backend:
    if name not in BACKENDS:
        raise SpecError(f"there is no solver `{name}`; the solvers are {', '.join(BACKENDS)}")
    return cast(Backend, import_module(BACKENDS[name]))


def solve(queue: Queue, analysis: Analysis, forced: str | None = None) -> tuple[str, Branch]:
    """The lead backend's name, and its measures with those it borrows. A forced one runs alone."""
    from queuecli.result.borrowing import Lender, with_loan
    from queuecli.result.tree import is_transient_only

    name = choose(queue, analysis, forced)
    measures = backend(name).solve(queue, analysis)
    for loan in LOANS if forced is None and not is_transient_only(measures) else ():
        if loan.borrower != name:
            continue
        if (lender := backend(loan.lender)).obstacle(queue, analysis) is None:
            run = partial(lender.solve, queue, analysis)
            lent = [each for each in loan.measures if _is_lent(each, queue, analysis)]
            measures = with_loan(measures, Lender(loan.lender, run), lent)
    return name, measures


def _is_lent(measure: str, queue: Queue, analysis: Analysis) -> bool:
    if measure in ("busy_period", "arrivals_per_service"):
        return not _is_slow_in_embedded(queue)
    conditions = {
        "transient": analysis.transient is not None,
        "passage_time": analysis.passage is not None,
        "virtual_waiting_time": not queue.slotted,
    }
    return conditions.get(measure, True)


def choose(queue: Queue, analysis: Analysis, forced: str | None = None) -> str:
    """The name of the first backend that covers the model."""
    obstacles = {}
    for name in _candidates(queue, analysis) if forced is None else [forced]:
        obstacle = backend(name).obstacle(queue, analysis)
        if obstacle is None:
            return name
        obstacles[name] = obstacle
    if forced is not None:
        raise UnsolvableError(f"the solver `{forced}` does not cover {obstacles[forced]}")
    # Where the two likeliest backends stop at different features, it is the pair that is at fault.
    general = obstacles[next(iter(BACKENDS))]
    pair = general, obstacles.get(_specialist(queue), general)
    if pair == (general, general) and queue.policy.discipline != "fifo":
        # Alone, that feature may well be covered.
        pair = general, "priorities"
    features = " together with ".join(dict.fromkeys(pair))
    raise UncoveredError(f"no solver covers this model, which has {features}")


def _specialist(queue: Queue) -> str:
    """The backend that is meant for the first feature that `embedded` does not cover."""
    if queue.policy.discipline != "fifo":
        return "priority"
    if queue.servers > 1 and queue.slotted:
        return "age"
    if queue.servers > 1 or queue.patience is not None:
        return "multiserver"
    return "age" if queue.slotted else "workload"


def _candidates(queue: Queue, analysis: Analysis) -> list[str]:
    preferred = {name for name, suits in PREFERRED_WHERE.items() if suits(queue, analysis)}
    names = [name for name in BACKENDS if name not in ONLY_BY_NAME]
    # What the preferred backends add is all of the steady state.
    if analysis.transient is not None and _is_unstable(queue):
        return names
    return sorted(names, key=lambda name: name not in preferred)


def _is_unstable(queue: Queue) -> bool:
    try:
        queue.require_stable()
    except UnstableError:
        return True
    return False
