"""Anderson's acceleration of a fixed-point iteration (Journal of the ACM 12, 1965)."""

import numpy as np

from queuemodels.arrays import Array


def correction(moves: Array, changes: Array, residual: Array) -> Array:
    """The combination of earlier moves whose changes come closest to the residual.

    The first axis counts separate problems, and the second the earlier steps. A step's move is the
    difference of its images and its change that of its residuals, both over the change's norm.
    """
    if moves.shape[1] == 1:
        return np.asarray(moves[:, 0] * changes[:, 0].conj() * residual)
    adjoint = changes.conj()
    gram = adjoint @ changes.swapaxes(1, 2) + 1e-13 * np.eye(moves.shape[1])
    shares = np.linalg.solve(gram, adjoint @ residual[:, :, None])
    return np.asarray((shares.swapaxes(1, 2) @ moves)[:, 0])
