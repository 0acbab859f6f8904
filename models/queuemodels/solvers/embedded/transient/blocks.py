"""The arrivals during each stage, with time discounted, as far as they matter until a horizon.

Blocks are indexed by point, row, number of arrivals and phase.
"""

import math
from collections.abc import Iterable

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock
from queuemodels.distributions import Distribution
from queuemodels.numerics.poisson import spread
from queuemodels.numerics.tails import tail_sums
from queuemodels.solvers.embedded.discount import Discount
from queuemodels.solvers.embedded.tick_powers import after_ticks

NEGLIGIBLE = 1e-18
_DEPTH = -math.log(NEGLIGIBLE)


class Blocks:
    """A time of None is one tick. The last number of arrivals holds all greater ones too."""

    def __init__(
        self, clock: Clock, times: Iterable[Distribution], horizon: float, capacity: int | None
    ) -> None:
        self.clock = clock
        mean = clock.rate * horizon
        most = int(mean + 2 if clock.arrivals.slotted else mean + spread(mean, _DEPTH) + 2)
        self._tables: dict[Distribution | None, Array] = {}
        self._ticks: dict[Distribution | None, int] = {}
        for time in dict.fromkeys([None, *times]):
            ticks = 2 if time is None else max(min(clock.horizon(time), most), 2)
            self._ticks[time], self._tables[time] = ticks, self._table(time, ticks, capacity)

    def band(self, time: Distribution | None) -> int:
        return int(self._tables[time].shape[2])

    @property
    def entries(self) -> int:
        return sum(table.size for table in self._tables.values())

    def at(self, time: Distribution | None, discount: Discount) -> tuple[Array, Array]:
        """Where the stage ends, and the time spent on the way, which has one phase for all."""
        table = self._tables[time]
        if time is None:
            nothing = np.zeros_like(discount.tick)
            length = nothing + 1 if self.clock.arrivals.slotted else discount.tick / discount.rate
            ending, spent = np.stack([nothing, discount.tick], 1), np.stack([length, nothing], 1)
        else:
            # Later ticks are discounted to nothing, by the real part alone where a time is fixed.
            least = float(discount.s.real.min())
            fading = least if self.clock.arrivals.slotted else math.log1p(least / discount.rate)
            count = min(len(table), int(_DEPTH / max(fading, 1e-18)) + 2)
            ending, spent = discount.weights(time, count), discount.spent(time, count)
            if count == len(table) < self._ticks[time]:
                ending[:, -1] += discount.whole(time) - ending.sum(axis=1)
                spent[:, -1] += discount.duration(time) - spent.sum(axis=1)
            table = table[:count]
        # So are the many arrivals that only many ticks bring.
        weights = np.maximum(abs(ending), abs(spent * discount.drift[:, None])).max(axis=0)
        masses = (weights @ table.sum(axis=3).max(axis=1))[::-1].cumsum()
        table = table[:, :, : max(int(np.count_nonzero(masses > NEGLIGIBLE)), 2)]
        return _weighted(ending, table), _weighted(spent, table.sum(axis=3, keepdims=True))

    def _table(self, time: Distribution | None, ticks: int, capacity: int | None) -> Array:
        """The powers of F, by tick, row, number of arrivals and phase."""
        clock, length = self.clock, 2 * max(len(self.clock.coefficients), 16)
        while True:
            length = length if capacity is None else min(length, capacity + 1)
            start = np.eye(clock.arrivals.phases)[None]
            table = after_ticks(clock, start, length, ticks, lumped=True)
            reached = self._reached(time, len(table))
            masses = (reached @ table.sum(axis=3).max(axis=2))[::-1].cumsum()[::-1]
            if masses[-1] <= NEGLIGIBLE or length - 1 == capacity:
                band = max(int(np.count_nonzero(masses > NEGLIGIBLE)), 2)
                return np.ascontiguousarray(table[:, :band].swapaxes(1, 2))
            length *= 2

    def _reached(self, time: Distribution | None, ticks: int) -> Array:
        """P(K ≥ k), or more."""
        if time is None or self.clock.horizon(time) > 2**16:
            return np.ones(ticks)
        weights = np.append(self.clock.tick_weights(time), np.zeros(ticks))
        return np.asarray(tail_sums(weights)[:ticks])


def _weighted(weights: Array, table: Array) -> Array:
    flat = table.reshape(len(table), -1)
    sums = np.empty((len(weights), flat.shape[1]), complex)
    sums.real, sums.imag = (np.ascontiguousarray(w) @ flat for w in (weights.real, weights.imag))
    return sums.reshape(len(weights), *table.shape[1:])


def kronecker(outer: Array, blocks: Array) -> Array:
    """outer ⊗ each block."""
    points, rows, band, columns = blocks.shape
    product = outer[None, :, None, None, :, None] * blocks[:, None, :, :, None, :]
    return np.asarray(product.reshape(points, len(outer) * rows, band, outer.shape[1] * columns))


def times(matrices: Array, blocks: Array) -> Array:
    """Each point's matrix times each of its blocks."""
    if matrices.shape[2] == 1:
        return np.asarray(matrices[..., None] * blocks)
    product = matrices @ blocks.reshape(*blocks.shape[:2], -1)
    return np.asarray(product.reshape(*product.shape[:2], *blocks.shape[2:]))


def stays(returns: Array) -> Array:
    """(I − returns)⁻¹ at each point."""
    size = returns.shape[1]
    return np.asarray(1 / (1 - returns) if size == 1 else np.linalg.inv(np.eye(size) - returns))


def within(blocks: Array, last: int | None) -> Array:
    """With the blocks past `last` added to it."""
    if last is None or blocks.shape[2] <= last + 1:
        return blocks
    rest = blocks[:, :, last:].sum(axis=2, keepdims=True)
    return np.concatenate([blocks[:, :, :last], rest], axis=2)


def added(total: Array, blocks: Array, shift: int = 0) -> Array:
    """The total, lengthened if need be, after the blocks are added to it from `shift` on."""
    end = shift + blocks.shape[2]
    if end > total.shape[2]:
        longer = np.zeros((*total.shape[:2], end, total.shape[3]), complex)
        longer[:, :, : total.shape[2]] = total
        total = longer
    total[:, :, shift:end] += blocks
    return total
