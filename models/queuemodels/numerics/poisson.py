"""Poisson probabilities that stay accurate for large means.

The saddle-point form is that of C. Loader, "Fast and accurate computation of binomial
probabilities" (2000).
"""

import math

import numpy as np

from queuemodels.arrays import Array

_WHOLE_TABLE = 200_000
_STIRLING_SERIES = (-691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def spread(mean: float, depth: float = 50.0) -> float:
    """A distance from the mean past which a Poisson count has probability under e^-depth."""
    return math.sqrt(2 * depth * mean) + 2 * depth / 3


def mean_past(count: float) -> float:
    """A mean from which on a Poisson count is all but surely above `count`."""
    return (math.sqrt(count + 50) + math.sqrt(50)) ** 2


def poisson_pmf(counts: Array, means: Array) -> Array:
    """e^-mean mean^count / count!, broadcast. The counts need not be whole."""
    return np.asarray(np.exp(log_poisson_pmf(counts, means)))


def log_poisson_pmf(counts: Array, means: Array) -> Array:
    positive = np.where(counts > 0, counts, 1.0)
    excess = (means - positive) / positive
    with np.errstate(divide="ignore"):
        log_ratio = np.where(abs(excess) < 0.5, np.log1p(excess), np.log(means / positive))
    return np.where(counts > 0, positive * (log_ratio - excess) - _log_peak(positive), -means)


def _log_peak(counts: Array) -> Array:
    """log(k! e^k / k^k)."""
    large = np.maximum(counts, 12.0)
    peak = np.asarray(
        0.5 * np.log(2 * np.pi * large) + np.polyval(_STIRLING_SERIES, large**-2) / large
    )
    small = counts < 12
    peak[small] = [math.log(math.gamma(k + 1) * math.exp(k) / k**k) for k in counts[small].tolist()]
    return peak


def poisson_mixture(means: Array, weights: Array, count: int) -> Array:
    """Σ weights[i] P(Poisson(means[i]) = k) for k < count. The means increase."""
    if len(means) * count <= _WHOLE_TABLE:
        return np.asarray(weights @ poisson_pmf(np.arange(float(count)), means[:, None]))
    total = np.zeros(count, weights.dtype)
    start = 0
    while start < len(means):
        width = spread(means[start])
        stop = min(int(np.searchsorted(means, means[start] + width / 2)), start + 256)
        low = max(0, int(means[start] - width))
        high = min(count, int(means[stop - 1] + spread(means[stop - 1])) + 1)
        if low >= count:
            break
        table = poisson_pmf(np.arange(float(low), high), means[start:stop, None])
        total[low:high] += weights[start:stop] @ table
        start = stop
    return total
