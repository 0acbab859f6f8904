"""The discounted matrix G(s) at many points, by sweeps with Anderson's acceleration.

For Re s > 0 it is the only solution whose rows sum to at most 1 in modulus, and every iterate is
kept among such matrices, so the sweeps cannot settle on another.
"""

from collections.abc import Callable

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError
from queuemodels.numerics.anderson import correction
from queuemodels.solvers.embedded.passages.algebra import Work

_DEPTH = 8
_MOST_SWEEPS = 600
_PATIENCE = 4

Sweep = Callable[[Array, Array], Array]
"""From the matrices at some of the points, and the indices of those, to better matrices."""


def fixed_point(sweep: Sweep, points: int, size: int, rounding: Array, work: Work) -> Array:
    """`rounding` has, by point, the change in a sweep that may be only its own error."""
    depth = 1 if size == 1 else min(size**2, _DEPTH)
    best = np.zeros((points, size**2), complex)
    least, stalled = np.full(points, np.inf), np.zeros(points, int)
    active, guess = np.arange(points), best.copy()
    image, residual = guess, guess
    moves, changes = np.zeros((2, points, depth, size**2), complex)
    work.hold(points, 2 * depth * size**2)
    for count in range(_MOST_SWEEPS):
        work.charge(len(active) * (2e-7 + depth * (2e-7 + 1.5e-8 * size**2)), overhead=1e-4)
        swept = sweep(guess.reshape(-1, size, size), active).reshape(len(active), -1)
        if count:
            slot = (count - 1) % depth
            change = swept - guess - residual
            norms = np.linalg.norm(change, axis=1, keepdims=True) + 1e-150
            moves[:, slot], changes[:, slot] = (swept - image) / norms, change / norms
        image, residual = swept, swept - guess
        missed = abs(residual).max(axis=1) / (abs(image).max(axis=1) + 1e-290)
        better = missed < least[active]
        stalled[active] = np.where(missed < least[active] / 2, 0, stalled[active] + 1)
        best[active[better]], least[active[better]] = image[better], missed[better]
        at_floor = least[active] * abs(image).max(axis=1) <= rounding[active]
        going = (missed > 4 * EPSILON) & ~(at_floor & (stalled[active] >= _PATIENCE))
        if not going.any():
            return best.reshape(points, size, size)
        if not going.all():
            active, image, residual = active[going], image[going], residual[going]
            moves, changes = moves[going], changes[going]
        guess = _within_bounds(image - correction(moves, changes, residual), size)
    raise LimitError(f"the discounted matrix G did not converge in {_MOST_SWEEPS} sweeps")


def _within_bounds(flat: Array, size: int) -> Array:
    rows = flat.reshape(len(flat), size, size)
    return np.asarray(rows / np.maximum(abs(rows).sum(axis=2, keepdims=True), 1.0)).reshape(
        flat.shape
    )
