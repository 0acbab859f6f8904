"""A passage through the levels, in either algebra.

Gₙ leads from a service that starts with n present to the first departure that leaves n − 1:
Gₙ = Σ Aₖ Gₙ₊ₖ₋₁ ⋯ Gₙ. Above the last step it is one matrix G; below, and under a capacity, the
levels are taken from the top down. A passage that is not downward ends in one more phase, which a
departure enters as it leaves the count sought.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.solvers.embedded.cycle import Cycle, Regime, idle_times
from queuemodels.solvers.embedded.passages.algebra import side_by_side, widened
from queuemodels.solvers.embedded.passages.stages import Stages


@dataclass(frozen=True, eq=False)
class Route:
    """From a departure that leaves `start` in the `phase`, to the next that leaves `end`.

    A busy period is the return to 0 without the time that the server is idle.
    """

    cycle: Cycle
    phase: Array
    start: int
    end: int
    is_busy_period: bool = False

    @property
    def may_idle(self) -> bool:
        return self.start <= self.end and not self.is_busy_period

    @cached_property
    def services(self) -> list[Distribution]:
        """Those that may be part of the passage."""
        cycle, capacity = self.cycle, self.cycle.queue.capacity
        lowest = self.end + 1 if self.start > self.end else 1
        fills = self.start <= self.end and cycle.restart.since(capacity or 0).total.any()
        return [
            time
            for regime in cycle.regimes
            if (regime.last or lowest) >= lowest and (fills or regime.first != capacity)
            for kind, _, _, time in regime.times()
            if regime.service.type_shares[kind]
        ]

    @property
    def durations(self) -> list[Distribution]:
        """The times that add up to it, but for the waits for an arrival."""
        return self.services + (idle_times(self.cycle.queue.policy) if self.may_idle else [])

    @property
    def influences(self) -> list[Distribution]:
        """The times whose tails it has: a long setup leaves a long queue, if there is room."""
        if self.is_busy_period and self.cycle.queue.capacity is None:
            return self.services + idle_times(self.cycle.queue.policy)
        return self.durations


def passage_value(
    route: Route, stages: Stages, far: Callable[[], Array], opening: Callable[[], Array]
) -> Array:
    """E e^(−sT). `far` gives G, and `opening` the undiscounted restart."""
    algebra, size = stages.algebra, route.cycle.size
    phase = algebra.constant(route.phase[None])
    if route.start > route.end:
        ends = _Descent(stages, far, route.end).of(phase[:, None], route.start)
    elif route.is_busy_period:
        ends = _Descent(stages, far, 0).of(algebra.constant(route.phase[None] @ opening()), 0)
    elif route.end == 0:
        ends = _Descent(stages, far, 0).of(route.phase[None] @ stages.restart(), 0)
    else:
        # One more row follows the passage's own start, beside those of the restart.
        starts = widened(widened(stages.restart(), 2, size + 1), 1, route.start + 1)
        if route.start:
            starts[:, route.start, size] = phase[:, 0]
        rows = _Descent(stages, far, 0, sought=route.end).of(starts, 0)
        reached = rows[:, :size, size:]
        from_empty = algebra.repeated(rows[:, :size, :size], reached, reached)
        emptied = rows[:, size:, :size] if route.start else phase
        ends = algebra.product(emptied, from_empty) + rows[:, size:, size:]
    return np.asarray(ends.sum(axis=(1, 2)))


class _Descent:
    """Down to a departure that leaves `floor`, unless one leaves `sought` first."""

    def __init__(
        self, stages: Stages, far: Callable[[], Array], floor: int, sought: int | None = None
    ) -> None:
        self.stages, self.algebra, self.cycle = stages, stages.algebra, stages.ticks.cycle
        self.far, self.floor, self.sought = far, floor, sought
        self.size = self.cycle.size
        self.width = self.size + (sought is not None)
        self.unit = self.algebra.constant(np.eye(self.width))

    def of(self, starts: Array, lowest: int) -> Array:
        """Where the rows end, given `starts[:, k]` services that start with lowest + k present."""
        algebra, capacity, regimes = self.algebra, self.cycle.queue.capacity, self.cycle.regimes
        top = capacity - 1 if capacity else max(regimes[-1].first - 1, self.sought or self.floor)
        above = starts[:, max(top + 1 - lowest, 0) :]
        rows = np.zeros((algebra.length, starts.shape[2], self.size), starts.dtype)
        far = None if capacity else self.far()
        if above.any() and far is None:
            rows = algebra.product(above.sum(axis=1), self.stages.service(regimes[-1]).sum(axis=1))
        elif above.any() and far is not None:
            rows = algebra.times_power(algebra.power_sum(above, far), far, max(lowest - top, 1))
        if top == self.floor:
            return rows
        crossed = [
            each for each in regimes if each.first <= top and (each.last or top) > self.floor
        ]
        reach = max(self.stages.service(each).shape[1] for each in crossed) - 1
        if far is None:
            ways = algebra.constant(np.tile(np.eye(self.size), (reach, 1, 1)))
        else:
            ways = algebra.powers(far, reach)
        rows, ways = widened(rows, 2, self.width), widened(ways, 3, self.width)
        for regime in reversed(crossed):
            levels = range(min(regime.last or top, top), max(regime.first - 1, self.floor), -1)
            rows, ways = self._through(regime, levels, rows, ways, starts, lowest)
        return rows

    def _through(
        self, regime: Regime, levels: range, rows: Array, ways: Array, starts: Array, lowest: int
    ) -> tuple[Array, Array]:
        """`ways[:, k]` leads from a departure k levels up to one at the level in hand."""
        algebra, blocks = self.algebra, self.stages.service(regime)
        down, up = widened(blocks[:, 0], 2, self.width), side_by_side(blocks[:, 1:])
        here = self.unit[:, None, : self.size]
        level, steady, before = levels.start, 0, down
        while level > levels.stop:
            tall = ways[:, : blocks.shape[1] - 1].reshape(algebra.length, -1, self.width)
            served, onward = self._level(level, down, algebra.product(up, tall))
            if rows.any():
                rows = algebra.product(rows, onward)
            if 0 <= level - lowest < starts.shape[1]:
                rows = rows + algebra.product(starts[:, level - lowest], served)
            ways = np.concatenate([here, algebra.each_times(ways[:, :-1], onward)], axis=1)
            changes = abs(served - before).max(axis=(1, 2))
            is_same = (changes <= 4 * EPSILON * abs(served).max(axis=(1, 2))).all()
            level, steady, before = level - 1, steady + 1 if is_same else 0, served
            if steady > ways.shape[1] and (self.sought is None or level > self.sought):
                # Far below the capacity, the levels are all alike.
                stop = max(levels.stop, self.sought or 0)
                if lowest <= level:
                    stop = max(stop, min(lowest + starts.shape[1] - 1, level))
                rows, level = algebra.times_power(rows, onward, level - stop), stop
        return rows, ways

    def _level(self, level: int, down: Array, back: Array) -> tuple[Array, Array]:
        """The way down from the start of a service, and from a departure, at this level."""
        size = self.size
        if self.sought is None:
            served = self.algebra.repeated(back, down, down)
            return served, served
        leaving, onward = down.copy(), self.unit.copy()
        if level == self.sought:
            leaving[:, :, size] = back.sum(axis=2)
            onward[:, :size] = self.unit[:, size:]
            return leaving, onward
        leaving[:, :, size] = back[:, :, size]
        onward[:, :size] = self.algebra.repeated(back[:, :, :size], leaving, leaving)
        return onward[:, :size], onward
