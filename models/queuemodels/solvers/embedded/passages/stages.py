"""The chain's blocks with time discounted: E[e^(−sX); k arrivals, and the phase at the end]."""

import math
from abc import ABC, abstractmethod
from functools import cache, cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock, Resolution
from queuemodels.distributions import Distribution
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.jets import binomials
from queuemodels.numerics.series import identity
from queuemodels.numerics.tails import tail_sums
from queuemodels.solvers.embedded.cycle import Cycle, Regime, idle_stages
from queuemodels.solvers.embedded.passages.algebra import (
    ORDERS,
    Algebra,
    AsSeries,
    Work,
    side_by_side,
    widened,
)

FEWEST_TICKS = 64
_NEVER = 2**40
_ALWAYS_WHOLE = 512
"""A time of no more ticks than this is never cut short."""


class Ticks:
    """The powers of one tick, kept from one discount to the next."""

    def __init__(self, cycle: Cycle, negligible: float) -> None:
        self.cycle, self.queue = cycle, cycle.queue
        # Any cut makes the ticks aperiodic, which a time that is cut short needs.
        cut = self.queue.capacity or (cycle.clock.cut and _NEVER)
        self.clock = Clock(self.queue.arrivals, Resolution(negligible, cut))
        self._power = identity(self.queue.arrivals.phases, cut)
        self._powers = [self._power.whole()]

    def is_cut_short(self, time: Distribution, most: int) -> bool:
        if self.queue.slotted or self.clock.cut is None:
            return False
        return self.clock.horizon(time) > max(most, _ALWAYS_WHOLE)

    def to_pass(self, count: int) -> int:
        """Enough ticks to bring twice that many arrivals, on average."""
        return max(FEWEST_TICKS, math.ceil(2 * count / self.clock.arrivals_per_tick))

    def _need(self, ticks: int) -> float:
        """How much a power can matter to a third moment; at most 1."""
        if self.clock.cut is not None or ticks < 2:
            return 1.0
        reached = float(self._reached[ticks]) if ticks < len(self._reached) else 0.0
        return min(reached * (1 + ticks) ** 3, 1.0)

    @cached_property
    def _reached(self) -> Array:
        """By k, at least the chance that any one stage lasts k ticks or more."""
        pmfs = [self.clock.tick_weights(time) for time in self.cycle.stages]
        longest = np.max([padded(pmf, max(map(len, pmfs))) for pmf in pmfs], axis=0)
        return tail_sums(longest)

    def _extend(self, count: int, floor: float, work: Work) -> None:
        # What is known of the cost comes first, so that hopeless work is not begun.
        work.charge(0.0, overhead=6e-5 * max(count - len(self._powers), 0))
        each_entry = 3e-8 + 1e-10 * sum(len(sizes) for _, sizes in self.clock.batches)
        while len(self._powers) < count:
            need = max(self._need(len(self._powers)), 1e4 * floor)
            self._power = self.clock.advanced(self._power).windowed(floor / need)
            self._powers.append(self._power.whole())
            work.hold(1, len(self._powers) * self._powers[-1].size // 8)
            work.charge(0.0, overhead=each_entry * self._powers[-1].size)

    def mixed(self, weights: Array, work: Work) -> Array:
        """Σ weights[:, k] F(z)ᵏ, without the last coefficients where they are negligible."""
        count, floor = weights.shape[1], self.clock.negligible * 1e-4
        self._extend(count, floor, work)
        powers = self._powers[:count]
        length = max(map(len, powers))
        sizes = np.zeros(length)
        for weight, power in zip(abs(weights).max(axis=0), powers, strict=True):
            sizes[: len(power)] += weight * power.max(axis=(1, 2))
        length = max(int(np.flatnonzero(sizes >= floor * sizes.max()).max(initial=0)) + 1, 2)
        entries = length * powers[0].size
        work.hold(len(weights), entries)
        work.charge(
            len(weights) * entries * (4e-9 + 2e-10 * count), count * (8e-6 + 4e-9 * entries)
        )
        total = np.zeros((len(weights), entries), weights.dtype)
        for first in range(0, count, step := max(2**20 // entries, 1)):
            table = np.array([padded(power, length) for power in powers[first : first + step]])
            total += weights[:, first : first + step] @ table.reshape(-1, entries)
        return total.reshape(len(weights), length, *powers[0].shape[1:])


class Stages(ABC):
    """Long times are followed for `most` ticks. With a capacity, the last block is a lump."""

    def __init__(self, ticks: Ticks, algebra: Algebra, most: int) -> None:
        self.ticks, self.algebra, self.most = ticks, algebra, most
        self.service = cache(self._service)
        self._blocks = cache(self._blocks_of)

    @abstractmethod
    def weights(self, time: Distribution | None) -> Array:
        """E[e^(−sX); K = k] for the number K of ticks. A time of None is one tick."""

    def _blocks_of(self, time: Distribution | None) -> Array:
        return self.ticks.mixed(self.weights(time), self.algebra.work)

    def _service(self, regime: Regime) -> Array:
        cycle = self.ticks.cycle
        if cycle.types == 1:
            return self._blocks(regime.service.times[0][0])
        length = max(self._blocks(time).shape[1] for *_, time in regime.times())
        self.algebra.work.hold(self.algebra.length, length * cycle.size**2)
        shape = (self.algebra.length, length, *(cycle.types, cycle.size // cycle.types) * 2)
        table = np.zeros(shape, self.algebra.constant(np.zeros(0)).dtype)
        for i, j, probability, time in regime.times():
            blocks = self._blocks(time)
            table[:, : blocks.shape[1], i, :, j] = probability * blocks
        return table.reshape(*shape[:2], cycle.size, cycle.size)

    def restart(self) -> Array:
        """From an empty system to the count at which service starts."""
        queue, cycle = self.ticks.queue, self.ticks.cycle
        state = self.algebra.constant(np.eye(queue.arrivals.phases)[None])
        for stage in idle_stages(queue.policy):
            state = self._after(state, self._blocks(stage.time), stage.until)
            if queue.capacity is not None and state.shape[1] > queue.capacity + 1:
                state[:, queue.capacity] = state[:, queue.capacity :].sum(axis=1)
                state = state[:, : queue.capacity + 1]
        self.algebra.work.hold(len(state), state[0].size * cycle.types**2)
        return np.kron(np.eye(cycle.types), state)

    def _after(self, state: Array, step: Array, until: int | None) -> Array:
        """A stage taken once, or for as long as fewer than `until` are present."""
        algebra, (points, reach, size, _) = self.algebra, step.shape
        if until is None:
            counts, moves, skipped = state.shape[1], side_by_side(step), 0
            after = np.zeros((points, counts + reach - 1, size, size), step.dtype)
        else:
            onward = side_by_side(step[:, 1:])
            counts, moves, skipped = until, algebra.repeated(step[:, 0], onward, onward), 1
            state = after = widened(state, 1, until + reach - 1).copy()
        for count in range(counts):
            if state[:, count].any():
                moved = algebra.product(state[:, count], moves).reshape(points, size, -1, size)
                after[:, count + skipped : count + reach] += moved.swapaxes(1, 2)
        after[:, : until or 0] = 0.0
        return after


class SeriesStages(Stages):
    def __init__(self, ticks: Ticks, work: Work, most: int) -> None:
        super().__init__(ticks, AsSeries(work), most)

    def weights(self, time: Distribution | None) -> Array:
        clock = self.ticks.clock
        if time is None:
            pmf = np.array([0.0, 1.0])
            if not clock.arrivals.slotted:
                return np.outer(clock.rate ** -np.arange(float(ORDERS)), pmf)
        elif self.ticks.is_cut_short(time, self.most):
            pmf = _with_matched_tail(time, clock.rate, self.most)
        elif clock.arrivals.slotted:
            pmf = clock.tick_weights(time)
        else:
            pmf = time.poisson_weights(clock.rate, clock.horizon(time) + ORDERS)
        table = binomials(np.arange(float(len(pmf))), ORDERS) * pmf
        if clock.arrivals.slotted:
            return np.asarray(table)
        # E[Xⁿ/n!; K = k] = C(k + n, n) P(K = k + n) / θⁿ.
        return np.array([np.roll(row, -n) / clock.rate**n for n, row in enumerate(table)])

    def _blocks_of(self, time: Distribution | None) -> Array:
        """At a light load, a heavy tail's last finite moment outlasts the ticks that are kept.

        What follows the time does not matter in that order, so the rest joins the first block.
        """
        blocks = super()._blocks_of(time)
        if time is None or self.ticks.queue.slotted or self.ticks.is_cut_short(time, self.most):
            return blocks
        for order in range(1, finite_moments(time) + 1):
            rest = time.moment(order) / math.factorial(order) - blocks[order].sum(axis=(0, 2))
            blocks[order, 0] += np.diag(np.maximum(rest, 0.0))
        return blocks


def finite_moments(time: Distribution) -> int:
    return sum(math.isfinite(time.moment(order)) for order in range(1, ORDERS))


def _with_matched_tail(time: Distribution, rate: float, count: int) -> Array:
    """The pmf of K, with its later half replaced by signed weights that keep its finite moments.

    Once the phase is forgotten, the nth moment of a passage is a polynomial of degree n in K.
    """
    known, orders = count // 2, finite_moments(time) + 1
    nodes = np.arange(orders) * ((known - 1) // (ORDERS - 1))
    scales = float(known) ** -np.arange(orders)
    pmf = padded(time.poisson_weights(rate, known), count)
    pmf[known + nodes] = np.linalg.solve(
        scales[:, None] * binomials(nodes.astype(float), orders),
        scales * time.poisson_excess(rate, known)[:orders],
    )
    return pmf
