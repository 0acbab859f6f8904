"""The whole joint pmf, by FFT on a torus.

Each axis is warped by z = (w + a)/(1 + aw), which crowds the points towards z = 1, where the
generating function changes fastest. The result is checked at points off the grid. An axis on which
warping does not pay, as with fixed batch sizes, falls back on the plain grid.
"""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels import progress
from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError
from queuemodels.fifo.ages import Ages
from queuemodels.numerics.convolution import fft_size

MAX_GRID_WORK = 2**28
_CHECKS = 200
_CHUNK = 2**15


@dataclass(frozen=True)
class Axis:
    length: int
    """Of the pmf."""
    points: int
    warp: float

    @classmethod
    def with_points(cls, length: int, points: int) -> "Axis":
        plain = length + length // 4 + 2
        if 2 * points > plain:
            return cls(length, fft_size(max(plain, points)), 0.0)
        # Just enough that the pmf's decay is resolved; more would starve the rest of the circle.
        crowding = 0.8 * fft_size(points) / length
        return cls(length, fft_size(points), (1 - crowding) / (1 + crowding))

    def nodes(self) -> Array:
        w = np.exp(2j * np.pi * np.arange(self.points) / self.points)
        return (w + self.warp) / (1 + self.warp * w)

    def basis(self, z: Array) -> Array:
        return np.vander((z - self.warp) / (1 - self.warp * z), self.points, increasing=True)

    def to_pmf(self) -> Array:
        """The coefficients of z in each power of w."""
        if not self.warp:
            return np.eye(self.length, self.points)
        size = fft_size(
            self.length + int((2 * self.points + 60) / (1 - self.warp) * (1 + self.warp))
        )
        circle = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
        return np.fft.irfft(self.basis(circle), size, axis=0)[: self.length]


def joint_on_grid(ages: Ages, lengths: tuple[int, ...], target: float) -> tuple[Array, float]:
    """The pmf, and the error that the grid adds."""
    axes = [Axis.with_points(length, 32) for length in lengths]
    checks = np.exp(2j * np.pi * np.random.default_rng(0).random((len(axes), _CHECKS)))
    truth = _pgf(ages, list(checks))
    while True:
        series = _series(ages, axes)
        missed = abs(_evaluated(series, axes, checks) - truth)
        # No coefficient is off by more than the mean error on the torus.
        error = 4 * float(missed.mean()) + float(missed.max()) / 8 + 16 * EPSILON
        if error < max(target / 2, 4 * ages.error):
            break
        trailing = [float(abs(np.moveaxis(series, k, 0)[-3:]).sum()) for k in range(len(axes))]
        axes = [
            Axis.with_points(axis.length, axis.points * 3 // 2 + 1)
            if rest > max(trailing) / 30
            else axis
            for axis, rest in zip(axes, trailing, strict=True)
        ]
    for axis in axes:
        series = np.tensordot(series, axis.to_pmf(), (0, 1))
    return series, error


def _pgf(ages: Ages, variables: list[Array]) -> Array:
    busy = ages.busy(dict(zip(ages.model.arrivals.classes, variables, strict=True)))
    return np.asarray(busy.sum(axis=1) + ages.model.ladder.empty.sum())


def _series(ages: Ages, axes: list[Axis]) -> Array:
    """The coefficients in w. Half of the last axis is enough, since they are real."""
    shape = [axis.points for axis in axes]
    half = (*shape[:-1], shape[-1] // 2 + 1)
    count, phases = math.prod(half), ages.model.arrivals.phases
    if count * (phases**2 + 8) > MAX_GRID_WORK:
        raise LimitError(
            f"the joint distribution needs a grid of {count:,} points, which is past the limit at "
            f"{phases} phases; ask for a corner of it with `analysis.joint.up_to`"
        )
    nodes, values = [axis.nodes() for axis in axes], np.empty(count, complex)
    with progress.task("joint distribution", count) as advance:
        for start in range(0, count, _CHUNK):
            cells = np.unravel_index(np.arange(start, min(start + _CHUNK, count)), half)
            variables = [z[index] for z, index in zip(nodes, cells, strict=True)]
            values[start : start + _CHUNK] = _pgf(ages, variables)
            advance(len(cells[0]))
    return np.fft.irfftn(values.reshape(half).conj(), shape, range(len(shape)))


def _evaluated(series: Array, axes: list[Axis], points: Array) -> Array:
    values = np.tensordot(axes[0].basis(points[0]), series, 1)
    for axis, z in zip(axes[1:], points[1:], strict=True):
        values = np.einsum("nk,nk...->n...", axis.basis(z), values)
    return values
