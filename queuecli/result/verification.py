"""Holding a simulation against the exact result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from queuecli.errors import located
from queuecli.result.doubts import TOO_SHORT, heavy_tail_doubt, is_too_short, rarity_doubt
from queuecli.result.findings import findings_of
from queuecli.result.lookup import UnknownMeasureError
from queuecli.result.probes import Probe, probes_of
from queuecli.result.simulation import simulation_for
from queuecli.result.solution import Run, Solution, solution_for
from queuecli.result.tree import Path, dotted
from queuecli.spec import Spec
from queuemodels.errors import UnsolvableError
from queuemodels.results import Estimate
from queuemodels.simulation.intervals import BATCHES, LEVEL

FALSE_ALARM = 0.01
"""The chance that any of a run's comparisons misses by luck, which costs only a second run."""

SECOND_RUN_FACTOR = 4
_ROUNDING = 1e-9

Outcome = Literal["agrees", "disagrees", "untested"]
OUTCOMES: tuple[Outcome, ...] = ("agrees", "disagrees", "untested")


@dataclass(frozen=True)
class Pair:
    """One number, found both ways."""

    probe: Probe
    exact: Estimate
    simulated: Estimate
    run: Run
    allowed: float
    """The largest difference that chance and the exact side's error explain."""
    doubt: str | None
    """Why the simulated interval cannot be relied on."""

    @property
    def path(self) -> Path:
        return self.probe.path

    @property
    def outcome(self) -> Outcome:
        if self.doubt:
            return "untested"
        is_near = abs(self.simulated.value - self.exact.value) <= self.allowed
        return "agrees" if is_near else "disagrees"


@dataclass(frozen=True)
class Verification:
    exact: Solution
    run: Run
    pairs: Sequence[Pair]
    widening: float
    """What each half-width is multiplied by, to allow for the number of comparisons."""
    notes: Sequence[str]
    warnings: Sequence[str]

    def count(self, outcome: Outcome) -> int:
        return sum(pair.outcome == outcome for pair in self.pairs)

    @property
    def is_undecided(self) -> bool:
        """Whether a value missed that a longer run must settle, and none surely did."""
        return not self.count("disagrees") and any(pair.doubt == TOO_SHORT for pair in self.pairs)


def verification_of(spec: Spec, run: Run, measures: Sequence[str] = ()) -> Verification:
    """A number disagrees only where a second, longer run misses it too."""
    exact = _exact(spec, measures)
    simulated = findings_of(simulation_for(spec, run, measures), measures or None)
    probes = probes_of(simulated, measures)
    points = {probe.at for probe in probes if probe.at is not None}
    if points and not spec.analysis.cdf_at:
        spec = replace(spec, analysis=replace(spec.analysis, cdf_at=tuple(sorted(points))))
        exact = _exact(spec, measures)
    known = [(probe, value) for probe in probes if (value := _read(probe, exact))]
    widening = _widening(len(known))
    pairs = [_pair(spec, probe, value, probe.simulated, run, widening) for probe, value in known]
    if any(pair.outcome == "disagrees" for pair in pairs):
        pairs = _retried(spec, pairs, measures, widening)
    if all(pair.outcome == "untested" for pair in pairs):
        reason = pairs[0].doubt if pairs else "the solver gives none of the simulated measures"
        raise UnsolvableError(located(f"nothing can be verified: {reason}", spec.origin, None, ""))
    notes = _unmatched_notes(probes, {pair.path for pair in pairs})
    return Verification(exact, run, pairs, widening, notes, simulated.warnings)


def _exact(spec: Spec, measures: Sequence[str]) -> Solution:
    try:
        return solution_for(spec, None, measures)
    except UnsolvableError as refusal:
        reason = str(refusal).replace(
            "`queuecli simulate`", "Without --verify, `queuecli simulate`"
        )
        raise UnsolvableError(f"there is no exact result to verify. {reason}") from None


def _read(probe: Probe, solution: Solution) -> Estimate | None:
    try:
        return probe.read(solution)
    except (UnsolvableError, UnknownMeasureError):
        return None


def _widening(comparisons: int) -> float:
    """Bonferroni's correction, for an interval from Student's t."""
    from scipy.special import stdtrit

    each, single = FALSE_ALARM / max(comparisons, 1), 1 - LEVEL
    return float(stdtrit(BATCHES - 1, each / 2) / stdtrit(BATCHES - 1, single / 2))


def _pair(
    spec: Spec, probe: Probe, exact: Estimate, simulated: Estimate, run: Run, widening: float
) -> Pair:
    allowed = widening * simulated.error + exact.error + _ROUNDING * abs(exact.value)
    doubt = heavy_tail_doubt(spec.queue, probe.path)
    if math.isinf(exact.value):
        doubt = "no run can show that a value is infinite"
    elif not doubt and math.isinf(allowed):
        doubt = "the error has no bound"
    pair = Pair(probe, exact, simulated, run, allowed, doubt)
    if pair.outcome == "disagrees":
        return replace(pair, doubt=rarity_doubt(probe.path, exact, simulated, run.customers))
    return pair


def _retried(
    spec: Spec, pairs: Sequence[Pair], measures: Sequence[str], widening: float
) -> list[Pair]:
    """With the values of an independent, longer run in place of those that missed."""
    run = Run(SECOND_RUN_FACTOR * pairs[0].run.customers, pairs[0].run.seed + 1)
    second = simulation_for(spec, run, measures)

    def retried(pair: Pair) -> Pair:
        value = _read(pair.probe, second)
        again = _pair(spec, pair.probe, pair.exact, value, run, widening) if value else pair
        is_unsure = again.outcome == "disagrees" and (value is None or is_too_short(second))
        return replace(again, doubt=TOO_SHORT) if is_unsure else again

    return [retried(pair) if pair.outcome == "disagrees" else pair for pair in pairs]


def _unmatched_notes(probes: Sequence[Probe], matched: set[Path]) -> list[str]:
    """What cannot happen in this model, and so is exactly 0, is not missed."""
    names = dict.fromkeys(
        dotted(tuple(key for key in probe.path if isinstance(key, str)))
        for probe in probes
        if probe.path not in matched and probe.simulated != Estimate(0.0, 0.0)
    )
    return [f"no exact value to compare with: {', '.join(names)}"] if names else []
