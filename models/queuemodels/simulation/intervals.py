"""99% intervals from the totals of batches that are long enough to be all but independent.

Every estimate is a ratio of totals, with the delta method's standard error. Student's t is widened
by the first Cornish-Fisher term for skewness (Johnson's modified t), since a queue's batch totals
lean to the right and the plain interval then falls short.
"""

import math

import numpy as np

from queuemodels.arrays import EPSILON, Array

BATCHES = 32
LEVEL = 0.99
UNSEEN = -math.log((1 - LEVEL) / 2)
"""The upper end of the interval for the mean of a Poisson count that came out as 0."""


def residuals(totals: Array, weights: Array) -> tuple[Array, Array]:
    """The ratio of the sums over the first axis, and each batch's share in its error."""
    ratio = totals.sum(axis=0) / weights.sum()
    return ratio, (totals - np.multiply.outer(weights, ratio)) / weights.sum()


def half_width(shares: Array, batches: int = BATCHES) -> Array:
    """From each batch's share in the error. `batches` counts those that hold observations."""
    from scipy.special import stdtrit

    student = float(stdtrit(batches - 1, (1 + LEVEL) / 2))
    size = abs(shares).max(axis=0)
    scaled = shares / np.where(size > 0, size, 1.0)
    squares = np.maximum((scaled * scaled).sum(axis=0), 1.0)
    lean = abs((scaled * scaled * scaled).sum(axis=0)) / squares**1.5
    # A run that missed the long excursions looks less skewed than it is: add two standard errors.
    lean += 2 * math.sqrt(6) / batches
    standard_error = size * np.sqrt(squares * batches / (batches - 1))
    return np.asarray((student + lean * (2 * student**2 + 1) / 6) * standard_error)


def ratio(totals: Array, weights: Array, unseen: float | Array = 0.0) -> tuple[Array, Array]:
    """Values and half-widths. `unseen` is what events too rare for the run could add."""
    value, shares = residuals(totals, weights)
    spread = half_width(shares, max(int(np.count_nonzero(weights)), 2))
    return value, np.hypot(spread, unseen) + 16 * EPSILON * abs(value)
