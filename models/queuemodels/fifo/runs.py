"""The ticks that a run of customers takes, from those that one customer takes."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution, Geometric
from queuemodels.numerics.series import Series, identity
from queuemodels.numerics.tails import tail_sums

NEGLIGIBLE = 1e-22


def whole_run(size: Distribution, one: Series) -> Series:
    """E[one^N] for a run of N."""
    unit = identity(one.head.shape[1], one.cut)
    if isinstance(size, Geometric):
        total = _geometric_sum(1 - size.p, one, one)
    else:
        total = _polynomial(size.pmf(NEGLIGIBLE), one, unit)
    sums = total.total.sum(axis=1, keepdims=True)
    return total.mapped(lambda stack: stack / sums)


def ahead_in_run(size: Distribution, one: Series, then: Series) -> Series:
    """Σ P(N > n) oneⁿ then: those ahead of a customer, summed over the run's customers."""
    if isinstance(size, Geometric):
        return _geometric_sum(1 - size.p, one, then)
    return _polynomial(tail_sums(size.pmf(NEGLIGIBLE)[1:]), one, then)


def _geometric_sum(ratio: float, one: Series, total: Series) -> Series:
    """(1 − q a)⁻¹ is (1 + q a)(1 + (q a)²)(1 + (q a)⁴)…"""
    power = one.scaled(ratio)
    while ratio > NEGLIGIBLE:
        total, ratio = _tidied(total + power @ total), ratio**2
        if ratio > NEGLIGIBLE:
            power = _tidied(power @ power)
    return total


def _polynomial(coefficients: Array, one: Series, then: Series) -> Series:
    powers = np.flatnonzero(coefficients)
    total = then.scaled(0.0)
    for power, gap in zip(powers[::-1], np.diff(powers, prepend=0)[::-1], strict=True):
        total = _power_times(one, int(gap), total + then.scaled(coefficients[power]))
    return total


def _power_times(factor: Series, exponent: int, total: Series) -> Series:
    while exponent:
        if exponent % 2:
            total = _tidied(factor @ total)
        if exponent := exponent // 2:
            factor = _tidied(factor @ factor)
    return total


def _tidied(series: Series) -> Series:
    """Where any tick at all is rare, the higher moments are powers of that, and as easily lost."""
    ticking = float(series.since(1).total.max())
    if not series.head.any():
        return series.windowed(0.0)
    sizes = series.head.reshape(len(series.head), -1).max(axis=1)
    ticks = np.arange(float(series.start), series.end)
    # Far down a heavy tail, the least of probabilities still count in the fourth moment.
    weights = np.maximum((ticks / max(ticks @ sizes / sizes.sum(), 1.0)) ** 4, 1e10)
    kept = np.flatnonzero(sizes * weights > NEGLIGIBLE * min(100 * ticking, 1.0) ** 4)
    low, high = (int(kept[0]), int(kept[-1]) + 1) if len(kept) else (0, 0)
    return Series(series.head[low:high], series.cut, series.start + low, series.tail)
