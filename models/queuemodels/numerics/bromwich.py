"""A transform's values on one vertical line, and the filtered Fourier series that they give.

With sₙ = (damping + 2πin) / period, Σ F(sₙ) e^(sₙt) / period over all n is f(t) plus the aliases
e^(−j damping) f(t + j period). Its partial sums are averaged under a smooth window, which cancels
what jumps and kinks at a distance from t add to them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.tails import tail_sums

Transform = Callable[[Array], Array]
"""From complex s[n] to the transforms [n, k] of k real functions."""

_WINDOW_DEPTH = 32.0
_BAND_FACTOR = 10.0
"""A jump of size J at t puts at least J / 6.2 into the band. The rest is for crowded jumps."""
_BAND_TOP = 0.55
"""The share of the terms past which the band may miss a lone frequency."""
_TABLE_ENTRIES = 2**18


@dataclass(frozen=True, eq=False)
class Approximation:
    """Values [time, column], the error that more terms would lessen, and the error that stays."""

    values: Array
    truncation: Array
    floor: Array


class Line:
    """The terms F(sₙ) / period of the series, each evaluated once."""

    def __init__(self, transform: Transform, period: float, damping: float, noise: float) -> None:
        self.period, self.damping, self.noise = period, damping, noise
        self._transform = transform
        self._indices = np.zeros(0, int)
        self._terms = np.zeros((0, 0), complex)

    def missing(self, indices: Array) -> Array:
        wanted = _distinct(abs(indices).ravel())
        return np.setdiff1d(wanted, self._indices, assume_unique=True)

    def fetch(self, missing: Array) -> None:
        if not len(missing):
            return
        terms = self._transform((self.damping + 2j * np.pi * missing) / self.period) / self.period
        known = np.concatenate([self._indices, missing])
        order = np.argsort(known)
        self._terms = np.vstack([self._terms.reshape(-1, terms.shape[1]), terms])[order]
        self._indices = known[order]

    def terms(self, indices: Array, columns: Array) -> Array:
        """Terms that have been fetched, [*indices, column]."""
        terms = self._terms[np.searchsorted(self._indices, abs(indices))[..., None], columns]
        return np.where(indices[..., None] < 0, terms.conj(), terms)

    def sums(self, times: Array, terms: Array) -> Array:
        """Σ terms[n] e^(sₙt) over n from 0, for each time."""
        side = math.isqrt(len(terms)) + 1
        turns, step = 2j * np.pi * np.arange(side), max(_TABLE_ENTRIES // len(terms), 1)
        parts = []
        for start in range(0, len(times), step):
            shares = times[start : start + step, None] / self.period
            strides = np.exp(shares * (self.damping + side * turns))
            waves = strides[:, :, None] * np.exp(shares * turns)[:, None, :]
            parts.append(waves.reshape(len(shares), -1)[:, : len(terms)] @ terms)
        return np.concatenate(parts)

    def rounding(self, times: Array, sizes: Array, indices: Array) -> Array:
        """The noise in a sum of terms of these sizes [n, column]."""
        shares = times[:, None] / self.period
        # Rounding turns each term by an angle that grows with its frequency, and at random.
        turned = np.sqrt(((sizes * abs(indices)[:, None]) ** 2).sum(axis=0))
        noise = self.noise * sizes.sum(axis=0) + 4 * np.pi * EPSILON * shares * turned
        return np.asarray(np.exp(self.damping * shares) * noise)

    def aliasing(self, columns: Array) -> Array:
        """For a function at most 1 in size, or at most linear in growth."""
        early_mean = self.damping * abs(self._terms[0, columns])
        return np.asarray(math.exp(-self.damping) * (1.01 + 2 * self.damping * early_mean))


def _distinct(indices: Array) -> Array:
    """`np.unique`, which hashes whole numbers and is far slower than this."""
    ordered = np.sort(indices)
    return np.asarray(ordered[np.diff(ordered, prepend=-1) > 0])


@cache
def _window(length: int) -> Array:
    """A bump of height 1 whose Fourier transform is e^−_WINDOW_DEPTH outside a narrow lobe."""
    places = (2 * np.arange(length) + 1) / length - 1
    return np.asarray(np.exp(_WINDOW_DEPTH * (np.sqrt(1 - places**2) - 1)))


@cache
def _filters(count: int) -> tuple[Array, Array]:
    """The weights of the terms in the value, and in its difference from a coarser one."""
    shift = count // 4
    window = _window(count - shift)
    falling = tail_sums(window)
    fine = 2 * np.append(np.ones(shift), falling / falling[0])
    band = fine - 2 * np.append(falling / falling[0], np.zeros(shift))
    fine[0] = 1.0
    return fine, band


def highest_seen(count: int, period: float) -> float:
    """The frequency, in cycles, above which a series of `count` terms needs a probe."""
    return _BAND_TOP * count / period


class FilteredSeries:
    """The first `count` terms. `probes` are higher frequencies at which f may still ripple."""

    def __init__(self, line: Line, count: int, probes: list[float]) -> None:
        self.line, self._count = line, count
        width = count - count // 4
        starts = sorted({round(each * line.period) - width // 2 for each in probes})
        self._probes = [start + np.arange(width) for start in starts]
        self.indices = _distinct(np.concatenate([np.arange(count), *self._probes]))

    def at(self, times: Array, columns: Array) -> Approximation:
        line, indices = self.line, np.arange(self._count)
        terms = line.terms(indices, columns)
        fine, band = _filters(self._count)
        # The band's modulus has no zero at a jump or a kink, but those of several kinks may
        # cancel at one time. They do not also cancel a little to either side.
        aside = np.exp(4j * np.pi * indices / self._count)
        weights = np.stack([fine, band, band * aside, band / aside], axis=1)
        sums = line.sums(times, (weights[:, :, None] * terms[:, None]).reshape(len(terms), -1))
        sums = sums.reshape(len(times), -1, len(columns))
        unresolved = abs(sums[:, 1:]).max(axis=1)
        for probe in self._probes:
            ripple = 2 * _window(len(probe))[:, None] * line.terms(probe, columns)
            unresolved += abs(line.sums(times, ripple))
        floor = line.rounding(times, fine[:, None] * abs(terms), indices) + line.aliasing(columns)
        return Approximation(sums[:, 0].real, _BAND_FACTOR * unresolved, floor)
