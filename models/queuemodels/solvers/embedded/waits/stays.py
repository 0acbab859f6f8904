"""The stages in which a customer can arrive, and what it finds there.

The count here is of those whose service has not begun. The type is that of the next to be served.
"""

from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock
from queuemodels.distributions import Distribution
from queuemodels.numerics.convolution import convolve, padded, require_entries
from queuemodels.numerics.tails import tail_sums
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.cycle import IdleStage, Regime
from queuemodels.solvers.embedded.discount import Discount
from queuemodels.solvers.embedded.tick_powers import after_ticks

WAITING, SOJOURN, VIRTUAL = range(3)
"""The columns of a transform."""


@dataclass(frozen=True, eq=False)
class Stay:
    """A service of one duration, or an idle stage. A `time` of None is one tick."""

    clock: Clock
    time: Distribution | None
    starts: Array
    """Per unit time, by count, type and arrival phase."""
    room: int | None
    """How many can wait during it."""
    regime: Regime | None = None
    stage: IdleStage | None = None

    def found(self, length: int) -> Array:
        """By the ticks that have passed, and then as `starts`, for the counts under `length`."""
        full = self.room is not None and self.room < length
        length = length if self.room is None else min(length, self.room + 1)
        most = 1 if self.time is None else self.clock.horizon(self.time)
        return after_ticks(self.clock, self.starts, length, most, lumped=full)

    def arrived(self, found: Array, rates: Array) -> Array:
        """The admitted, by ticks passed and those ahead; `rates[i]` is of those with i ahead in
        their batch, from the phase before to any columns."""
        ticks, length, types, phases = found.shape
        table = convolve(found.swapaxes(0, 1).reshape(length, -1, phases), rates[:length])
        table = padded(table, length).reshape(length, ticks, types, -1).swapaxes(0, 1).copy()
        if self.room is not None:
            table[:, self.room :] = 0.0
        return table

    def arrived_with(self, found: Array, most: int) -> Array:
        """As `arrived` with the new phase, and first by 1 + those behind in the batch, from 1 up to
        `most`, which takes any more too."""
        rates = self.clock.coefficients * self.clock.rate
        tails = tail_sums(rates)
        count = min(most, len(rates) - 1)
        require_entries(2 * count * found.size, "the batches that arrive during one stage")
        return np.array(
            [self.arrived(found, (tails if n == most else rates)[n:]) for n in range(1, count + 1)]
        )


def stays_of(balance: Balance, waiting: list[Array]) -> list[Stay]:
    """`waiting` has, for each regime, the first levels of those who wait as it starts."""
    cycle, capacity, scale = balance.cycle, balance.queue.capacity, 1 / balance.duration
    stays = []
    for regime, levels in zip(cycle.regimes, waiting, strict=True):
        starts = scale * levels.reshape(len(levels), cycle.types, balance.queue.arrivals.phases)
        room = None if capacity is None else capacity - 1
        for time, moves in regime.moves().items():
            stays.append(Stay(cycle.clock, time, moves.T @ starts, room, regime=regime))
    emptied = scale * balance.chain.emptied.reshape(cycle.types, -1)
    for stage, visits in cycle.idle_visits.items():
        stays.append(Stay(cycle.clock, stage.time, emptied @ visits.whole(), capacity, stage=stage))
    return [stay for stay in stays if stay.starts.any()]


def service_loss(regime: Regime, discount: Discount) -> Array:
    """By point, type and next type: the probability, less the service's transform."""
    losses = [discount.lost(time)[:, None, None] * moves for time, moves in regime.moves().items()]
    return np.asarray(np.sum(losses, axis=0))


def small_product(left: Array, right: Array) -> Array:
    """`left @ right`; for many tiny matrices, whole-array products are much faster."""
    if left.shape[-1] > 3:
        return np.asarray(left @ right)
    return np.asarray(
        sum(left[..., k, None] * right[..., None, k, :] for k in range(left.shape[-1]))
    )


def matrix_powers(matrices: Array, count: int) -> Array:
    """By point, power and the matrix's two axes."""
    powers = np.empty((len(matrices), count, *matrices.shape[1:]), complex)
    powers[:, 0], known = np.eye(matrices.shape[1]), 1
    while known < count:
        more = min(known, count - known)
        stride = small_product(powers[:, known - 1], matrices)
        powers[:, known : known + more] = small_product(powers[:, :more], stride[:, None])
        known += more
    return powers
