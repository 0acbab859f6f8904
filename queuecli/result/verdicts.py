"""Whether a spec's expectations hold."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from queuecli.errors import SpecError, located
from queuecli.result.findings import findings_of
from queuecli.result.lookup import AbsentMeasureError, UnknownMeasureError
from queuecli.result.solution import Solution, solution_for
from queuecli.result.tree import dotted, elements
from queuecli.spec import Expectation, Spec
from queuemodels.arrays import EPSILON
from queuemodels.errors import UnsolvableError
from queuemodels.results import Estimate

Outcome = Literal["passed", "failed", "unsolvable", "invalid"]


@dataclass(frozen=True)
class Verdict:
    expectation: Expectation | None
    """None where the spec could not be read."""
    outcome: Outcome
    value: Estimate | None = None
    reason: str = ""
    """Why there is no value."""

    @property
    def settings(self) -> str:
        settings = self.expectation.set if self.expectation else {}
        return ", ".join(f"{name}={value}" for name, value in settings.items())


@dataclass(frozen=True)
class CheckedSpec:
    source: str
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...] = ()


def checked_spec(source: str, read: Callable[[], Spec], solver: str | None) -> CheckedSpec:
    """Nothing that goes wrong with one expectation keeps another from being run."""
    try:
        spec = read()
    except (SpecError, UnsolvableError) as error:
        return CheckedSpec(source, (_refused(None, error),))
    by_settings: dict[str, list[Expectation]] = defaultdict(list)
    for expectation in spec.expectations:
        by_settings[repr(expectation.set)].append(expectation)
    warnings = list(spec.warnings)
    verdicts = {
        id(verdict.expectation): verdict
        for group in by_settings.values()
        for verdict in _verdicts(spec, group, solver, warnings)
    }
    as_written = tuple(verdicts[id(expectation)] for expectation in spec.expectations)
    return CheckedSpec(source, as_written, tuple(warnings))


def tally(checked: Iterable[CheckedSpec]) -> dict[str, int]:
    counts = Counter(verdict.outcome for spec in checked for verdict in spec.verdicts)
    return {outcome: counts[outcome] for outcome in get_args(Outcome)}


def holds(expectation: Expectation, value: float) -> bool:
    low, high = -math.inf, math.inf
    if expectation.equals is not None:
        within = expectation.within or 0.0
        low, high = expectation.equals - within, expectation.equals + within
    if expectation.at_least is not None:
        low = max(low, expectation.at_least)
    if expectation.at_most is not None:
        high = min(high, expectation.at_most)
    # 0.125 is within 0.005 of 0.13, though not in binary.
    slack = 4 * EPSILON * abs(value) if math.isfinite(value) else 0.0
    return low - slack <= value <= high + slack


def _verdicts(
    spec: Spec, group: Sequence[Expectation], solver: str | None, warnings: list[str]
) -> list[Verdict]:
    """Expectations with the same `set` share one solution."""
    try:
        varied = spec.with_overrides(group[0].set) if group[0].set else spec
        warnings += varied.warnings
        solution = solution_for(varied, solver, [each.measure for each in group])
    except (SpecError, UnsolvableError) as error:
        return [_refused(expectation, error) for expectation in group]
    return [_verdict(solution, expectation, warnings) for expectation in group]


def _verdict(solution: Solution, expectation: Expectation, warnings: list[str]) -> Verdict:
    origin = solution.spec.origin
    try:
        findings = findings_of(solution, [expectation.measure])
        value = _one_number(solution, expectation.measure)
    except AbsentMeasureError as absence:
        return Verdict(expectation, "failed", reason=str(absence))
    except UnknownMeasureError as error:
        return Verdict(
            expectation, "invalid", reason=located(error.cause, origin, expectation.line, "")
        )
    except UnsolvableError as error:
        return _refused(expectation, error)
    warnings += (located(each, origin, expectation.line, "") for each in findings.warnings)
    return Verdict(expectation, "passed" if holds(expectation, value.value) else "failed", value)


def _one_number(solution: Solution, measure: str) -> Estimate:
    found = solution.find(measure)
    if isinstance(found.entry, Estimate):
        return found.entry
    if isinstance(found.entry, int | float | np.number):
        return Estimate(float(found.entry), 0.0)
    inside = (
        path
        for place, leaf in findings_of(solution, [measure]).values.items()
        for path, number in elements(place, leaf)
        if isinstance(number, Estimate)
    )
    example = next(inside, None)
    mend = f"; name one, such as `{dotted(example)}`" if example else ""
    raise UnknownMeasureError(f"`{measure}` is not one number{mend}")


def _refused(expectation: Expectation | None, error: Exception) -> Verdict:
    outcome: Outcome = "invalid" if isinstance(error, SpecError) else "unsolvable"
    return Verdict(expectation, outcome, reason=str(error))
