"""Sums of a sequence's far end, added from the smallest terms up, along the first axis."""

import numpy as np

from queuemodels.arrays import Array


def tail_sums(terms: Array) -> Array:
    """The sum from each term on."""
    return np.cumsum(terms[::-1], axis=0)[::-1]


def sums_past(terms: Array) -> Array:
    """The sum of what follows each term, which is 0 for the last."""
    return np.concatenate([tail_sums(terms[1:]), np.zeros_like(terms[:1])])
