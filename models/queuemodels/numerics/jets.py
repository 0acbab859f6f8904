"""Taylor coefficients at z = 1 of a generating function: its binomial moments Σ cₙ C(n, r).

A jet is an array whose first axis is the order r.
"""

import math

import numpy as np

from queuemodels.arrays import Array

ORDERS = 5
"""The third moment of a queue depends on the fourth of its input."""

_STIRLING = np.array([[1.0, 0, 0], [1, 2, 0], [1, 6, 6]])


def binomials(counts: Array | float, orders: int = ORDERS) -> Array:
    """C(n, r), with the order r as the first axis. The counts may be negative."""
    table = np.ones((orders, *np.shape(counts)))
    for order in range(1, orders):
        table[order] = table[order - 1] * (counts - order + 1) / order
    return table


def jet_of(coefficients: Array, offset: int = 0) -> Array:
    """The jet of Σ coefficients[n] z^(n + offset)."""
    table = binomials(np.arange(float(offset), offset + len(coefficients)))
    return _combined(table, coefficients)


def jet_scaled(scalars: Array, jet: Array) -> Array:
    """The product of a jet of scalars and any jet."""
    lag = np.subtract.outer(np.arange(len(jet)), np.arange(len(jet)))
    return _combined(np.where(lag >= 0, scalars[lag], 0.0), jet)


def _combined(weights: Array, stack: Array) -> Array:
    flat = stack.reshape(len(stack), math.prod(stack.shape[1:]))
    return np.asarray(weights @ flat).reshape(len(weights), *stack.shape[1:])


def jet_shifted(jet: Array, places: float) -> Array:
    """The jet times z^places."""
    return jet_scaled(binomials(places, len(jet)), jet)


def jet_product(left: Array, right: Array) -> Array:
    """The product of two jets of matrices."""
    return np.stack(
        [(left[: order + 1] @ right[order::-1]).sum(axis=0) for order in range(len(left))]
    )


def raw_moments(jet: Array) -> Array:
    """The first three raw moments of a distribution with this jet."""
    return np.asarray(_STIRLING @ jet[1:4])
