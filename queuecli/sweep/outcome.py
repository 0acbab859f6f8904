"""The rows of a sweep, the best of them, and how sure that is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from queuecli.digits import labels
from queuecli.sweep.goals import Objective, overlap
from queuecli.sweep.grid import Value
from queuecli.sweep.plan import Plan
from queuecli.sweep.rows import Row
from queuecli.text import counted

_MOST_NAMED = 3
_MOST_WARNINGS = 5
_FIGURES = re.compile(r"\d[\d.,]*(e[-+]?\d+)?")


@dataclass(frozen=True)
class Sweep:
    """What every format is made from."""

    plan: Plan
    varied: tuple[str, ...]
    measures: tuple[str, ...]
    """The paths of single numbers, with branches expanded. A row may lack some."""
    rows: tuple[Row, ...]
    """In the grid's order. Fewer than the grid has, where the sweep was cut short."""
    best: Row | None
    interrupted: bool = False
    breakdown: str | None = None
    """Why the workers stopped early, where they did."""

    @property
    def is_complete(self) -> bool:
        return len(self.rows) == self.plan.grid.size

    @property
    def notes(self) -> list[str]:
        """What stands between the rows and a sure answer."""
        return [*_shortfalls(self), *_unfixed_points(self), *_doubts(self)]

    @property
    def warnings(self) -> list[str]:
        """The rows' own notes, with one for all that differ only in their figures."""
        groups = alike((note, row) for row in self.rows for note in row.notes)
        told = [f"{example(rows)}: {note}" for note, rows in groups[:_MOST_WARNINGS]]
        if rest := len(groups) - len(told):
            told.append(f"{counted(rest, 'more warning')}; JSON and CSV have those of each row")
        return told


def sweep_of(
    plan: Plan, solved: Iterable[Row], *, interrupted: bool = False, breakdown: str | None = None
) -> Sweep:
    rows = tuple(sorted(solved, key=lambda row: row.index))
    best = _best(rows, plan.objective) if plan.objective else None
    return Sweep(plan, plan.grid.names, _columns(plan, rows), rows, best, interrupted, breakdown)


def _columns(plan: Plan, rows: Sequence[Row]) -> tuple[str, ...]:
    found = dict.fromkeys(path for row in rows for path in row.values)
    columns = []
    for measure in plan.measures:
        under = [path for path in found if path == measure or path.startswith(f"{measure}.")]
        columns += under or [measure]
    return tuple(dict.fromkeys(columns))


def _best(rows: Sequence[Row], objective: Objective) -> Row | None:
    scored = [(objective.penalty(row.score), row) for row in rows if row.qualifies and row.score]
    return min(scored, key=lambda pair: pair[0])[1] if scored else None


def _shortfalls(sweep: Sweep) -> Iterator[str]:
    plan, rows = sweep.plan, sweep.rows
    if not sweep.is_complete:
        scope = "; the best is the best of those" if sweep.best else ""
        yield f"the sweep was cut short after {len(rows):,} of {plan.grid.size:,} rows{scope}"
    if rows and all(row.failure for row in rows):
        yield "no row could be solved"
    elif rows and not any(row.qualifies for row in rows):
        yield f"no row meets {' and '.join(map(str, plan.conditions))}"


def _unfixed_points(sweep: Sweep) -> Iterator[str]:
    for path in dict.fromkeys(sweep.plan.deciding):
        if ".cdf.values" in path and not sweep.plan.spec.analysis.cdf_at:
            yield (
                f"{path} is at a time that the solver chose for each row; "
                "to choose it, add --set 'analysis.cdf_at=[TIME]'"
            )


def _doubts(sweep: Sweep) -> Iterator[str]:
    best, objective = sweep.best, sweep.plan.objective
    if best and best.score and objective:
        rivals = [
            row
            for row in sweep.rows
            if row is not best and row.qualifies and row.score and overlap(row.score, best.score)
        ]
        if rivals:
            is_exact = not any(row.score and row.score.error for row in (best, *rivals))
            relation = "ties with" if is_exact else "is within the errors of"
            yield f"in {objective.path}, the best {relation} {named(rivals)}"
    for condition in sweep.plan.conditions:
        close = [row for row in sweep.rows if condition in row.borderline]
        words = f"within its error of the limit in {condition}"
        if any(row is best for row in close):
            yield f"the best is {words}, so it may not qualify"
        if others := [row for row in close if row is not best]:
            yield f"the value is {words}, and may lie on either side, at {named(others)}"
    unknown = [row for row in sweep.rows if row.failure == "unsolved"]
    if best and unknown:
        yield f"a better row may be among those with no answer: {named(unknown)}"


def alike(messages: Iterable[tuple[str, Row]]) -> list[tuple[str, list[Row]]]:
    """The first of each set of messages that differ only in their figures, and the set's rows."""
    groups: dict[str, tuple[str, list[Row]]] = {}
    for text, row in messages:
        groups.setdefault(_FIGURES.sub("#", text), (text, []))[1].append(row)
    return list(groups.values())


def written(value: Value) -> str:
    if value is None:
        return "null"
    return value if isinstance(value, str) else labels([value])[0]


def label(row: Row) -> str:
    return " ".join(f"{name}={written(value)}" for name, value in row.settings.items())


def named(rows: Sequence[Row]) -> str:
    more = f" and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
    return ", ".join(map(label, rows[:_MOST_NAMED])) + more


def example(rows: Sequence[Row]) -> str:
    return label(rows[0]) if len(rows) == 1 else f"{len(rows):,} rows, such as {label(rows[0])}"
