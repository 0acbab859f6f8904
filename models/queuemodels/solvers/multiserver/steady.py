"""The steady state, whichever chain gave it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from operator import add

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import MAX_ENTRIES
from queuemodels.numerics.jets import raw_moments
from queuemodels.numerics.series import Renewal
from queuemodels.results import Branch, Estimate, Moments, likely_length

MAX_COUNTS = 2**23
_TAIL = 1e-21
"""The share of a queue's mass that is left out, too small to show in its third moment."""


@dataclass(frozen=True, eq=False)
class Steady:
    by_phase: Array
    """The probability of each count and arrival phase."""
    relative: float
    """The relative error of each."""
    neglected: float
    """The probability that was dropped, with an allowance for its effect."""
    departing: Callable[[], Array] | None = None
    """The rate of services that end and leave each count, where the chain has them."""
    diagnostics: dict[str, dict[str, float]] = field(default_factory=dict)

    def estimate(self, value: float, size: float = 1.0) -> Estimate:
        """A ratio of sums over the counts, to which any one count adds at most `size`."""
        return Estimate(float(value), float(2 * self.relative * value + self.neglected * size))


@dataclass(frozen=True, eq=False)
class Stays:
    """What becomes of the admitted customers of one class, or of all."""

    waited: Callable[[], float]
    """The rate of those who wait and are served."""
    gave_up: Callable[[], float]
    """The rate of those who abandon."""
    time: Callable[[int, Callable[[], Estimate] | None], Branch]
    """WAITING or SOJOURN, given its mean where that is known."""


WAITING, SOJOURN = 0, 1


def whole_tail(upper: Renewal, counts_per_level: int = 1) -> Array:
    """The levels of an unbounded queue, as far as they matter to its moments."""
    jet = upper.jet.sum(axis=(1, 2))
    size = upper.feedback.head.shape[1]
    if jet[0] < 1e-290:
        return np.zeros((1, size))
    limit = min(MAX_COUNTS // counts_per_level, MAX_ENTRIES // size)
    length = max(likely_length(raw_moments(jet / jet[0]), _TAIL), upper.source.end + 8)
    length = min(length, limit)
    while True:
        table = upper.coefficients(length, fast=False)[:, 0]
        masses = table.sum(axis=1)
        # A batch may jump over the last few levels.
        last = masses[-max(length // 32, min(upper.feedback.end, length // 2)) :].sum()
        if last < 1e3 * _TAIL * jet[0] and masses.sum() > 0.999 * jet[0]:
            return table
        if length == limit:
            raise LimitError(
                f"the queue reaches past {limit * counts_per_level:,} customers, which is the "
                f"limit for several servers at {size // counts_per_level:,} phases"
            )
        length = min(2 * length, limit)


def moments_with_service(waiting: list[Estimate], service: Distribution | None) -> Moments:
    """Of a wait with these raw moments, plus an independent service if there is one."""
    if service is None:
        return Moments.from_raw(*waiting)
    own = [Estimate(1.0, 0.0), *waiting]

    def moment(order: int) -> Estimate:
        if math.isinf(service.moment(order)):
            return Estimate(math.inf, 0.0)
        terms = (
            own[k].scaled(math.comb(order, k) * service.moment(order - k), 16 * EPSILON)
            for k in range(order + 1)
        )
        return reduce(add, terms)

    return Moments.from_raw(*map(moment, (1, 2, 3)))
