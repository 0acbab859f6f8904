"""A spec, and the measures that a backend stands ready to compute for it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from queuecli import dispatch
from queuecli.errors import located
from queuecli.kendall import kendall_label
from queuecli.result.lookup import Found, find
from queuecli.result.names import MEASURES, quantile_level
from queuecli.result.tree import loose_errors
from queuecli.spec import Spec
from queuecli.stability import stability_mend
from queuemodels.errors import UnsolvableError, UnstableError
from queuemodels.queue import Analysis
from queuemodels.results import Branch

FORMAT_VERSION = 1

_PHASE_TYPES = "Phase-type times include `exponential`, `erlang` and `hyperexponential`."
HEADING = ("version", "name", "model", "solver")


@dataclass(frozen=True)
class Run:
    """What fixes a simulation, besides its spec."""

    customers: int
    seed: int


@dataclass(frozen=True)
class Solution:
    """`root` has every key of the result document, in the document's order."""

    spec: Spec
    root: Branch
    run: Run | None = None
    """None where the result is exact."""

    @classmethod
    def of(cls, spec: Spec, solver: str, measures: Branch) -> "Solution":
        order = {name: place for place, name in enumerate(MEASURES)}
        names = sorted(
            (name for name in measures if name != "diagnostics"),
            key=lambda name: order.get(name, len(order)),
        )
        entries = {name: partial(measures.__getitem__, name) for name in names}
        heading = (FORMAT_VERSION, spec.name, kendall_label(spec), solver)
        closing = {
            "errors": lambda: loose_errors(Branch(entries)),
            "diagnostics": partial(measures.__getitem__, "diagnostics"),
        }
        return cls(spec, Branch(dict(zip(HEADING, heading, strict=True)) | entries | closing))

    def find(self, measure: str) -> Found:
        with explained(self.spec):
            return find(self.root, measure, self.spec.analysis.tolerance)


def solution_for(spec: Spec, solver: str | None = None, measures: Iterable[str] = ()) -> Solution:
    """Runs the backend. A quantile among `measures` need not be in the spec's `analysis`."""
    analysis = with_quantiles(spec.analysis, measures)
    with explained(spec):
        return Solution.of(spec, *dispatch.solve(spec.queue, analysis, solver))


@contextmanager
def explained(spec: Spec) -> Iterator[None]:
    """Gives a backend's refusal the spec's name and, where there is one, the way out."""
    try:
        yield
    except UnsolvableError as refusal:
        message = located(str(refusal), spec.origin, None, "")
        if isinstance(refusal, UnstableError):
            message += f".\n{stability_mend(spec, refusal.load)}"
        if isinstance(refusal, dispatch.UncoveredError) and spec.queue.has_clock:
            message += ".\n`queuecli simulate` estimates its measures, with confidence intervals."
            if "phase-type" in str(refusal):
                message += f"\n{_PHASE_TYPES}"
        refusal.args = (message,)
        raise


def with_quantiles(analysis: Analysis, measures: Iterable[str]) -> Analysis:
    names = (measure.partition(".quantiles.")[2] for measure in measures)
    extra = {level for level in map(quantile_level, names) if level} - set(analysis.quantiles)
    if not extra:
        return analysis
    return replace(analysis, quantiles=tuple(sorted({*analysis.quantiles, *extra})))
