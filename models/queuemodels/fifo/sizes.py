"""The size N of a run of customers, through the generating functions that `workload` needs.

Where the j-th of the run is in service, j − 1 have been served and N − j are left. The sum over j
of E[a^(j − 1) z^(N − j); N ≥ j] is Σᵣ servedᵣ(a) leftᵣ(z), with one term for a geometric size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution, Geometric
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.jets import ORDERS, binomials, jet_of, jet_shifted
from queuemodels.numerics.tails import sums_past, tail_sums

_NEGLIGIBLE = 1e-22


@dataclass(frozen=True, eq=False)
class Functions:
    """Power series in one variable, a column for each."""

    at: Callable[[Array], Array]
    jet: Array
    first: Callable[[int], Array]
    """So many of the coefficients."""


@dataclass(frozen=True, eq=False)
class Size:
    pgf: Functions
    tail: Functions
    """Σ P(N > n) zⁿ."""
    served: Functions
    left: Functions


def size_of(distribution: Distribution) -> Size:
    if isinstance(distribution, Geometric):
        p = distribution.p
        tail = _geometric_series(p, 1.0, 0)
        return Size(_geometric_series(p, p, 1), tail, tail, _geometric_series(p, p, 0))
    pmf = distribution.pmf(_NEGLIGIBLE)
    tail = _polynomial(tail_sums(pmf[1:]))
    return Size(_polynomial(pmf), tail, _served(pmf), powers(len(pmf) - 1))


@cache
def powers(count: int) -> Functions:
    """1, z, z², …"""
    at = partial(np.vander, N=count, increasing=True)
    return Functions(at, binomials(np.arange(float(count))), lambda length: np.eye(length, count))


def _geometric_series(p: float, factor: float, power: int) -> Functions:
    """factor z^power / (1 − (1 − p) z)."""

    def first(length: int) -> Array:
        return np.append(np.zeros(power), factor * (1 - p) ** np.arange(length))[:length, None]

    return Functions(
        lambda z: (factor * z**power / (p * z + (1 - z)))[:, None],
        jet_shifted(factor / p * ((1 - p) / p) ** np.arange(ORDERS), power)[:, None],
        first,
    )


def _polynomial(coefficients: Array) -> Functions:
    def at(points: Array) -> Array:
        if len(coefficients) <= 32:
            return np.polyval(coefficients[::-1], points)[:, None]
        chunks = np.array_split(points, len(points) * len(coefficients) // 2**20 + 1)
        table = powers(len(coefficients)).at
        return np.concatenate([table(chunk) @ coefficients for chunk in chunks])[:, None]

    column = coefficients[:, None]
    return Functions(at, jet_of(column), partial(padded, column))


def _served(pmf: Array) -> Functions:
    """Σ P(N = n) a^(n − r) over n ≥ r, for r = 1, 2, …"""

    def at(points: Array) -> Array:
        table = np.zeros((len(pmf), len(points)), points.dtype)
        for left in range(len(pmf) - 1, 0, -1):
            table[left - 1] = pmf[left] + points * table[left]
        return table[:-1].T

    def first(length: int) -> Array:
        longer = padded(pmf, len(pmf) + length)
        return np.array([longer[1 + power : len(pmf) + power] for power in range(length)])

    jet = [tail_sums(pmf[1:])]
    for _ in range(1, ORDERS):
        jet.append(sums_past(jet[-1]))
    return Functions(at, np.array(jet), first)
