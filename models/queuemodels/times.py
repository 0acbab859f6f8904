"""The distributions of times in continuous time, from their transforms E e^(−sT)."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Distribution
from queuemodels.errors import UnavailableError
from queuemodels.numerics.bromwich import Transform
from queuemodels.numerics.laplace import DEFAULT_BUDGET, RANGE, Inverter
from queuemodels.numerics.lattice import ROUNDING, Breaks
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Estimates, Moments, moment_entries, quantile_name

_FEW_SIZES = 3
_COVERED = 0.995
_MOST_POINTS = 25
_SECTIONS = 16
_CLOSE = np.outer([-1, 1], 6.0 ** -np.arange(2, 9)).ravel()
_BLURRED = 1e-4
_NEIGHBOURS = 1 + np.outer([-1, 1], 2.0 ** -np.arange(5, 12)).ravel()
"""Where the cdf bounds a value whose own error is over _BLURRED, as ratios of times."""
_FARTHEST = 1e100
"""How far from its typical size, as a ratio, a quantile is looked for."""


def nearly_fixed_work(
    arrivals: Arrivals, services: Callable[[str | None], Iterable[Distribution]]
) -> set[float]:
    """The `cycles` of a wait: services, and whole runs of them, that vary little."""
    found: set[float] = set()
    for part in {part for event in arrivals.events for part in event.batch}:
        for time in services(part.class_name):
            found.update(time.cycles.tolist())
            spread = time.moment(2) / time.mean**2 - 1 if time.mean else math.inf
            sizes = np.union1d(part.size.cycles, part.size.breaks[:_FEW_SIZES])
            if len(part.size.breaks) > _FEW_SIZES:
                sizes = part.size.cycles
            found.update((time.mean * sizes[(sizes > 1) & (spread < 0.1 * sizes)]).tolist())
    return found


@dataclass(frozen=True, eq=False)
class _Known:
    """Stands in for an `Inverter`."""

    cdfs: Transform
    breaks: Breaks
    tolerance: float

    def at(self, times: Array, columns: list[int], **_: float) -> tuple[Array, Array]:
        values = self.cdfs(times)[:, columns]
        return values, np.full(values.shape, 4 * EPSILON)


class Times:
    """k times whose transforms `transform(s[n]) -> [n, k]` are evaluated together.

    `bias` is an error in the cdfs that the transforms already carry. `Inverter` explains the rest.
    """

    def __init__(
        self,
        transform: Transform,
        *,
        breaks: Iterable[float],
        noise: float,
        analysis: Analysis,
        budget: int | Callable[[], int] = DEFAULT_BUDGET,
        cycles: Iterable[float] = (),
        bias: float = 0.0,
    ) -> None:
        self.analysis, self.noise, self.bias = analysis, noise + 4 * EPSILON + bias, bias
        self._inverter: Callable[[], Inverter | _Known] = lambda: Inverter(
            lambda s: transform(s) / s[:, None],
            breaks=breaks,
            noise=noise,
            tolerance=analysis.tolerance,
            budget=budget() if callable(budget) else budget,
            cycles=cycles,
        )

    @classmethod
    def known(cls, cdfs: Transform, *, breaks: Array, error: float, analysis: Analysis) -> "Times":
        """Times whose `cdfs(t[n]) -> [n, k]` need no inversion."""
        times = cls(cdfs, breaks=breaks, noise=0.0, analysis=analysis, bias=error)
        tolerance = max(min(analysis.tolerance, 1e-6), 4 * times.noise)
        times._inverter = lambda: _Known(cdfs, Breaks(breaks), tolerance)
        return times

    @cached_property
    def inverter(self) -> "Inverter | _Known":
        return self._inverter()

    def branch(
        self,
        column: int,
        moments: Callable[[], Moments],
        at_zero: float | Callable[[], float],
        *,
        scale: float | None = None,
        mean: Callable[[], Estimate] | None = None,
    ) -> Branch:
        """A time. `at_zero` is P(T = 0); `scale` is a typical size, for an infinite mean.

        `mean` is for a backend that has it at less cost than the other moments.
        """
        moments = cache(moments)
        first = cache(mean or (lambda: moments().raw[0]))
        time = _Time(self, column, first, at_zero, scale)
        quantiles = {quantile_name(q): partial(time.quantile, q) for q in self.analysis.quantiles}
        error = {
            "mean": lambda: first().error,
            "distribution": lambda: float(np.max(time.cdf.error, initial=self.noise)),
            "kind": "estimate",
        }
        return Branch(
            moment_entries(moments)
            | {
                "mean": first,
                "quantiles": Branch(quantiles),
                "cdf": Branch({"at": lambda: time.points, "values": lambda: time.cdf}),
                "error": Branch(error),
            }
        )


@dataclass(frozen=True, eq=False)
class _Time:
    times: Times
    column: int
    mean: Callable[[], Estimate]
    atom: float | Callable[[], float]
    scale: float | None

    @cached_property
    def at_zero(self) -> float:
        return self.atom() if callable(self.atom) else self.atom

    @cached_property
    def points(self) -> Array:
        if self.times.analysis.cdf_at is not None:
            return np.array(self.times.analysis.cdf_at, dtype=float)
        positive = 1 - self.at_zero
        if positive <= 100 * self.times.inverter.tolerance:
            return np.append(0.0, round_points(self._typical, 8 * self._typical))
        middle, top = (self._bracket(1 - positive * left, 0.1) for left in (0.5, 1 - _COVERED))
        points = round_points(middle[1], top[1] if math.isfinite(top[1]) else top[0])
        # Nobody asked for these points, so the few that fall on an unresolved kink can go.
        inverter = self.times.inverter
        sharp = inverter.at(points, [self.column], effort=0.25)[1][:, 0] <= inverter.tolerance
        return np.append(0.0, points[sharp] if sharp.mean() > 0.6 and sharp[-2:].any() else points)

    @cached_property
    def cdf(self) -> Estimates:
        inverter = self.times.inverter
        blurred = self.points[self._raw_cdf(self.points)[1] > max(_BLURRED, inverter.tolerance)]
        points = np.union1d(self.points, np.outer(blurred, _NEIGHBOURS))
        values, errors = self._raw_cdf(points)
        # A cdf rises from 0 to 1, so each value's bounds hold for its neighbours too.
        lower = np.maximum.accumulate(np.maximum(values - errors, 0.0))
        upper = np.minimum.accumulate(np.minimum(values + errors, 1.0)[::-1])[::-1]
        clash = float(np.max(lower - upper, initial=0.0))
        if clash > inverter.tolerance:
            raise UnavailableError(f"the inverted transform misses being a cdf by {clash:.2g}")
        # On a jump that it cannot resolve, a series gives the middle; the cdf is at the top.
        on_jump = np.isin(points, np.intersect1d(blurred, inverter.breaks.points))
        values = np.where(on_jump & (upper < values + errors / 2), upper, values)
        values = np.maximum.accumulate(np.clip(values, lower, np.maximum(upper, 0.0)))
        errors = np.maximum(values - lower, upper - values) + 2 * clash + EPSILON
        places = np.searchsorted(points, self.points)
        return Estimates(values[places], errors[places])

    def _raw_cdf(self, points: Array) -> tuple[Array, Array]:
        values = np.where(points == 0, self.at_zero, 0.0)
        errors = np.where(points == 0, self.times.noise, 0.0)
        found = self.times.inverter.at(points[points > 0], [self.column])
        values[points > 0], errors[points > 0] = found[0][:, 0], found[1][:, 0] + self.times.bias
        return values, errors

    def quantile(self, level: float) -> Estimate:
        # An atom that equals the level in theory may fall short of it by rounding.
        if level <= self.at_zero + min(self.times.noise, 1e-11):
            return Estimate(0.0, 0.0)
        low, high = self._bracket(level, ROUNDING)
        if math.isinf(high):
            raise UnavailableError("it lies where the cdf is within its error of 1")
        value, atoms = (low + high) / 2, self.times.inverter.breaks.few_in(low, high)
        if len(atoms) == 1 or (len(atoms) and _adjoin(low, atoms[0])):
            value = float(atoms[0])
            if _adjoin(low, high):
                return Estimate(value, 0.0)
        return Estimate(value, max(value - low, high - value) + ROUNDING * high)

    @cached_property
    def _typical(self) -> float:
        mean = self.mean().value
        if 0 < mean < math.inf and self.at_zero < 1:
            return mean / (1 - self.at_zero)
        return float(self.scale or 1.0)

    def _bracket(self, level: float, relative: float) -> tuple[float, float]:
        """Times at which the cdf is surely below the level, and surely not: 0 and ∞ at worst."""
        low, high = self._rough_bracket(level)
        near = np.zeros(0)
        while relative * high < (width := high - low) < math.inf:
            atoms = self.times.inverter.breaks.few_in(low, high)
            sections = np.linspace(low, high, _SECTIONS + 1)[1:-1]
            near = near[(low < near) & (near < high)]
            points = np.sort(np.concatenate([sections, near, atoms * (1 - 4 * ROUNDING), atoms]))
            values, errors = self._versus(level, points)
            low, high = _narrowed(level, points, values, errors, low, high)
            # Where the cdf is smooth, points close to the interpolated one gain many digits.
            near = np.interp(level, values, points) + (high - low) * _CLOSE
            if high - low > 0.4 * width or _adjoin(low, high):
                break
        return low, high

    def _rough_bracket(self, level: float) -> tuple[float, float]:
        """One time at a time, since each new range of times costs evaluations."""
        low, high = self._narrowed(level, np.array([self._typical]), 0.0, math.inf)
        for ratio in _ratios():
            if math.isinf(high):
                low, high = self._narrowed(level, np.array([self._typical * ratio]), low, high)
        for ratio in _ratios():
            if low == 0:
                low, high = self._narrowed(level, np.array([self._typical / ratio]), low, high)
        while 0 < low * RANGE**2 < high < math.inf:
            before = low, high
            low, high = self._narrowed(level, np.geomspace(low, high, 4)[1:-1], low, high)
            if (low, high) == before:
                break
        return low, high

    def _narrowed(
        self, level: float, points: Array, low: float, high: float
    ) -> tuple[float, float]:
        return _narrowed(level, points, *self._versus(level, points), low, high)

    def _versus(self, level: float, points: Array) -> tuple[Array, Array]:
        values, errors = self.times.inverter.at(points, [self.column], versus=level)
        return values[:, 0], errors[:, 0] + self.times.bias


def _narrowed(
    level: float, points: Array, values: Array, errors: Array, low: float, high: float
) -> tuple[float, float]:
    high = float(points[values - errors >= level].min(initial=high))
    return float(points[(values + errors < level) & (points < high)].max(initial=low)), high


def _adjoin(earlier: float, later: float) -> bool:
    return later - earlier <= 8 * ROUNDING * later


def _ratios() -> Iterator[float]:
    ratio = 2.0
    while ratio < _FARTHEST:
        yield ratio
        ratio *= max(2.0, ratio**0.25)


def round_points(middle: float, top: float) -> Array:
    """Round times up to `top`: evenly spaced, unless that would step over the middle."""
    if top <= 20 * middle:
        step = _round_numbers(top / _MOST_POINTS, top, (1, 2, 2.5, 5))[0]
        return np.array([float(f"{k * step:.6g}") for k in range(1, math.ceil(top / step) + 1)])
    for digits in (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,):
        last = _round_numbers(top, 10 * top, digits)[0]
        if len(ladder := _round_numbers(middle / 5, last, digits)) <= _MOST_POINTS:
            break
    return np.array(ladder[:: -math.ceil(len(ladder) / _MOST_POINTS)][::-1])


def _round_numbers(low: float, high: float, digits: tuple[float, ...]) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    numbers = (float(f"{digit}e{power}") for power in powers for digit in digits)
    return [number for number in numbers if low <= number <= high]
