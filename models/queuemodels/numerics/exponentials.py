"""Sums and differences of complex exponentials, without cancellation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from queuemodels.arrays import EPSILON, Array

_TABLE_ENTRIES = 2**17
_TAYLOR_TERMS = 20
_FEWEST_BINNED = 256


def mean_decay(z: Array) -> Array:
    """(1 − e^−z) / z, the mean of e^−zu over 0 < u < 1."""
    tiny = abs(z) < 1e-20
    return np.where(tiny, 1.0, -np.expm1(-z) / np.where(tiny, 1.0, z))


def ramp_decay(z: Array) -> Array:
    """(1 − mean_decay(z)) / z."""
    small = abs(z) < 1
    series = [1 / math.factorial(k + 2) for k in reversed(range(_TAYLOR_TERMS))]
    near = np.polyval(series, -np.where(small, z, 0.0))
    return np.where(small, near, (1 - mean_decay(z)) / np.where(small, 1.0, z))


def log_one_plus(z: Array) -> Array:
    """log(1 + z) for Re z ≥ 0. NumPy's complex log1p loses the real part of a small z."""
    modulus = np.log1p(z.real * (2 + z.real) + z.imag**2) / 2
    return np.asarray(modulus + 1j * np.arctan2(z.imag, 1 + z.real))


def decays(s: Array, times: Array, *, less_one: bool = False) -> Array:
    """e^(−s times), or that less 1, by point and time.

    A Fourier series asks for evenly spaced points, whose table is a product of two small ones.
    """
    exponential = np.expm1 if less_one else np.exp
    side = math.isqrt(len(s)) + 1
    step = (s[-1] - s[0]) / (len(s) - 1) if side > 3 and len(times) > 8 else 0.0
    uneven = not step or abs(s[0] + step * np.arange(len(s)) - s).max() > 4 * EPSILON * abs(s).max()
    if uneven or (step * times).real.min() < 0:
        return np.asarray(exponential(-np.outer(s, times)))
    coarse = exponential(-np.outer(s[::side], times))[:, None]
    fine = exponential(-np.outer(step * np.arange(side), times))
    table = coarse * (fine + 1) + fine if less_one else coarse * fine
    return np.asarray(table.reshape(-1, len(times))[: len(s)])


def in_chunks(function: Callable[[Array], Array], s: Array, width: int) -> Array:
    """A function of a flat array that needs `width` numbers for each entry, in bounded memory."""
    flat, step = s.ravel(), max(_TABLE_ENTRIES // width, 1)
    values = np.empty(len(flat), complex)
    for start in range(0, len(flat), step):
        values[start : start + step] = function(flat[start : start + step])
    return values.reshape(s.shape)


def exponential_sum(s: Array, times: Array, weights: Array, *, tail: bool) -> Array:
    """Σ weights e^(−s times) or, for the tail, Σ weights (1 − e^(−s times)) / s."""

    def chunk(part: Array) -> Array:
        if not tail:
            return np.asarray((decays(part, times) * weights).sum(axis=1))
        if abs(part).min() * abs(times).max(initial=0.0) < 1e-100:
            return np.asarray((times * mean_decay(np.outer(part, times)) * weights).sum(axis=1))
        return np.asarray(-(decays(part, times, less_one=True) * weights).sum(axis=1) / part)

    return in_chunks(chunk, s, len(times))


def ray_sum(s: Array, times: Array, weights: Array, *, tail: bool) -> Array:
    """The same for times on a ray below the real axis, which serves Im s ≥ 0 and its mirror."""
    upper = exponential_sum(s.real + 1j * abs(s.imag), times, weights, tail=tail)
    return np.asarray(upper.real + 1j * np.sign(s.imag) * upper.imag)


@dataclass(frozen=True, eq=False)
class AtomSum:
    """`exponential_sum` over many increasing times: those within 1/|s| share a Taylor series."""

    times: Array
    weights: Array
    _bins: dict[float, tuple[Array, Array] | None] = field(default_factory=dict)

    def __call__(self, s: Array, *, tail: bool) -> Array:
        if len(self.times) < _FEWEST_BINNED:
            return exponential_sum(s, self.times, self.weights, tail=tail)
        widths = 2.0 ** -np.ceil(np.log2(np.maximum(abs(s), 16 / self.times[-1])))
        values = np.empty(s.shape, complex)
        for width in np.unique(widths).tolist():
            values[widths == width] = self._sum(s[widths == width], width, tail=tail)
        return values

    def _sum(self, s: Array, width: float, *, tail: bool) -> Array:
        if width not in self._bins:
            self._bins[width] = self._binned(width)
        if (bins := self._bins[width]) is None:
            return exponential_sum(s, self.times, self.weights, tail=tail)
        starts, moments = bins

        def chunk(part: Array) -> Array:
            series = np.exp(-part[:, None] * starts) @ moments[:, int(tail) :]
            return np.asarray(np.polyval(series.T[::-1], -part * width))

        within = in_chunks(chunk, s, len(starts))
        if not tail:
            return within
        return width * within + exponential_sum(s, starts, moments[:, 0], tail=True)

    def _binned(self, width: float) -> tuple[Array, Array] | None:
        """Each bin's first time and Σ weights (offset / width)ᵏ / k!, unless bins save little."""
        _, firsts, sizes = np.unique(self.times // width, return_index=True, return_counts=True)
        if 3 * len(firsts) > len(self.times):
            return None
        offsets = (self.times - np.repeat(self.times[firsts], sizes)) / width
        moments, terms = np.empty((len(firsts), _TAYLOR_TERMS)), self.weights
        for order in range(_TAYLOR_TERMS):
            moments[:, order] = np.add.reduceat(terms, firsts)
            terms = terms * offsets / (order + 1)
        return self.times[firsts], moments
