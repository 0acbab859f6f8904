"""Solving one combination."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from queuecli.errors import SpecError
from queuecli.result.findings import findings_of
from queuecli.result.lookup import UnknownMeasureError
from queuecli.result.solution import Solution, solution_for
from queuecli.result.tree import Path, dotted, elements
from queuecli.spec import Spec
from queuecli.spec.problems import Problem
from queuecli.sweep.goals import Condition
from queuecli.sweep.grid import Value
from queuecli.sweep.plan import Plan, parameter_named
from queuemodels.errors import LimitError, UnsolvableError, UnstableError
from queuemodels.results import Estimate

MAX_COLUMNS = 2000
"""For one `--measure`."""

Failure = Literal["unstable", "invalid", "unsolved"]

_ONLY_BY_NAME = {"pmf", "cdf", "moments", "beyond", "error"}


@dataclass(frozen=True)
class Row:
    index: int
    """Its place in the grid."""
    settings: dict[str, Value]
    values: dict[str, Estimate] = field(default_factory=dict)
    """The measures, by path."""
    score: Estimate | None = None
    """The value of what is minimized or maximized."""
    failure: Failure | None = None
    error: str | None = None
    """The reason for the failure."""
    unmet: tuple[Condition, ...] = ()
    borderline: tuple[Condition, ...] = ()
    """The conditions, met or not, whose limits are within the error of the value."""
    notes: tuple[str, ...] = ()
    """Warnings, and why a measure is missing."""

    @property
    def qualifies(self) -> bool:
        return self.failure is None and not self.unmet


def solved_row(plan: Plan, index: int) -> Row:
    row = Row(index, plan.grid.settings(index))
    try:
        spec = plan.spec.with_overrides(row.settings)
        return _judged(_measured(row, spec, plan), spec, plan)
    except UnknownMeasureError:
        raise  # The command is at fault, and not this row.
    except (SpecError, Problem) as fault:
        cause = f"{fault.key}: " if isinstance(fault, SpecError) and fault.key else ""
        reason = cause.replace(" (as overridden)", "") + fault.cause
        return replace(row, failure="invalid", error=reason)
    except UnsolvableError as refusal:
        failure: Failure = "unstable" if isinstance(refusal, UnstableError) else "unsolved"
        return replace(row, failure=failure, error=_reason(refusal, plan.spec))
    except MemoryError:
        return replace(row, failure="unsolved", error="the model needs more memory than there is")


def _reason(refusal: UnsolvableError, spec: Spec) -> str:
    """Without the file's name and the advice, which every row would repeat."""
    return str(refusal).removeprefix(f"{spec.origin}: ").partition(".\n")[0]


def _measured(row: Row, spec: Spec, plan: Plan) -> Row:
    """A missing measure fails the row only where it decides, or where it leaves none."""
    solution = solution_for(spec, plan.solver, plan.measures)
    values: dict[str, Estimate] = {}
    notes = list(spec.warnings)
    refusals = []
    for measure in plan.measures:
        try:
            values |= _columns(solution, measure, notes)
        except UnsolvableError as refusal:
            if measure in plan.deciding:
                raise
            refusals.append(refusal)
    if refusals and not values:
        raise refusals[0]
    notes += (_reason(refusal, spec) for refusal in refusals)
    news = tuple(note for note in dict.fromkeys(notes) if note not in plan.spec.warnings)
    return replace(row, values=values, notes=news)


def _columns(solution: Solution, measure: str, notes: list[str]) -> dict[str, Estimate]:
    """The single numbers under a path. What there is to say of them is added to `notes`."""
    if name := parameter_named(measure, solution.spec):
        return {measure: Estimate(solution.spec.parameters[name], 0.0)}
    findings = findings_of(solution, [measure], partial(_is_column, measure))
    notes += findings.notes
    columns = {}
    for place, leaf in findings.values.items():
        for path, value in elements(place, leaf):
            if isinstance(value, Estimate):
                columns[dotted(path)] = Estimate(float(value.value), float(value.error))
            elif isinstance(value, int | float):
                columns[dotted(path)] = Estimate(value, 0.0)
            if len(columns) > MAX_COLUMNS:
                raise LimitError(
                    f"`{measure}` holds more than the limit of {MAX_COLUMNS:,} numbers for a "
                    "sweep; name single entries"
                )
    if not columns:
        raise UnknownMeasureError(f"`{measure}` holds no number, so it cannot be a column")
    return columns


def _is_column(measure: str, path: Path) -> bool:
    """A branch stands for its single numbers: its lists would bury them."""
    return _ONLY_BY_NAME.isdisjoint(dotted(path).removeprefix(measure).split("."))


def _judged(row: Row, spec: Spec, plan: Plan) -> Row:
    known = {path: _number_at(path, row, spec) for path in plan.deciding}
    tested = [(each, known[each.path]) for each in plan.conditions]
    return replace(
        row,
        score=known[plan.objective.path] if plan.objective else None,
        unmet=tuple(each for each, found in tested if not each.holds(found, spec.parameters)),
        borderline=tuple(
            each for each, found in tested if each.is_borderline(found, spec.parameters)
        ),
    )


def _number_at(path: str, row: Row, spec: Spec) -> Estimate:
    if name := parameter_named(path, spec):
        return Estimate(spec.parameters[name], 0.0)
    if path in row.settings:
        value = row.settings[path]
        return Estimate(math.inf if value is None else float(value), 0.0)  # None is no limit.
    if path in row.values:
        return row.values[path]
    inner = next((each for each in row.values if each.startswith(f"{path}.")), None)
    mend = f"; name one, such as `{inner}`" if inner else ""
    raise UnknownMeasureError(f"`{path}` is not one number{mend}")
