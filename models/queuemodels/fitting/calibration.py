"""Adjusting a fit, as little as will do, until it predicts the waits of the replayed log.

Likelihood weighs every gap alike, but a queue is made by the few longest busy spells. A Markov
chain also gives them geometric lengths, which overstates the wait under a regular cycle.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from queuemodels.arrays import Array
from queuemodels.fitting.em import normalised
from queuemodels.fitting.process import Process
from queuemodels.fitting.quick_wait import quick_waits

LOADS = np.array([0.3, 0.5, 0.6, 0.7, 0.8, 0.9])
NEGLIGIBLE_WAIT = 0.05
"""In service times. It is added to both waits before they are compared."""

# A log is too short to show the steady state at 0.9, and few queues matter at 0.3.
_LOAD_WEIGHTS = np.array([0.25, 1.2, 0.7, 1, 1.2, 0.25])
_VARIABILITY_WEIGHT = 0.5
# The price of changing, by a factor of e: a state's mean gap; the odds of staying in it; the odds
# of entering it; and the odds of staying in every state at once, which changes the least else.
_PRICES = (0.25, 0.06, 0.06, 0.03)
_MOST_STEPS = 15
_LARGEST_CHANGE = 8.0


@dataclass(frozen=True, eq=False)
class Target:
    waits: Array
    """At each of `LOADS`, in service times."""
    variability: float


@dataclass(frozen=True, eq=False)
class Calibrated:
    process: Process
    cost: float
    """The weighted squares of the log misses and of the changes."""


def log_misses(predicted: Array, replayed: Array) -> Array:
    return np.asarray(np.log((predicted + NEGLIGIBLE_WAIT) / (replayed + NEGLIGIBLE_WAIT)))


def calibrated(process: Process, target: Target) -> Calibrated:
    states = len(process.orders)
    prices = np.repeat(_PRICES, [states, states, states, 1])

    def residuals(changes: Array) -> Array:
        return np.concatenate([_misses(_changed(process, changes), target), prices * changes])

    if states == 1:
        return Calibrated(process, float(np.sum(_misses(process, target) ** 2)))
    found = least_squares(
        residuals,
        np.zeros(len(prices)),
        bounds=(-_LARGEST_CHANGE, _LARGEST_CHANGE),
        x_scale=0.02 / prices,
        ftol=0.01,
        max_nfev=_MOST_STEPS,
        jac=partial(_slopes, process, target, prices),
    )
    return Calibrated(_changed(process, found.x), 2 * float(found.cost))


def _slopes(process: Process, target: Target, prices: Array, changes: Array) -> Array:
    """By differences wide enough to stand clear of the rounding of a slow chain's roots."""
    step = 1e-3
    points = changes + step * np.eye(len(changes) + 1, len(changes), -1)
    misses = np.array([_misses(_changed(process, point), target) for point in points])
    return np.vstack([(misses[1:] - misses[0]).T / step, np.diag(prices)])


def _misses(process: Process, target: Target) -> Array:
    waits = _LOAD_WEIGHTS * log_misses(quick_waits(process, LOADS), target.waits)
    variability = np.log((1 + process.variability) / (1 + target.variability))
    return np.append(waits, _VARIABILITY_WEIGHT * variability)


def _changed(process: Process, changes: Array) -> Process:
    lengths, staying, entering = changes[:-1].reshape(3, -1)
    odds = np.exp(np.diag(staying + changes[-1]) + entering * (1 - np.eye(len(staying))))
    changed = replace(
        process,
        means=process.means * np.exp(lengths),
        transitions=normalised(process.transitions * odds),
    )
    return changed.at_unit_rate()
