"""The error of a wait's moments where a Taylor series stands in for a time's transform.

The workload's balance equation is singular near each eigenvalue of the phases' generator. With the
true transforms its two sides vanish there together. With a series they miss by its remainder, which
leaves a faint pole, and every circle round that pole gives the same wrong moments.
"""

import math

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution
from queuemodels.solvers.embedded.cycle import Cycle
from queuemodels.solvers.embedded.discount import HIGHEST_DEGREE, SHRINKING

_FACTORIALS = np.array([1.0, 1, 2, 6])


def false_pole_errors(cycle: Cycle, radii: Array) -> Array:
    """By circle around 0 and by order of the moment."""
    queue = cycle.queue
    if cycle.size == 1 or queue.slotted or queue.capacity is not None:
        return np.zeros((len(radii), len(_FACTORIALS)))
    clock, service = cycle.clock, cycle.regimes[-1].service
    rates = np.arange(len(clock.coefficients)) @ clock.coefficients.sum(axis=2) * clock.rate
    loads = rates * service.moment(1)
    # A phase that drains at the rate d has its pole at about its eigenvalue over d.
    slowest, fastest = max(abs(1 - loads).min(), 1e-12), max(loads.max(), 1.0)
    decays = np.sort(abs(np.linalg.eigvals(queue.arrivals.generator)))[1:]
    if cycle.types > 1:
        changes = np.sort(abs(1 - np.linalg.eigvals(service.transitions)))[1:]
        decays = np.append(decays, changes * queue.arrivals.rate)
        slowest, fastest = 1e-12, max(time.mean for time in cycle.stages) * rates.max() + 1
    enclosed = np.where(decays / fastest < 2 * radii[:, None], decays, 0.0).max(axis=1)
    poles = np.minimum(enclosed / slowest, radii)
    remainders = np.max([_remainder(poles, radii, time) for time in cycle.stages], axis=0)
    weight = 2 * rates.max() / (1 - queue.load)
    powers = np.where(poles > 0, poles, np.inf)[:, None] ** -np.arange(4.0)
    return np.asarray(weight * (remainders * (poles > 0))[:, None] * _FACTORIALS * powers)


def pole_reach(cycle: Cycle) -> float:
    """The 1/s at which a term of a time's series outweighs the spare capacity, and makes a pole."""
    queue = cycle.queue
    weight = cycle.clock.rate / (1 - queue.load if queue.capacity is None else 1.0)
    moments = ((k, time.moment(k)) for time in cycle.stages for k in (2, 3, 4))
    terms = ((k, weight * each / math.factorial(k)) for k, each in moments)
    return float(max((term ** (1 / (k - 1)) for k, term in terms if term < 1e290), default=0.0))


def _remainder(poles: Array, radii: Array, time: Distribution) -> Array:
    """Of the series of (1 − E e^(−sX))/s: at most any term up to the first that a circle omits."""
    moments = ((k, time.moment(k)) for k in range(1, HIGHEST_DEGREE + 1))
    series = np.array([each / math.factorial(k) for k, each in moments if each < 1e290])
    terms = series * poles[:, None] ** np.arange(len(series))
    is_kept = np.cumprod(series[4:] * radii[:, None] < SHRINKING * series[3:-1], axis=1)
    terms[:, 5:] = np.where(is_kept[:, :-1], terms[:, 5:], np.inf)
    return np.asarray(terms.min(axis=1))
