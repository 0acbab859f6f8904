"""Real functions from their Laplace transforms, with an error for each value.

Time is cut into ranges of a factor of 4. Each has a ladder of ever dearer series: filtered Fourier
series (`bromwich`) and, where the breaks lie on a lattice, polynomials on its cells (`cells`). A
value comes from the first that is good enough for it, whatever else has been asked for.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import UnsolvableError
from queuemodels.numerics.bromwich import FilteredSeries, Line, Transform, highest_seen
from queuemodels.numerics.cells import ALIASES, CellSeries
from queuemodels.numerics.lattice import Breaks

DEFAULT_BUDGET = 2**17
RANGE = 4.0

_BATCH = 2048
_TERMS_PER_STRETCH = 64
_SERIES_SHARE = 1 / 4
"""The part of the budget that one series may take."""

_Series = FilteredSeries | CellSeries


class Inverter:
    """The k functions whose transforms `transform(s[n]) -> [n, k]` gives, for Re s > 0.

    Each is at most 1 in size or grows at most linearly, and is smooth but at 0 and at sums and
    differences of `breaks`. `cycles` are durations that are nearly fixed (`Distribution.cycles`, or
    the work of a large fixed batch): the ripple they leave at late times must be looked for.
    `noise` is the transform's relative error. `tolerance` is absolute, and relative above 1.

    No series is refined past `budget` evaluations in all, though every range of time that is asked
    for gets its first. Only once the budget is spent can an earlier call change a later one.
    """

    def __init__(
        self,
        transform: Transform,
        *,
        breaks: Iterable[float],
        noise: float,
        tolerance: float,
        budget: int = DEFAULT_BUDGET,
        cycles: Iterable[float] = (),
    ) -> None:
        points = np.unique(np.fromiter(breaks, float))
        self.breaks = Breaks(points[points > 0])
        durations = np.union1d(points, np.fromiter(cycles, float))
        # Breaks alone may agree on a frequency that they do not share with the cycles.
        self._rippling = [self.breaks]
        if len(durations) > len(points):
            self._rippling.append(Breaks(durations[durations > 0]))
        self.evaluations = 0
        self._transform, self._budget = transform, budget
        self._noise = noise + 4 * EPSILON
        self.tolerance = max(min(tolerance, 1e-6), 50 * self._noise, 1e-12)
        self._damping = math.log(2000 / self.tolerance)
        # The period is this many times the range's end. A longer one magnifies the noise less.
        allowed = math.log(self.tolerance / (4 * self._noise))
        self._stretch = max(4, math.ceil(self._damping / allowed))
        # No round time, and no small multiple of a break, is the end of a range.
        self._unit = 1.3 * float(self.breaks.points[0] if len(self.breaks.points) else 1.0)
        self._ladders: dict[int, tuple[list[_Series], Iterator[_Series]]] = {}
        self._fetched: set[_Series] = set()
        self._width: int | None = None

    def at(
        self,
        times: Array | Sequence[float],
        columns: Array | Sequence[int] | None = None,
        *,
        versus: float | None = None,
        effort: float = 1.0,
    ) -> tuple[Array, Array]:
        """The right-continuous values [time, column], and the most by which each may be off.

        With `versus`, a value is refined only until it is clearly above or below that level.
        An `effort` under 1 gives up sooner on values that converge slowly.
        """
        times = np.asarray(times, dtype=float)
        positive = np.flatnonzero(times > 0)
        ranges = np.ceil(np.log(times[positive] / self._unit) / math.log(RANGE)).astype(int)
        chosen = np.arange(self._count_columns(ranges)) if columns is None else np.asarray(columns)
        values, errors = np.zeros((2, len(times), len(chosen)))
        if (times == 0).any():
            values[times == 0], errors[times == 0] = self._at_zero[:, chosen]
        for index in np.unique(ranges).tolist():
            rows = positive[ranges == index]
            values[rows], errors[rows] = self._climb(index, times[rows], chosen, versus, effort)
        return values, errors

    def _count_columns(self, ranges: Array) -> int:
        if self._width is None and len(ranges):
            self._fetch(next(self._ladder(int(ranges[0]))), required=True)
        return self._width or self._at_zero.shape[1]

    @cached_property
    def _at_zero(self) -> Array:
        """The limit of s F(s), and its error."""
        s = np.array([1e24, 1e48], complex) / self._unit
        near, nearer = (s[:, None] * self._evaluate(s)).real
        return np.array([nearer, abs(near - nearer) + self._noise * abs(nearer)])

    def _climb(
        self, index: int, times: Array, columns: Array, versus: float | None, effort: float
    ) -> tuple[Array, Array]:
        values = np.zeros((len(times), len(columns)))
        errors, unsettled = np.full(values.shape, np.inf), np.ones(values.shape, bool)
        for rung, series in enumerate(self._ladder(index)):
            if rung and series.indices.size > effort * _SERIES_SHARE * self._budget:
                break
            if not self._fetch(series, required=not rung):
                break
            rows, open_columns = unsettled.any(axis=1), unsettled.any(axis=0)
            block = np.ix_(rows, open_columns)
            found = series.at(times[rows], columns[open_columns])
            error = found.truncation + found.floor
            settled = error <= self.tolerance * np.maximum(abs(found.values), 1.0)
            settled |= found.truncation <= found.floor / 4
            if versus is not None:
                settled |= abs(found.values - versus) > 2 * error
            # Where two series contradict each other, the coarser has missed something.
            refuted = abs(found.values - values[block]) > error + errors[block]
            better = unsettled[block] & ((error < errors[block]) | refuted)
            values[block] = np.where(better, found.values, values[block])
            errors[block] = np.where(better, error, errors[block])
            unsettled[block] &= ~settled
            if not unsettled.any():
                break
        return values, errors

    def _fetch(self, series: _Series, *, required: bool) -> bool:
        """Whether the series has its terms, which it gets now if the budget allows."""
        if series not in self._fetched:
            missing = series.line.missing(series.indices)
            if not required and self.evaluations + len(missing) > self._budget:
                return False
            series.line.fetch(missing)
            self._fetched.add(series)
        return True

    def _ladder(self, index: int) -> Iterator[_Series]:
        if index not in self._ladders:
            end = self._unit * RANGE**index
            both: list[Iterator[_Series]] = [self._filtered_series(end), self._cell_series(end)]
            self._ladders[index] = [], heapq.merge(*both, key=lambda series: series.indices.size)
        built, unbuilt = self._ladders[index]
        for rung in count():
            if rung == len(built):
                built.append(next(unbuilt))
            yield built[rung]

    def _filtered_series(self, end: float) -> Iterator[FilteredSeries]:
        line = self._line(self._stretch * end)
        for doublings in count():
            terms = _TERMS_PER_STRETCH * self._stretch << doublings
            seen = highest_seen(terms, line.period)
            probes = [f for each in self._rippling for f in each.ripples(seen, end / 2)]
            # Past this, a cycle is shorter than the rounding of the time itself.
            yield FilteredSeries(line, terms, [f for f in probes if f * end * EPSILON < 1])

    def _cell_series(self, end: float) -> Iterator[CellSeries]:
        if (step := self.breaks.step) is None:
            return
        width = step / math.ceil(step / end)
        while (cells := int(1.5 * self._stretch * end / width) | 1) * len(ALIASES) < self._budget:
            yield CellSeries(self._line(cells * width), cells, self.tolerance / 20)
            width /= 2

    def _line(self, period: float) -> Line:
        return Line(self._evaluate, period, self._damping, self._noise)

    def _evaluate(self, s: Array) -> Array:
        parts = [self._transform(s[start : start + _BATCH]) for start in range(0, len(s), _BATCH)]
        values = np.concatenate(parts).reshape(len(s), -1)
        if not np.isfinite(values).all():
            raise UnsolvableError("a Laplace transform is past the range of floating point")
        self.evaluations += len(s)
        self._width = values.shape[1]
        return values
