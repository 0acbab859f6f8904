"""The arrivals during a random time, in continuous time and in slots alike.

A tick is a slot, F(z) = D(z), or an event of the uniformized process, F(z) = I + D(z)/θ. For a
time that lasts K ticks, Σ P(K = k) F(z)ᵏ counts the arrivals by its end, and Σ P(K > k) F(z)ᵏ/θ
is the time spent with each number of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Distribution
from queuemodels.long_times import (
    MOST_REMEMBERED,
    growth_powers,
    ticks_to_forget,
    too_slow_to_forget,
)
from queuemodels.numerics.circle import Circle
from queuemodels.numerics.convolution import padded, require_entries, spread_out
from queuemodels.numerics.jets import jet_scaled
from queuemodels.numerics.series import Series, identity, significant_length
from queuemodels.ticks import MAX_TICKS, tick_weights, ticks_needed, uniformized

_LIGHT_LOAD = 1e-2
_LONGEST_HORIZON = 2**16


@dataclass(frozen=True)
class Resolution:
    negligible: float
    """Probabilities below this are dropped."""
    cut: int | None
    """Counts from here on are known only by their moments."""


@dataclass(frozen=True, eq=False)
class Stage:
    """By the number of arrivals: where a stretch of time ends, and the time spent on the way."""

    ending: Series
    time: Series
    defect: float = 0.0
    """The relative error from taking the arrival phase as forgotten in a very long time."""


class Clock:
    def __init__(self, arrivals: Arrivals, resolution: Resolution) -> None:
        self.arrivals = arrivals
        self.negligible, self.cut = resolution.negligible, resolution.cut
        self.rate, self.quiet = uniformized(arrivals, aperiodic=self.cut is not None)
        self.batches = [
            (event.matrix / self.rate, event.size_probabilities(self.negligible * 1e-4))
            for event in arrivals.events
        ]
        length = max(len(sizes) for _, sizes in self.batches)
        require_entries(length * arrivals.phases**2, "the batches")
        coefficients = padded(self.quiet[None], length).copy()
        for matrix, sizes in self.batches:
            possible = np.flatnonzero(sizes)
            coefficients[possible] += sizes[possible, None, None] * matrix
        self.coefficients = coefficients
        self.tick = Series.of(coefficients, self.cut)
        self.first_weights = cache(lambda time, count: time.poisson_weights(self.rate, count))
        self.excess = cache(self._excess)
        self.lost_on = cache(self._lost_on)
        self.horizon = cache(self._horizon)
        """A number of ticks that a time all but never reaches; MAX_TICKS for a heavy tail."""

    @property
    def arrivals_per_tick(self) -> float:
        return self.arrivals.rate / self.rate

    @property
    def waiting(self) -> Stage:
        """One tick."""
        return Stage(self.tick, identity(self.arrivals.phases, self.cut).scaled(1 / self.rate))

    def ticks_needed(self, time: Distribution) -> float:
        """A number of ticks that the time all but never exceeds."""
        return ticks_needed(time, self.rate, self.negligible)

    def stages(self, times: Sequence[Distribution]) -> dict[Distribution, Stage]:
        """The stage of each time. They share the powers of F."""
        distinct = list(dict.fromkeys(times))
        long = [time for time in distinct if self._is_long(time)]
        short = [time for time in distinct if time not in long]
        return self._short_stages(short) | self._long_stages(long)

    def _is_long(self, time: Distribution) -> bool:
        if self.cut is None or self.arrivals.slotted:
            return False
        needed = self.ticks_needed(time)
        return needed > 1024 and needed > self._forgetting[0]

    @cached_property
    def _forgetting(self) -> tuple[int, float]:
        assert self.cut is not None
        shares = self.arrivals.phase_shares
        return ticks_to_forget(self.coefficients, shares, self.cut, self.negligible)

    def tick_weights(self, time: Distribution) -> Array:
        """P(K = k), as far as it matters."""
        if not self.arrivals.slotted:
            return tick_weights(time, self.rate, self.negligible)
        weights = time.pmf(max(self.negligible * 1e-4, 1e-300))
        return weights[: significant_length(weights, self.negligible)]

    def _lost_on(self, time: Distribution, circle: Circle) -> Array:
        """1 − E[z^K] on a circle, in continuous time."""
        s = self.rate * (1 - circle.points)
        return np.asarray(s * time.tail_transform(np.maximum(s.real, 0) + 1j * s.imag))

    def _excess(self, time: Distribution, count: int) -> Array:
        """E[C(K − k − 1, n); K > k], by n and k < count."""
        end = self.horizon(time)
        # At a light load the horizon is near, and much of a moment may lie past it.
        is_light = self.rate * time.mean < _LIGHT_LOAD
        if end > _LONGEST_HORIZON or is_light or math.isinf(time.moment(8)):
            end, beyond = count + 8, time.poisson_excess(self.rate, count + 8)
        else:
            end, beyond = max(end, count), np.zeros(4)
        steps, table = time.poisson_weights(self.rate, end)[1:], []
        for order in range(4):
            table.append(np.cumsum(np.append(beyond[order], steps[::-1]))[::-1])
            steps = table[-1][1:]
        return np.array(table)[:, :count]

    def _horizon(self, time: Distribution) -> int:
        if not self.arrivals.slotted and self.ticks_needed(time) > _LONGEST_HORIZON:
            return MAX_TICKS
        return len(self.tick_weights(time))

    def _short_stages(self, times: list[Distribution]) -> dict[Distribution, Stage]:
        if not times:
            return {}
        weights = [self.tick_weights(time) for time in times]
        count = max(map(len, weights))
        rows = [row for each in weights for row in _with_survival(padded(each, count), 0.0)]
        sums, _ = self._power_sums(np.array(rows))
        return {time: self._stage(sums[2 * i], sums[2 * i + 1]) for i, time in enumerate(times)}

    def _long_stages(self, times: list[Distribution]) -> dict[Distribution, Stage]:
        """Past `count` ticks all the mass lies beyond the cut, and F acts as its Perron root."""
        if not times:
            return {}
        count, remembered = self._forgetting
        memory = 100 * remembered  # The Perron root's derivatives magnify it.
        excesses = [time.poisson_excess(self.rate, count) for time in times]
        shares = [self._share_past(count, *pair) for pair in zip(times, excesses, strict=True)]
        if memory * max(shares) > MOST_REMEMBERED:
            raise too_slow_to_forget()
        weights = [time.poisson_weights(self.rate, count) for time in times]
        rows = [_with_survival(w, excess[0]) for w, excess in zip(weights, excesses, strict=True)]
        sums, last = self._power_sums(np.concatenate(rows))
        growth = growth_powers(self.tick.jet, self.arrivals.phase_shares)
        empty = last.head[:0]
        stages = {}
        for i, (time, excess, share) in enumerate(zip(times, excesses, shares, strict=True)):
            ending, spent = (
                sums[2 * i + j] + Series(empty, self.cut, 0, jet_scaled(part @ growth, last.jet))
                for j, part in enumerate((excess[:-1], excess[1:]))
            )
            stages[time] = self._stage(ending, spent, share * (memory + EPSILON * count**0.5))
        return stages

    def _share_past(self, count: int, time: Distribution, excess: Array) -> float:
        """About the share of E[K²], or where that is infinite of E[K], that has K ≥ count."""
        order = 2 if math.isfinite(time.moment(2)) else 1
        part = float(2 * count**order * excess[0] + 4 * excess[order])
        return min(part / (self.rate**order * time.moment(order)), 1.0)

    def _stage(self, ending: Series, ticks: Series, defect: float = 0.0) -> Stage:
        scale = float(ticks.total.sum(axis=1).max())
        time = ticks.trimmed(self.negligible * scale).scaled(1 / self.rate)
        return Stage(ending.trimmed(self.negligible), time, defect)

    def _power_sums(self, weights: Array) -> tuple[list[Series], Series]:
        """Σ weights[w, k] Fᵏ for each row w, and the next power.

        Many ticks are taken in strides (Paterson and Stockmeyer, SIAM J. Computing 2, 1973).
        """
        count, size = weights.shape[1], self.arrivals.phases
        cheap_strides = size * len(self.coefficients) <= 16 or count > 400
        stride = math.isqrt(count) + 1 if cheap_strides and count > 8 else 1
        left = np.cumsum(weights.max(axis=0)[::-1])[::-1]
        floor, lightest = self.negligible * 1e-4, min(float(weights[1].sum()) or 1.0, 1.0)
        powers = [identity(size, self.cut)]
        for _ in range(stride):
            powers.append(self.advanced(powers[-1]).windowed(floor))
        powers[-1] = _stochastic(powers[-1])
        heads, tails = _stacked(powers[:stride])
        total = np.zeros((1, size, len(weights) * size))
        tail = Series(total[:0], self.cut)
        power, end = powers[0], 1
        for first in range(0, count, stride):
            if self.cut is None:
                # What is left of the weights tells how little of this power can matter.
                power = power.windowed(floor / min(max(left[first] / lightest, 1e4 * floor), 1.0))
            chunk = weights[:, first : first + stride]
            term = power @ Series(_mixed(chunk, heads), self.cut, 0, _mixed_tails(chunk, tails))
            end = max(end, term.end)
            if end > len(total):
                total = padded(total, 2 * end)
            total[term.start : term.end] += term.head
            if term.tail is not None:
                tail += Series(total[:0], self.cut, 0, term.tail)
            step = chunk.shape[1]
            power = self.advanced(power) if step == 1 else _stochastic(power @ powers[step])
            power = power.windowed(floor)
        sums = Series(total[:end], self.cut, 0, tail.tail)
        return [_columns(sums, w * size, (w + 1) * size) for w in range(len(weights))], power

    def advanced(self, series: Series) -> Series:
        """The series times F. Few kinds of long batch cost less than F's coefficients do."""
        head = series.head
        if 4 * len(self.batches) > len(self.tick.head) or not len(head):
            return series @ self.tick
        flat = head.reshape(-1, head.shape[2])
        product = np.zeros((len(head) + len(self.tick.head) - 1, *head.shape[1:]))
        product[: len(head)] = (flat @ self.quiet).reshape(head.shape)
        for matrix, sizes in self.batches:
            moved = spread_out((flat @ matrix).reshape(head.shape), sizes[: len(self.tick.head)])
            product[: len(moved)] += moved
        return series.product(self.tick, product)


def _stochastic(power: Series) -> Series:
    """Rounding in the row sums would compound over many strides."""
    sums = np.maximum(power.total.sum(axis=1, keepdims=True), 0.5)
    return power.mapped(lambda stack: stack / sums)


def _with_survival(weights: Array, beyond: float) -> Array:
    """P(K = k) and P(K > k)."""
    return np.array([weights, np.cumsum(np.append(beyond, weights[:0:-1]))[::-1]])


def _stacked(powers: list[Series]) -> tuple[Array, Array | None]:
    length = max(power.end for power in powers)
    require_entries(len(powers) * length * powers[0].head.size, "the arrivals during one stage")
    heads = np.array([power.dense(length) for power in powers])
    if powers[-1].tail is None:
        return heads, None
    none = np.zeros_like(powers[-1].tail)
    return heads, np.array([none if power.tail is None else power.tail for power in powers])


def _mixed(weights: Array, stack: Array) -> Array:
    """Σ weights[w, k] stack[k], with the sums for each w side by side."""
    count, (_, length, size, _) = weights.shape[1], stack.shape
    sums = (weights @ stack[:count].reshape(count, -1)).reshape(len(weights), length * size, size)
    return np.asarray(sums.swapaxes(0, 1).reshape(length, size, -1))


def _mixed_tails(weights: Array, tails: Array | None) -> Array | None:
    return None if tails is None else _mixed(weights, tails)


def _columns(series: Series, first: int, last: int) -> Series:
    return series.mapped(lambda stack: np.ascontiguousarray(stack[:, :, first:last]))
