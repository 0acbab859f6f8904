"""Functions of many small matrices whose spectra lie in the disc |z − θ| ≤ θ, by eigenvectors.

A matrix N that is all but defective is replaced by copies N + εωᵏ N E N/θ around a circle. Those
have good eigenvectors, and the mean of an analytic function over them is its value at N but for a
term in ε⁸. An eigenvalue z moves by about ε|z|²/θ, which in that disc is small beside Re z.
"""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import UnavailableError

NOISE = 1e-12
"""The error of a function that is at most 1 in size."""

_COPIES = 8
_RADIUS = 1 / 64
_WELL_CONDITIONED = 300.0
_WORST_CONDITION = 3e4


class Spectra:
    """Copies `right @ diag(values) @ left`, of which each belongs to the matrix `owners[copy]`."""

    def __init__(self, matrices: Array, radius: float) -> None:
        values, right, left = _decomposed(matrices)
        poor = ~(_condition(left) <= _WELL_CONDITIONED)
        self._counts = np.where(poor, _COPIES, 1)
        self.owners = np.repeat(np.arange(len(matrices)), self._counts)
        self.firsts = np.cumsum(self._counts) - self._counts
        values, self.right, self.left = values[self.owners], right[self.owners], left[self.owners]
        if poor.any():
            rows = poor[self.owners]
            copies = _copies(matrices[poor], radius)
            values[rows], self.right[rows], self.left[rows] = _decomposed(copies)
        # Rounding can put an eigenvalue at 0 on the side where no transform is defined.
        self.values = np.maximum(values.real, 0.0) + 1j * values.imag

    def require_accurate(self) -> None:
        if not _condition(self.left).max() <= _WORST_CONDITION:
            raise UnavailableError("the arrival phases give a matrix too close to a defective one")

    def mean(self, by_copy: Array) -> Array:
        counts = self._counts.reshape(-1, *[1] * (by_copy.ndim - 1))
        return np.asarray(np.add.reduceat(by_copy, self.firsts) / counts)


def _decomposed(matrices: Array) -> tuple[Array, Array, Array]:
    if matrices.shape[1] == 1:
        return matrices[:, 0], np.ones_like(matrices), np.ones_like(matrices)
    # The first Newton step has the same matrix, or the same copies, at every point.
    if len(matrices) > _COPIES and (matrices[_COPIES:] == matrices[:-_COPIES]).all():
        repeats = np.arange(len(matrices)) % _COPIES
        values, right, left = _decomposed(matrices[:_COPIES])
        return values[repeats], right[repeats], left[repeats]
    values, right = np.linalg.eig(matrices)
    singular = np.linalg.slogdet(right)[1] < -300
    left = np.full_like(right, np.inf)
    left[~singular] = np.linalg.inv(right[~singular])
    return values, right, left


def _condition(left: Array) -> Array:
    """The right eigenvectors have length 1."""
    return np.asarray(abs(left).max(axis=(1, 2)))


def _copies(matrices: Array, radius: float) -> Array:
    size = matrices.shape[1]
    mixing = np.exp(2j * np.pi * np.random.default_rng(0).random((size, size))) / np.sqrt(size)
    steps = _RADIUS * np.exp(2j * np.pi * np.arange(_COPIES) / _COPIES)[:, None, None]
    direction = matrices @ mixing @ matrices / radius
    return np.asarray(matrices[:, None] + steps * direction[:, None]).reshape(-1, size, size)
