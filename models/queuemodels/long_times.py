"""What the arrival process does over very many ticks, which a heavy tail needs."""

import math

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.jets import ORDERS, jet_scaled
from queuemodels.ticks import ticks_needed, uniformized

_MAX_LONG_TICKS = 2**20
_MANY_TICKS = 2**16
MOST_REMEMBERED = 1e-7
"""Past this, the error of taking the phase as forgotten can no longer be told."""


def too_slow_to_forget() -> LimitError:
    return LimitError(
        "a time has so long a tail, and the arrival phases or service types change so slowly, "
        "that the phase after the longest times cannot be found within the limit on the work"
    )


def is_long_remembered(arrivals: Arrivals, time: Distribution) -> bool:
    """Whether both the time's tail and the phase's memory last for very many ticks."""
    if arrivals.slotted or arrivals.phases == 1:
        return False
    rate, _ = uniformized(arrivals, aperiodic=True)
    if ticks_needed(time, rate, 1e-18) < _MANY_TICKS:
        return False
    gap = -np.sort(np.linalg.eigvals(arrivals.generator).real)[-2]
    return bool(gap * _MANY_TICKS < 46 * rate)


def ticks_to_forget(tick: Array, shares: Array, cut: int, negligible: float) -> tuple[int, float]:
    """Ticks after which `cut` customers have surely come and the first phase is forgotten.

    The second figure is how far that fails, should the limit on ticks come first. The number of
    arrivals is held to Chernoff's bound, P(N < cut) ≤ E[z^N] / z^cut.
    """
    depths = np.minimum(np.geomspace(4, 600, 6) / cut, 30.0)
    discounts = np.exp(-np.outer(np.append(0.0, depths), np.arange(len(tick))))
    matrices = np.tensordot(discounts, tick, 1)
    per_tick = float(shares @ tick.sum(axis=2).T @ np.arange(len(tick)))
    count = min(max(math.ceil(cut / per_tick), 32), _MAX_LONG_TICKS)
    while True:
        halves = np.linalg.matrix_power(matrices, count // 2)
        memory = float(abs(halves[0] - halves[0][0]).sum(axis=1).max()) ** 2
        masses = (halves[1:] @ halves[1:]).sum(axis=2).max(axis=1)
        early = float(np.exp(np.log(masses + 1e-320) + depths * cut).min())
        if max(memory, early) < max(negligible, 1e-20) or count == _MAX_LONG_TICKS:
            return count, min(memory + early, 1.0)
        count = min(count + count // 2, _MAX_LONG_TICKS)


def growth_powers(tick_jet: Array, shares: Array) -> Array:
    """The jets of (χ(z) − 1)ʲ, a row for each j, where χ(z) is the Perron root of F(z)."""
    size = len(shares)
    deviation = np.linalg.inv(np.eye(size) - tick_jet[0] + shares)
    root, vectors = np.zeros(ORDERS), [np.ones(size)]
    for order in range(1, ORDERS):
        pushed = sum(tick_jet[j] @ vectors[order - j] for j in range(1, order + 1))
        root[order] = shares @ pushed
        vectors.append(deviation @ (pushed - root[order:0:-1] @ np.array(vectors)))
    powers = [np.eye(ORDERS)[0]]
    for _ in range(1, ORDERS):
        powers.append(jet_scaled(root, powers[-1]))
    return np.array(powers)
