"""Sparse linear algebra on Markov chains, refined in extended precision."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from .errors import NoSteadyState


def generator(moves, exits=0):
    """The generator with these off-diagonal entries, in extended precision.

    The diagonal is rebuilt from the rest, so a slotted chain's P gives P - I.
    """
    moves = sparse.csr_array(moves, dtype=np.longdouble)
    moves = moves - sparse.diags_array(moves.diagonal())
    return sparse.csr_array(moves - sparse.diags_array(moves.sum(axis=1) + exits))


def factorize(matrix):
    # States are in order of level, so the matrix is banded; an M-matrix needs no pivoting.
    return splu(sparse.csc_array(matrix, dtype=float), permc_spec="NATURAL", diag_pivot_thresh=0)


def stationary(moves):
    """The stationary vector of a chain with one closed class, by inverse iteration.

    Pinning one state's probability instead would fail wherever that state is rare.
    """
    members = _only_closed_class(sparse.csr_array(moves))
    flow = generator(sparse.csr_array(moves)[members][:, members]).T
    shift = 1e-11 * (float(abs(flow).max()) or 1)
    factors = factorize(shift * sparse.eye_array(len(members)) - flow)
    vector = np.zeros(len(members), np.longdouble)
    vector[0] = 1
    for _ in range(60):
        better = vector + factors.solve((flow @ vector).astype(float))
        better /= better.sum()
        vector, step = better, better - vector
        # Rare states must settle too: a busy period is the reciprocal of their probability.
        if np.all(np.abs(step) <= 1e-14 * vector + 1e-290):
            break
    else:
        raise ArithmeticError("inverse iteration did not converge")
    result = np.zeros(moves.shape[0])
    result[members] = np.maximum(vector, 0)
    return result


def stationary_below(cut, moves, counts):
    """The stationary vector where every move to a count above `cut` is suppressed.

    Clipping such moves instead could join classes that the true chain keeps apart.
    """
    below = np.flatnonzero(counts <= cut)
    # A state from which every path crosses the cut would be a trap.
    kept = below[reachable(moves[below][:, below].T, counts[below] <= cut // 2)]
    vector = np.zeros(len(counts))
    vector[kept] = stationary(moves[kept][:, kept])
    return vector


def refined_solution(matrix, factors, right_side):
    solution = np.zeros(len(right_side), np.longdouble)
    for _ in range(20):
        step = factors.solve((right_side - matrix @ solution).astype(float))
        solution += step
        if np.abs(step).max() <= 1e-13 * np.abs(solution).max():
            return solution
    raise ArithmeticError("the system is too ill-conditioned to solve to full accuracy")


def reachable(moves, start):
    """The indices of the states that the chain can visit from the support of `start`."""
    sources = np.flatnonzero(start)
    steps = csgraph.dijkstra(moves > 0, indices=sources, min_only=True, unweighted=True)
    return np.flatnonzero(np.isfinite(steps))


def _only_closed_class(moves):
    edges = moves > 0
    count, labels = csgraph.connected_components(edges, connection="strong")
    source, target = (labels[ends] for ends in edges.nonzero())
    closed = np.setdiff1d(np.arange(count), source[source != target])
    if len(closed) > 1:
        raise NoSteadyState(f"the chain has {len(closed)} closed classes")
    return np.flatnonzero(labels == closed[0])
