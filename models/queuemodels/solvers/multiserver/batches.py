"""Where in its batch an arriving customer stands."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Arrivals
from queuemodels.numerics.convolution import convolve, padded
from queuemodels.numerics.tails import tail_sums

NEGLIGIBLE = 1e-30
"""Far below rounding, since with many servers the chance of any wait may itself be tiny."""


def places(arrivals: Arrivals, class_name: str | None = None) -> Array:
    """The rate of customers with i ahead in their batch, by i and phase; of a class, or of all."""
    table = np.zeros((1, arrivals.phases))
    for event in arrivals.events:
        ahead = np.ones(1)
        for part in event.batch:
            sizes = part.size.pmf(NEGLIGIBLE)
            if class_name in (None, part.class_name):
                chances = _sum_pmf(ahead, tail_sums(sizes[1:]))
                table = padded(table, max(len(table), len(chances)))
                table[: len(chances)] += np.outer(chances, event.matrix.sum(axis=1))
            ahead = _sum_pmf(ahead, sizes)
    return table


def found(by_phase: Array, rates: Array) -> Array:
    """The rate of customers that have n ahead of them, from the counts by arrival phase."""
    return convolve(by_phase[:, None, :], rates[:, :, None]).ravel()


def _sum_pmf(first: Array, second: Array) -> Array:
    return convolve(first[:, None, None], second[:, None, None]).ravel()
