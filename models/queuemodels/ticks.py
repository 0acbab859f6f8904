"""Uniformization: continuous time as the ticks of a Poisson process faster than any change."""

import math

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.poisson import spread
from queuemodels.numerics.series import significant_length

MAX_TICKS = 2**22


def uniformized(arrivals: Arrivals, *, aperiodic: bool) -> tuple[float, Array]:
    """The rate of ticks, and the part of a tick that brings no arrival. A slot is one tick."""
    if arrivals.slotted:
        return 1.0, arrivals.d0
    moves = arrivals.d0 - np.diag(arrivals.d0.diagonal())
    leaving = moves.sum(axis=1) + arrivals.event_total.sum(axis=1)
    rate = float(leaving.max()) * (1.125 if aperiodic and arrivals.phases > 1 else 1.0)
    return rate, (moves + np.diag(rate - leaving)) / rate


def ticks_needed(time: Distribution, rate: float, negligible: float) -> float:
    """A number of ticks that the time all but never exceeds."""
    depth = max(negligible * 1e-10, 1e-300)
    mean = rate * time.horizon(depth)
    return mean + spread(mean, -math.log(depth)) + 1


def tick_weights(time: Distribution, rate: float, negligible: float) -> Array:
    """The pmf of the number of ticks during the time, as far as it matters."""
    needed = ticks_needed(time, rate, negligible)
    if needed > MAX_TICKS:
        raise LimitError(
            f"the arrival process may change {needed:.3g} times during one service, setup or "
            f"vacation; the limit is {MAX_TICKS:,}"
        )
    weights = time.poisson_weights(rate, int(needed))
    return weights[: significant_length(weights, negligible)]
