"""The distribution of one count (the Appendix) and of several (Section V), from their series.

While the server works, the system holds the customer in service, the rest of its batch, and all
who came since. With E the series of the elapsed service and φ that of the rest of the batch,

    p(z)e = 1 − ρ + Σ v(z) (α ⊗ I) Γ(z) (φ(z) ⊗ E(z)),  summed over the streams.

This is (14) at an arbitrary time. Unlike Corollary IV.1 it subtracts nothing, so that truncation
can only lower a probability.
"""

import math
from functools import cached_property

import numpy as np

from queuemodels import progress
from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.convolution import MAX_ENTRIES, convolve, padded
from queuemodels.numerics.tails import sums_past
from queuemodels.solvers.recursion.limits import require_within, require_work
from queuemodels.solvers.recursion.powers import (
    Axes,
    Sums,
    Tick,
    count_sums,
    joint_powers,
    summed,
    total_powers,
)
from queuemodels.solvers.recursion.served import last_served, until_service
from queuemodels.solvers.recursion.truncation import Truncation

_CALL_COST = 2e6
"""The multiplications that take as long as the fixed part of one stream's Step 4."""
_MEMORY_COST = 40
"""The multiplications that take as long as a step's passes over one number of Fₘ."""


class Total:
    """The number present from some of the streams, up to `most` where that is given."""

    def __init__(self, truncation: Truncation, counted: list[bool], most: int | None = None):
        self.truncation, self.counted = truncation, counted
        work = truncation.work
        tick = Tick(truncation, tuple(0 if each else None for each in counted))
        # The sides are not known yet; the mean arrivals and one largest batch come close.
        per_tick = work.queue.arrivals.rate / work.tick_rate
        sides = per_tick * np.arange(truncation.last_tick + 1) + tick.reach + 1
        sides = np.minimum(sides, math.inf if most is None else most + 1) + tick.reach
        require_within(sides[-1] * tick.quiet.size, MAX_ENTRIES, "numbers in one array")
        require_work(sides.sum() * _cost_per_matrix(tick))
        powers = total_powers(truncation, tick, most)
        self.sums, self.totals = summed(truncation, powers, "recursion", sides.tolist())
        """Each stream's series, and n_F for each m."""
        self.served = [
            last_served(stream, sums.service, truncation.epsilon, most)
            for stream, sums in zip(work.streams, self.sums, strict=True)
        ]
        """n_Γ for each stream."""
        longest_batch = max(len(stream.rest_of_batch) for stream in work.streams)
        length = 2 * max(self.totals) + max(self.served) + longest_batch
        length = length if most is None else min(length, most + 1)
        self.probabilities = self.assembled(self.sums, [1.0] * len(counted), length)

    def assembled(self, every: list[Sums], marks: list[complex], length: int) -> Array:
        """The first terms of p(z)e, where a stream's own customers each count as its mark × z."""
        work = self.truncation.work
        total = padded(np.array([1 - work.queue.load]), length)
        for index, (stream, sums) in enumerate(zip(work.streams, every, strict=True)):
            rest = stream.rest_of_batch[:length]
            rest = rest * (marks[index] ** np.arange(len(rest)))[:, None]
            if not self.counted[index]:
                rest = np.ones_like(rest[:1])
            before = until_service(stream, sums.wait, sums.service, self.served[index], length)
            during = convolve(before, np.kron(np.eye(rest.shape[1]), sums.elapsed[:length]))
            total = total + padded(convolve(during[:length], rest[:, :, None])[:, 0, 0], length)
        return total

    @property
    def rounding(self) -> float:
        """What rounding may add to the mass, or take from it."""
        work = self.truncation.work
        customers = max(stream.size.mean for stream in work.streams)
        steps = self.truncation.last_tick * (8 + len(work.quiet)) * EPSILON
        return customers * (4 * work.rounding / (1 - work.queue.load) + steps)

    def error(self, mass: float, left_off: float = 0.0) -> float:
        """The bound for probabilities that sum to `mass`, and for any sum of them."""
        return min(abs(1 - mass), self.truncation.most_missing + left_off) + self.rounding


class JointCounts:
    """The counts of several classes. The total runs first: it fixes every cut, and so the cost."""

    def __init__(self, truncation: Truncation, axes: Axes, dimensions: int, up_to: int | None):
        self.axes, self.dimensions = axes, dimensions
        most = None if up_to is None else up_to * dimensions
        self.total = Total(truncation, [axis is not None for axis in axes], most)
        self.side = len(self.total.probabilities) if up_to is None else up_to + 1
        self.left_off = truncation.epsilon / 100
        self.levels = int(np.count_nonzero(sums_past(self.total.probabilities) > self.left_off)) + 1

    @cached_property
    def probabilities(self) -> Array:
        total, dimensions = self.total, self.dimensions
        if dimensions == 1:
            return total.probabilities
        tick = Tick(total.truncation, self.axes)
        cells = [min(last + 1, self.side) ** dimensions for last in total.totals]
        self._require_affordable(tick, cells)
        powers = joint_powers(tick, dimensions, total.totals, self.side)
        sums, _ = summed(total.truncation, powers, "joint recursion", cells)
        return self._assembled(sums)

    def _require_affordable(self, tick: Tick, cells: list[int]) -> None:
        total, lines = self.total, self.levels ** (self.dimensions - 1)
        phases = len(tick.quiet)
        spectra = sum(
            min(len(series), self.levels) * series[0].size
            for sums in total.sums
            for series in (sums.service, sums.wait, sums.elapsed)
        )
        largest = max(max(cells) * phases**2, lines * spectra)
        require_within(min(largest, 10**300), 2 * MAX_ENTRIES, "numbers at once")
        per_line = sum(
            _CALL_COST
            + 4 * (last + 1) * self.levels * phases * (phases * len(each.chain.exits)) ** 2
            for each, last in zip(total.truncation.work.streams, total.served, strict=True)
        )
        require_work(sum(cells) * _cost_per_matrix(tick) + lines * per_line / 2)

    def _assembled(self, sums: list[Sums]) -> Array:
        """With z = (t, tw₂, tw₃, …), the series in t at each root of unity w is that of one count.

        Its term in tⁿ has a degree of at most n in each w, so the transform has no aliasing.
        """
        levels, others = self.levels, tuple(range(1, self.dimensions))
        grid = (levels,) * len(others)
        spectra = [
            [self._spectrum(series) for series in (each.service, each.wait, each.elapsed)]
            for each in sums
        ]
        lines = (*grid[1:], levels // 2 + 1)
        values = np.zeros((levels, *lines), complex)
        with progress.task("joint distribution", math.prod(lines)) as advance:
            for line in np.ndindex(lines):
                roots = np.exp(-2j * np.pi * np.array([0, *line]) / levels)
                marks = [complex(roots[axis or 0]) for axis in self.axes]
                on_line = [Sums(*(series[:, *line] for series in each)) for each in spectra]
                values[:, *line] = self.total.assembled(on_line, marks, levels)
                advance(1)
        by_level = np.fft.irfftn(values, grid, others)
        counts, places = self._places(min(self.side, levels))
        joint = np.zeros((min(self.side, levels),) * self.dimensions)
        # The transform leaves rounding of either sign where a probability is all but 0.
        joint[counts] = np.maximum(by_level[places], 0.0)
        return joint

    def _spectrum(self, series: Array) -> Array:
        """From [n₁, n₂, …] to [|n|, w₂, …]."""
        counts, places = self._places(len(series))
        kept = series[counts].any(axis=(1, 2))
        length = int(places[0][kept].max(initial=0)) + 1
        by_level = np.zeros((length, *series.shape[1:]))
        by_level[tuple(each[kept] for each in places)] = series[counts][kept]
        others = tuple(range(1, self.dimensions))
        return np.fft.rfftn(by_level, (self.levels,) * len(others), others)

    def _places(self, side: int) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        """The counts in a cube whose sum is followed, and the same with |n| in place of n₁."""
        sums = count_sums(side, self.dimensions)
        counts = np.nonzero(sums < self.levels)
        return counts, (sums[counts], *counts[1:])


def _cost_per_matrix(tick: Tick) -> int:
    return tick.multiplications + _MEMORY_COST * tick.quiet.size
