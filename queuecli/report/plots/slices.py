"""One measure of a sweep over one or two of its varied names, as lines or as a heat map."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.report.plots.panels import Axis, Curves, HeatMap, MarkKind, Marks, Series
from queuecli.spec.expressions import evaluate
from queuecli.spec.problems import Problem
from queuecli.sweep import grid
from queuecli.sweep.outcome import Sweep, written
from queuecli.sweep.rows import Row

_WIDE_RANGE = 100
"""Values that span this factor get a log scale."""
_MOST_MARKERS = 40


@dataclass(frozen=True)
class Slice:
    sweep: Sweep
    measure: str
    across: grid.Axis
    second: grid.Axis | None
    held: dict[str, grid.Value]
    """The values of the other varied names."""

    @cached_property
    def rows(self) -> list[Row]:
        return [row for row in self.sweep.rows if self.held.items() <= row.settings.items()]

    @property
    def title(self) -> str:
        at = " ".join(f"{name}={written(value)}" for name, value in self.held.items())
        return f"{self.measure} at {at}" if at else self.measure

    @cached_property
    def scale(self) -> Axis:
        """That of the measure in the whole sweep, so that its panels can be compared."""
        found = [row.values[self.measure] for row in self.sweep.rows if self.has_value(row)]
        if not found:
            return Axis()
        low, high = min(each.value for each in found), max(each.value for each in found)
        if high - low <= (noise := 4 * max(each.error for each in found)):
            # A scale that fitted the values would blow their errors up into a pattern.
            margin = max(abs(high) / 10, 10 * noise) or 1.0
            return Axis(limits=(low - margin, high + margin))
        is_resolved = all(each.value > 2 * each.error for each in found)
        return Axis(is_log=is_resolved and high > _WIDE_RANGE * low)

    def has_value(self, row: Row) -> bool:
        return self.measure in row.values and math.isfinite(row.values[self.measure].value)

    def value(self, row: Row) -> float:
        return row.values[self.measure].value if self.has_value(row) else math.nan

    def error(self, row: Row) -> float:
        return row.values[self.measure].error if self.has_value(row) else math.nan

    def marked(self) -> Iterator[tuple[MarkKind, str, list[Row]]]:
        drawn = [row for row in self.rows if self.has_value(row)]
        missing = [row for row in self.rows if self.measure not in row.values]
        infinite = [
            row for row in self.rows if self.measure in row.values and not self.has_value(row)
        ]
        failures = dict.fromkeys(row.failure or "absent" for row in missing)
        yield "excluded", "fails --where", [row for row in drawn if row.unmet]
        yield "unsolved", " or ".join(failures), missing
        yield "infinite", "infinite", infinite
        yield "best", "best", [row for row in self.rows if row is self.sweep.best]


def lines(part: Slice) -> Curves:
    x, place = _line_axis(part.across)
    series = []
    for value in _ordered(part.second) if part.second else [None]:
        name = part.second.name if part.second else ""
        rows = sorted((row for row in part.rows if row.settings.get(name) == value), key=place)
        xs, ys, errors = (np.array(list(map(of, rows))) for of in (place, part.value, part.error))
        label = f"{name}={written(value)}" if name else ""
        is_dense = len(rows) > _MOST_MARKERS
        series.append(Series(label, xs, ys, errors, "line" if is_dense else "points"))
    marks = [
        Marks(kind, label, list(map(place, rows)), _heights(part, rows))
        for kind, label, rows in part.marked()
        if rows
    ]
    return Curves(part.title, x, part.scale, [*series, *_limits(part)], marks)


def heat_map(part: Slice) -> HeatMap:
    assert part.second is not None
    (x, column), (y, level) = _named_axis(part.across), _named_axis(part.second)
    values = np.full((len(x.names), len(y.names)), np.nan)
    for row in part.rows:
        values[int(column(row)), int(level(row))] = part.value(row)
    marks = [
        Marks(kind, label, list(map(column, rows)), list(map(level, rows)))
        for kind, label, rows in part.marked()
        if rows
    ]
    return HeatMap(part.title, x, y, values, part.scale.is_log, marks, part.scale.limits)


def _heights(part: Slice, rows: Sequence[Row]) -> list[float]:
    return list(map(part.value, rows)) if all(map(part.has_value, rows)) else []


def _limits(part: Slice) -> Iterator[Series]:
    for condition in part.sweep.plan.conditions:
        # A limit that names a parameter may differ from row to row, and has no line.
        with suppress(Problem):
            limit = evaluate(condition.limit, {})
            if condition.path == part.measure and (limit > 0 or not part.scale.is_log):
                label = f"{condition.relation} {condition.limit}"
                yield Series(f"limit: {label}", np.zeros(1), np.array([limit]), style="level")


def _numbers(axis: grid.Axis) -> list[float]:
    return sorted(value for value in axis.values if isinstance(value, int | float))


def _ordered(axis: grid.Axis) -> list[grid.Value]:
    """The numbers in rising order, then the words as given."""
    return [*_numbers(axis), *(each for each in axis.values if not isinstance(each, int | float))]


def _named_axis(axis: grid.Axis) -> tuple[Axis, Callable[[Row], float]]:
    """An axis with evenly spaced values, and where a row lies on it."""
    places = {value: float(place) for place, value in enumerate(_ordered(axis))}
    names = [f"{each:.6g}" if isinstance(each, float) else written(each) for each in places]
    return Axis(axis.name, names=names), lambda row: places[row.settings[axis.name]]


def _line_axis(axis: grid.Axis) -> tuple[Axis, Callable[[Row], float]]:
    numbers = _numbers(axis)
    if len(numbers) < len(axis.values):
        return _named_axis(axis)
    low, middle, high = numbers[0], numbers[len(numbers) // 2], numbers[-1]
    is_log = low > 0 and high >= _WIDE_RANGE * low and high > 4 * middle
    is_whole = all(float(each).is_integer() for each in numbers)
    return Axis(axis.name, is_log, is_whole), lambda row: float(row.settings[axis.name] or 0)
