"""Inversion of a function that is smooth between the points of a lattice, after den Iseger.

Let the period hold L cells, and let u in [0, 1) be the place within a cell. The terms n + jL of
the Fourier series, over all j, are the Fourier coefficients in u of the sum over the cells of
f(t) e^(−sₙt). That sum is smooth in u whatever f does at the cells' ends, so a polynomial fitted to
a few of the coefficients gives it, at the ends too.
"""

from decimal import Decimal, localcontext
from functools import cache

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.bromwich import Approximation, Line
from queuemodels.numerics.lattice import ROUNDING

_POSITIVE_ALIASES = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 21, 60])
ALIASES = np.concatenate([-_POSITIVE_ALIASES[::-1], [0], _POSITIVE_ALIASES])
"""Neighbours tell the inside of a cell, and far ones its ends."""

_FINE, _COARSE = 24, 17
_FIT_FACTOR = 4.0
_PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459230781640628")


def _legendre_spectrum(alias: int) -> Array:
    """∫ Pₘ(2u − 1) e^(−2πi alias u) du over the cell, for each degree m."""
    if alias == 0:
        return np.eye(1, _FINE).ravel()
    # These are spherical Bessel functions, whose recurrence loses some 40 digits.
    with localcontext(prec=75):
        angle = _PI * alias
        bessel = [Decimal(0), -1 / angle]
        for degree in range(1, _FINE - 1):
            bessel.append((2 * degree + 1) / angle * bessel[-1] - bessel[-2])
    return np.array([(1, -1j, -1, 1j)[m % 4] * float(value) for m, value in enumerate(bessel)])


@cache
def _fit(size: int) -> Array:
    """The least-squares map from the aliases to `size` Legendre coefficients, padded with zeros."""
    spectra = np.array([_legendre_spectrum(alias)[:size] for alias in ALIASES.tolist()])
    weights, norms = np.sqrt(np.gradient(ALIASES)), np.sqrt(2 * np.arange(size) + 1)
    fit = norms[:, None] * np.linalg.pinv(weights[:, None] * spectra * norms) * weights
    fit += (np.eye(size) - fit @ spectra) @ fit
    return np.vstack([fit, np.zeros((_FINE - size, len(ALIASES)))])


class CellSeries:
    """A line whose period is an odd number of cells. Fits within `negligible` count as settled."""

    def __init__(self, line: Line, cells: int, negligible: float) -> None:
        self.line, self._cells, self._negligible = line, cells, negligible
        self.indices = np.arange(cells // 2 + 1)[:, None] + cells * ALIASES

    def at(self, times: Array, columns: Array) -> Approximation:
        line = self.line
        terms = line.terms(self.indices, columns)
        terms[1:] *= 2
        places = times / line.period * self._cells
        within = np.maximum(places - np.floor(places * (1 + ROUNDING)), 0.0)
        legendre = np.polynomial.legendre.legvander(2 * within - 1, _FINE - 1)
        sums = line.sums(times, terms.reshape(len(terms), -1)).reshape(len(times), -1, len(columns))
        values = np.einsum("ta,tak->tk", legendre @ _fit(_FINE), sums).real
        change = abs(((_fit(_FINE) - _fit(_COARSE)) @ sums).real).sum(axis=1)

        # An alias weighs most at the cell's ends, unless it is one of the first, which weigh 1.
        weights = np.maximum(abs(_fit(_FINE).sum(axis=0)), 1.0)
        sizes = (weights[:, None] * abs(terms)).reshape(-1, len(columns))
        floor = line.rounding(times, sizes, self.indices.ravel()) + line.aliasing(columns)

        # A thin layer at a cell's end changes the fit by its area, and the value by its height.
        nearness = 1 / (_COARSE**2 * np.maximum(np.minimum(within, 1 - within), 1e-15))
        layer = nearness[:, None] * np.maximum(change - floor - self._negligible, 0.0)
        return Approximation(values, _FIT_FACTOR * (change + layer), floor)
