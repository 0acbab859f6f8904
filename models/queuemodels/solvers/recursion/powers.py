"""Step 3: the arrivals in m ticks, Fₘ, summed into each stream's series. One Fₘ is kept at a time.

Fₘ is held as [phase after, phase before, n₁, n₂, …], so that every product is one of large
matrices. `axes` gives the count that each stream adds to, or None where it is not counted.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuemodels import progress
from queuemodels.arrays import Array
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.tails import sums_past
from queuemodels.solvers.recursion.truncation import Truncation, Weights

Axes = tuple[int | None, ...]

_BLOCK = 64
_FEW_SIZES = 4


@dataclass(eq=False)
class Sums:
    """One stream's series, each as [n₁, n₂, …, row, column]."""

    service: Array
    """Ă(n): the arrivals during a service."""
    wait: Array
    """v̆(n): the arrivals during the wait of a batch."""
    elapsed: Array
    """The mean time in one service with n arrivals since its start."""


class _Batches:
    """One stream's term of (41)."""

    def __init__(self, weights: Weights, axis: int) -> None:
        matrix = weights.stream.matrix / weights.stream.tick_rate
        self.axis, self.sizes = axis, weights.sizes
        self.sources = np.flatnonzero(matrix.any(axis=1))
        self.targets = np.flatnonzero(matrix.any(axis=0))
        self.moves = matrix[np.ix_(self.sources, self.targets)]
        self.dropped = weights.sizes_dropped * matrix.sum(axis=1)
        self.support = np.flatnonzero(self.sizes)
        self.reach = len(self.sizes) - 1
        lags = np.arange(_BLOCK) - np.arange(-self.reach, _BLOCK)[:, None]
        self.band = padded(self.sizes, _BLOCK + self.reach)[np.maximum(lags, 0)]
        """From the counts that can reach a block of counts, to that block."""

    @property
    def multiplications(self) -> int:
        """For each entry of a column of Fₘ."""
        width = len(self.support) if len(self.support) <= _FEW_SIZES else len(self.band)
        return self.moves.size + len(self.targets) * width

    def add(self, power: Array, following: Array, total: int) -> None:
        moved = np.tensordot(self.moves.T, power[self.sources], 1)
        for target, before in zip(self.targets, moved, strict=True):
            others = [slice(length) for length in before.shape]
            others[self.axis + 1] = slice(None)
            self._add_convolved(before, following[target][tuple(others)], total)

    def _add_convolved(self, before: Array, after: Array, total: int) -> None:
        # Either of the last two axes is one that a matrix product can sum over in place.
        is_last = self.axis + 2 == before.ndim
        before, after = (each.swapaxes(self.axis + 1, -2) for each in (before, after))
        known, wanted = before.shape[-2], after.shape[-2]
        if len(self.support) <= _FEW_SIZES:
            for size in self.support[self.support < wanted]:
                length = min(known, wanted - size)
                after[..., size : size + length, :] += self.sizes[size] * before[..., :length, :]
            return
        for start in range(0, min(wanted, known + self.reach), _BLOCK):
            stop, first = min(start + _BLOCK, wanted), start - self.reach
            low, high = max(first, 0), min(stop, known)
            band = self.band[low - first : high - first, : stop - start]
            # The other counts matter only as far as they keep the sum within the total.
            others = [slice(None), *[slice(total + 1 - start)] * (before.ndim - 1)]
            others[-1] = others[-1] if before.ndim > 2 else slice(None)
            source = before[*others[:-2], low:high, others[-1]]
            target = after[*others[:-2], start:stop, others[-1]]
            if is_last:
                target += (source.swapaxes(-1, -2) @ band).swapaxes(-1, -2)
            else:
                target += band.T @ source


class Tick:
    """F₁, as the map from Fₘ to Fₘ₊₁."""

    def __init__(self, truncation: Truncation, axes: Axes) -> None:
        self.quiet = truncation.work.quiet.copy()
        self.batches = []
        for weights, axis in zip(truncation.weights, axes, strict=True):
            if axis is None:
                self.quiet += weights.stream.matrix / weights.stream.tick_rate
            else:
                self.batches.append(_Batches(weights, axis))
        self.reach = max((each.reach for each in self.batches), default=0)

    @property
    def multiplications(self) -> int:
        """For each matrix of Fₘ."""
        phases = len(self.quiet)
        return phases * (phases**2 + sum(each.multiplications for each in self.batches))

    def after(self, power: Array, side: int, total: int) -> Array:
        """The next power, for counts under `side` that sum to at most `total`."""
        dimensions = power.ndim - 2
        corner = _corner(min(side, power.shape[-1]), dimensions)
        following = np.zeros(power.shape[:2] + (side,) * dimensions)
        following[corner] = np.tensordot(self.quiet.T, power[corner], 1)
        for batches in self.batches:
            batches.add(power[corner], following, total)
        return following


def total_powers(truncation: Truncation, tick: Tick, most: int | None) -> Iterator[Array]:
    """Fₘ for one count, each cut as Step (3–e) says, and at `most` as Remark V.2 does.

    The mass lost is added up, and not found as a difference, which rounding would decide.
    """
    power = np.eye(len(tick.quiet))[:, :, None]
    lost = np.zeros(len(tick.quiet))
    dropped = sum((each.dropped for each in tick.batches), np.zeros(len(lost)))
    yield power
    for ticks in range(1, truncation.last_tick + 1):
        lost += dropped @ power.sum(axis=2)
        side = power.shape[-1] + tick.reach
        power = tick.after(power, side, side - 1)
        losses = lost + sums_past(power.sum(axis=0).T)
        allowed = -math.expm1(ticks * math.log1p(-truncation.per_tick))
        last = min(int(np.count_nonzero(losses.max(axis=1) >= allowed)), len(losses) - 1)
        last = last if most is None else min(last, most)
        power, lost = power[..., : last + 1], losses[last]
        yield power


def joint_powers(tick: Tick, dimensions: int, totals: Sequence[int], side: int) -> Iterator[Array]:
    """Fₘ for counts under `side` that sum to at most totals[m], the paper's n_F."""
    power: Array = np.eye(len(tick.quiet)).reshape(tick.quiet.shape + (1,) * dimensions)
    levels = count_sums(min(max(totals) + 1, side), dimensions)
    yield power
    for total in totals[1:]:
        power = tick.after(power, min(total + 1, side), total)
        power *= levels[_corner(power.shape[-1], dimensions)] <= total
        yield power


def count_sums(side: int, dimensions: int) -> Array:
    """|n| at each n of a cube."""
    return np.asarray(sum(np.indices((side,) * dimensions, sparse=True)))


def summed(
    truncation: Truncation, powers: Iterator[Array], label: str, costs: Sequence[float]
) -> tuple[list[Sums], list[int]]:
    """Step (3–c), and the last count of each Fₘ. `costs` paces the progress shown."""
    series = [(_Sum(), _Sum(), _Sum()) for _ in truncation.weights]
    lasts = []
    with progress.task(label, math.ceil(sum(costs))) as advance:
        for ticks, power in enumerate(powers):
            for weights, (service, wait, elapsed) in zip(truncation.weights, series, strict=True):
                if ticks < len(weights.service):
                    service.add(weights.service[ticks] * power)
                if ticks < len(weights.wait):
                    rows = weights.wait[ticks] @ power.reshape(*power.shape[:2], -1)
                    wait.add(rows.reshape(len(power), 1, *power.shape[2:]))
                if ticks < len(weights.elapsed):
                    elapsed.add(weights.elapsed[ticks] * power.sum(axis=0, keepdims=True))
            lasts.append(power.shape[-1] - 1)
            advance(int(costs[ticks]))
    return [Sums(*(each.by_count() for each in sums)) for sums in series], lasts


class _Sum:
    """A sum of cubes of different sides."""

    def __init__(self) -> None:
        self._total: Array = np.zeros(0)

    def add(self, term: Array) -> None:
        """The term may be overwritten."""
        if term.size > self._total.size:
            self._total, term = term, self._total
        if term.size:
            self._total[_corner(term.shape[-1], term.ndim - 2)] += term

    def by_count(self) -> Array:
        return np.moveaxis(self._total, (1, 0), (-2, -1))


def _corner(side: int, dimensions: int) -> tuple[Any, ...]:
    return (..., *[slice(side)] * dimensions)
