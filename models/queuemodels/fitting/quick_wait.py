"""An approximate mean wait under constant service, cheap enough for a search to call often.

The workload's transform v solves v(s)(sI + D₀ + diag(f(s))D₁) = s y, where y is the probability
of an empty system by phase and f the transform of a batch's work (Lucantoni, 1991). With
f(s) ≈ (1 − as)/(1 + bs), which keeps two moments, the roots that fix y are the eigenvalues of a
quadratic pencil. It is exact for Poisson batches. It steers the search, and is never reported.
"""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fitting.process import Process


def quick_waits(process: Process, loads: Array) -> Array:
    """In service times, for a process of rate 1."""
    d1, shares = process.d1, process.phase_shares
    work = np.outer(loads, process.size_moment(1))
    half_square = np.outer(loads**2, process.size_moment(2)) / 2
    empty = _empty(process, loads, work, half_square / work)
    slope = np.eye(process.phases) - work[:, :, None] * d1
    deviation = np.linalg.solve((process.d0 + d1 + shares).T, (empty - shares @ slope).T).T
    drift = (deviation * slope.sum(axis=2)).sum(axis=1)
    workload = (drift + half_square @ (shares * d1.sum(axis=1))) / (1 - loads)
    # Brumelle's formula: the workload is ρW + ρS/2, and here S = ρ.
    return np.asarray(np.maximum(workload / loads**2 - 0.5, 0.0))


def _empty(process: Process, loads: Array, work: Array, lag: Array) -> Array:
    """y is orthogonal to the null vector at each root with a positive real part."""
    size, d0, d1 = process.phases, process.d0, process.d1
    b, a = lag[:, :, None], (work - lag)[:, :, None]
    companion = np.zeros((len(loads), 2 * size, 2 * size))
    companion[:, :size, size:] = np.eye(size)
    companion[:, size:, :size] = -(d0 + d1) / b
    companion[:, size:, size:] = -(np.eye(size) + b * d0 - a * d1) / b
    roots, vectors = np.linalg.eig(companion)
    rightmost = np.argsort(roots.real, axis=1)[:, None, size:]
    nulls = np.take_along_axis(vectors[:, :size], rightmost, axis=2).transpose(0, 2, 1)
    nulls[:, 0] = 1.0  # The root at 0 gives the sum of y.
    sums = np.outer(1 - loads, np.eye(size)[0])
    return np.asarray(np.linalg.solve(nulls, sums[:, :, None])[:, :, 0].real)
