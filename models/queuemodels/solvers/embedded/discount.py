"""Time discounted by e^(−st) at many points s at once, in continuous time or in slots.

Every array has the point as its first axis. K is the number of ticks in a time X. Where a method
says that its last entry is a lump, that entry holds all the later ones too.
"""

import math
from abc import ABC, abstractmethod
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from queuemodels.arrays import Array
from queuemodels.clock import Clock
from queuemodels.distributions import Distribution
from queuemodels.numerics.circle import Circle
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.jets import binomials
from queuemodels.numerics.mixing import Mixing
from queuemodels.numerics.tails import tail_sums

HIGHEST_DEGREE = 8
SHRINKING = 0.6


class Discount(ABC):
    drift: Array
    """What a unit of time takes away: s, or in slots 1 − e^(−s)."""
    tick: Array
    """The discount of the time until the next tick."""

    def __init__(self, clock: Clock, s: Array) -> None:
        self.clock, self.rate, self.s = clock, clock.rate, s
        self.drift, self.tick = s, clock.rate / (clock.rate + s)
        self.duration = cache(self._duration)
        """The discounted length of a time, (1 − E e^(−sX)) / drift."""

    @abstractmethod
    def _duration(self, time: Distribution) -> Array: ...

    def lost(self, time: Distribution) -> Array:
        """1 − E e^(−sX), without cancellation."""
        return np.asarray(self.drift * self.duration(time))

    def whole(self, time: Distribution) -> Array:
        return 1 - self.lost(time)

    @abstractmethod
    def weights(self, time: Distribution, count: int) -> Array:
        """E[e^(−sX); K = k] for k < count."""

    def ending(self, time: Distribution, count: int) -> Array:
        """The weights, the last as a lump."""
        return _lumped(self.weights(time, count), self.whole(time))

    @abstractmethod
    def spent(self, time: Distribution, count: int) -> Array:
        """The discounted time during which k ticks have passed, for k < count."""

    @abstractmethod
    def _remaining(self, time: Distribution, count: int) -> Array: ...

    @abstractmethod
    def _split(self, time: Distribution, before: Mixing, after: Mixing) -> Array: ...

    def remaining(self, time: Distribution | None, count: int) -> Array:
        """Over the instants k ticks into a time, the discount of what is left; the last a lump.

        A time of None is one tick, after which nothing is left.
        """
        if time is None:
            return np.full((len(self.s), 1), 1 / self.rate)
        return _lumped(self._remaining(time, count), self.duration(time))

    def split(self, time: Distribution | None, before: Mixing, after: Mixing) -> Array:
        """`remaining`, by the ticks still to come as well, and mixed along each of the two.

        The last tick of each mixing stands for all later ones.
        """
        first, second = before.weights[-1], after.weights[-1]
        if time is None:
            return np.tile(np.outer(first, second) / self.rate, (len(self.s), 1, 1))
        spent = self.spent(time, len(after.weights)) @ after.changes
        remaining = self.remaining(time, len(before.weights)) @ before.weights
        lumps = first[:, None] * spent[:, None, :] + remaining[:, :, None] * second
        return np.asarray(self._split(time, before, after) + lumps)


def _lumped(table: Array, totals: Array) -> Array:
    table = np.asarray(table, complex)
    table[..., -1] = totals - table[..., :-1].sum(axis=-1)
    return table


class Laplace(Discount):
    """Continuous time, for Re s > 0."""

    def __init__(self, clock: Clock, s: Array) -> None:
        super().__init__(clock, s)
        self._weights: dict[Distribution, Array] = {}

    def _duration(self, time: Distribution) -> Array:
        return time.tail_transform(self.s)

    def weights(self, time: Distribution, count: int) -> Array:
        known = min(count, self.clock.horizon(time))
        if len(self._weights.get(time, ())) < known:
            # More than was asked for costs little, and `split` is likely to ask for it.
            known = min(max(known, min(8 * known, 96)), self.clock.horizon(time))
            self._weights[time] = time.discounted_weights(self.rate, known, self.s).T
        return padded(self._weights[time], count).T.copy()

    def spent(self, time: Distribution, count: int) -> Array:
        # Each k is entered by a tick, and left by a tick, by the time's end or by the discount.
        table, entering = self.weights(time, count).T.astype(complex), np.ones(len(self.s))
        for row in table:
            row[:] = (entering - row) / (self.rate + self.s)
            entering = self.rate * row
        return table.T

    def _remaining(self, time: Distribution, count: int) -> Array:
        # The generating function in k is a divided difference of the transform.
        circle = Circle.for_terms(count, self.clock.horizon(time))
        early = self.rate * (1 - circle.points)
        differences = self.lost(time)[:, None] - self.clock.lost_on(time, circle)
        return circle.coefficients(differences / (self.s[:, None] - early))

    def _split(self, time: Distribution, before: Mixing, after: Mixing) -> Array:
        first, second = (Circle.for_uses(x.uses, self.clock.horizon(time)) for x in (before, after))
        left, right = first.functionals(before.changes), second.functionals(after.changes)
        late = second.values(self.weights(time, second.size))
        early = 1 - self.clock.lost_on(time, first)[:, None]
        gaps = self.rate * np.subtract.outer(first.points, second.points)
        table = np.empty((len(self.s), first.size, right.shape[1]), complex)
        # A few points at a time, to stay within the processor's cache.
        for some in np.array_split(np.arange(len(self.s)), len(self.s) * gaps.size // 2**15 + 1):
            table[some] = (early - late[some, None]) / (gaps + self.s[some, None, None]) @ right
        return np.asarray(left.T @ table)


class Taylor(Discount):
    """Continuous time near s = 0, on either side. Only the first three derivatives are exact.

    A derivative is meaningless where its moment is infinite.
    """

    def __init__(self, clock: Clock, s: Array) -> None:
        super().__init__(clock, s)
        self._powers = (-s[:, None] / self.rate) ** np.arange(4)

    def _duration(self, time: Distribution) -> Array:
        degrees = range(1, HIGHEST_DEGREE + 1)
        series = np.array([time.moment(k) / math.factorial(k) for k in degrees])
        series[series > 1e290] = 0.0
        terms = series * (-self.s[:, None]) ** np.arange(HIGHEST_DEGREE)
        # Further terms help for as long as they shrink; the series may be only asymptotic.
        terms[:, 4:] *= np.cumprod(abs(terms[:, 4:]) < SHRINKING * abs(terms[:, 3:-1]), axis=1)
        return np.asarray(terms.sum(axis=1))

    @staticmethod
    def _terms(by_ticks: Array, count: int) -> Array:
        """The coefficient of each (−s/θ)ⁿ: C(k + n, n) by_ticks[..., k + n]."""
        ticks = np.arange(float(count))
        return np.array([binomials(ticks + n)[n] * by_ticks[..., n : n + count] for n in range(4)])

    def _expanded(self, by_ticks: Array, count: int) -> Array:
        return np.asarray(self._powers @ self._terms(by_ticks, count))

    def weights(self, time: Distribution, count: int) -> Array:
        return self._expanded(self.clock.first_weights(time, count + 3), count)

    def spent(self, time: Distribution, count: int) -> Array:
        return self._expanded(self.clock.excess(time, count + 3)[0], count) / self.rate

    def _remaining(self, time: Distribution, count: int) -> Array:
        return np.asarray(self._powers @ self.clock.excess(time, count) / self.rate)

    def _split(self, time: Distribution, before: Mixing, after: Mixing) -> Array:
        count = len(after.weights)
        weights = self.clock.first_weights(time, len(before.weights) + count + 3)[1:]
        by_ticks = before.changes.T @ sliding_window_view(weights, count + 3)
        return np.tensordot(
            self._powers / self.rate, self._terms(by_ticks, count) @ after.changes, 1
        )


class Instant(Discount):
    """The limit of large s in continuous time: only what takes no time is left."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock, np.array([1e100 * clock.rate], complex))

    def _duration(self, time: Distribution) -> Array:
        return (1 - time.at_zero) / self.s

    def weights(self, time: Distribution, count: int) -> Array:
        return time.at_zero * np.eye(1, count)

    def spent(self, time: Distribution, count: int) -> Array:
        return np.zeros((1, count))

    def _remaining(self, time: Distribution, count: int) -> Array:
        return np.zeros((1, count))

    def _split(self, time: Distribution, before: Mixing, after: Mixing) -> Array:
        return np.zeros((1, before.weights.shape[1], after.weights.shape[1]))


class Slots(Discount):
    """Each slot is discounted by e^(−s), for any s. What is left starts with the next slot."""

    def __init__(self, clock: Clock, s: Array) -> None:
        super().__init__(clock, s)
        self.drift, self.tick = -np.expm1(-s), np.exp(-s)

    def _pmf(self, time: Distribution, count: int) -> Array:
        return padded(self.clock.tick_weights(time), count)

    def _powers(self, count: int) -> Array:
        return np.vander(self.tick, count, increasing=True)

    def _duration(self, time: Distribution) -> Array:
        longer = tail_sums(self.clock.tick_weights(time)[1:])
        side = math.isqrt(len(longer)) + 1
        rows = self._powers(side) @ padded(longer, side * side).reshape(side, side).T
        return np.asarray((rows * np.exp(-np.outer(self.s, side * np.arange(side)))).sum(axis=1))

    def weights(self, time: Distribution, count: int) -> Array:
        return np.asarray(self._pmf(time, count) * self._powers(count))

    def spent(self, time: Distribution, count: int) -> Array:
        longer = tail_sums(self.clock.tick_weights(time)[1:])
        return np.asarray(padded(longer, count) * self._powers(count))

    def _remaining(self, time: Distribution, count: int) -> Array:
        pmf = self._pmf(time, max(count + 1, self.clock.horizon(time)))
        table = np.zeros((len(pmf), len(self.s)), complex)
        for ticks in range(len(pmf) - 2, -1, -1):
            table[ticks] = pmf[ticks + 1] + self.tick * table[ticks + 1]
        return table[:count].T

    def _split(self, time: Distribution, before: Mixing, after: Mixing) -> Array:
        count = len(after.weights)
        pmf = sliding_window_view(self._pmf(time, len(before.weights) + count)[1:], count)
        pairs = (pmf.T @ before.changes)[:, :, None] * after.changes[:, None, :]
        return np.tensordot(self._powers(count), pairs, 1)
