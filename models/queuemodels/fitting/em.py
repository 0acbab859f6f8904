"""Baum and Welch's EM for a `Process`, with scaled forward and backward passes (Rabiner, 1989).

The log is cut into short blocks that are all stepped at once. Each block takes the vectors at its
ends from its neighbours' previous iteration. The last block leads to the first, so that a rate
that drifts one way still gives a chain that returns, with the right share of time in each state.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from queuemodels.arrays import Array
from queuemodels.fitting.batch_sizes import BatchSizes
from queuemodels.fitting.process import FASTEST, Process
from queuemodels.numerics.markov import reachable
from queuemodels.progress import Advance

_BLOCK = 96
_BLOCKS_AT_ONCE = 512
_SETTLED = 2e-6
"""The change in log-likelihood, for each gap, at which to stop."""
_TRACE = 1e-6
"""A count added to everything, so that nothing becomes impossible."""
_UNSEEN = 0.02
"""A transition that is expected fewer times than this in the whole log is dropped."""


@dataclass(frozen=True, eq=False)
class Estimate:
    process: Process
    log_likelihood: float


@dataclass
class _Expected:
    moves: Array
    visits: Array
    time: Array
    sizes: Array
    log_likelihood: float = 0.0


def estimate(
    start: Process, pauses: Array, sizes: BatchSizes, iterations: int, advance: Advance
) -> Estimate:
    passes = _Passes(pauses, sizes, len(start.orders))
    process, previous, left = start, -np.inf, iterations
    while True:
        expected = passes.expected(process)
        process = _maximised(process, expected, sizes)
        left -= 1
        advance(1)
        if not left or abs(expected.log_likelihood - previous) < _SETTLED * len(pauses):
            advance(left)
            return Estimate(_pruned(process, expected).at_unit_rate(), expected.log_likelihood)
        previous = expected.log_likelihood


def _maximised(process: Process, expected: _Expected, sizes: BatchSizes) -> Process:
    means = (expected.time + _TRACE * process.means) / (expected.visits + _TRACE)
    shares = process.size_shares
    if sizes.are_linked:
        shares = normalised(expected.sizes @ sizes.splits + _TRACE * sizes.pooled)
    return replace(
        process,
        means=np.maximum(means, process.orders / FASTEST),
        transitions=normalised(expected.moves + _TRACE),
        size_shares=shares,
    )


def _pruned(process: Process, expected: _Expected) -> Process:
    moves = np.where(expected.moves > _UNSEEN, expected.moves, 0.0)
    if not (moves.any(axis=1).all() and reachable(moves).all()):
        return process
    shares = process.size_shares
    if process.has_linked_sizes:
        least = np.minimum(_UNSEEN / expected.visits, 1e-3)[:, None]
        shares = normalised(np.where(shares > least, shares, 0.0))
    return replace(process, transitions=normalised(moves), size_shares=shares)


def normalised(rows: Array) -> Array:
    return np.asarray(rows / rows.sum(axis=-1, keepdims=True))


def erlang_log_density(times: Array, orders: Array, means: Array) -> Array:
    rates = orders / means
    constant = orders * np.log(rates) - gammaln(orders)
    return np.asarray(constant + (orders - 1) * np.log(times) - rates * times)


class _Passes:
    """Arrays go by step in the block, then state, then block."""

    def __init__(self, pauses: Array, sizes: BatchSizes, states: int) -> None:
        self._sizes = sizes
        blocks = -(-len(pauses) // _BLOCK)
        steps = -(-len(pauses) // blocks)

        def folded(values: Array, filler: float) -> Array:
            padded = np.pad(values, (0, blocks * steps - len(values)), constant_values=filler)
            return np.ascontiguousarray(padded.reshape(blocks, steps).T)

        self._pauses, self._kinds = folded(pauses, 1), folded(sizes.kinds, 0)
        self._is_real = folded(np.ones(len(pauses), bool), False)
        self._before = np.full((states, blocks), 1 / states)
        self._after = np.ones((states, blocks))

    def expected(self, process: Process) -> _Expected:
        states, blocks = self._before.shape
        by_size = np.zeros((states, len(self._sizes.splits)))
        total = _Expected(np.zeros((states, states)), np.zeros(states), np.zeros(states), by_size)
        for first in range(0, blocks, _BLOCKS_AT_ONCE):
            self._add(total, process, slice(first, first + _BLOCKS_AT_ONCE))
        self._before = np.roll(self._before, 1, axis=1)
        self._after = np.roll(self._after, -1, axis=1)
        return total

    def _add(self, total: _Expected, process: Process, some: slice) -> None:
        likelihoods, log_scale = self._likelihoods(process, some)
        forward, scales = _forward(process.transitions, likelihoods, self._before[:, some])
        likelihoods /= scales[:, None]
        after = self._after[:, some] / (self._after[:, some] * forward[-1]).sum(axis=0)
        backward = _backward(process.transitions, likelihoods, after)
        self._before[:, some], self._after[:, some] = forward[-1], backward[0]
        likelihoods *= backward[1:]
        flows = forward[:-1] @ likelihoods.transpose(0, 2, 1)
        total.moves += process.transitions * flows.sum(axis=0)
        total.log_likelihood += log_scale + float(np.log(scales).sum())
        posterior = forward[1:] * backward[1:] * self._is_real[:, None, some]
        total.visits += posterior.sum(axis=(0, 2))
        total.time += np.einsum("tsb,tb->s", posterior, self._pauses[:, some])
        if self._sizes.are_linked:
            kinds = self._kinds[:, some].ravel()
            for state, counts in enumerate(total.sizes):
                counts += np.bincount(kinds, posterior[:, state].ravel(), len(counts))

    def _likelihoods(self, process: Process, some: slice) -> tuple[Array, float]:
        """Each over that of the likeliest state, and the log of all that was divided out."""
        pauses = self._pauses[:, None, some]
        logs = erlang_log_density(pauses, process.orders[:, None], process.means[:, None])
        if self._sizes.are_linked:
            by_kind = np.log(process.size_shares @ self._sizes.splits.T)
            logs += by_kind[:, self._kinds[:, some]].transpose(1, 0, 2)
        logs *= self._is_real[:, None, some]
        largest = logs.max(axis=1, keepdims=True)
        logs -= largest
        # The floor keeps clear of subnormal numbers, which are slow.
        return np.exp(np.maximum(logs, -200.0, out=logs), out=logs), float(largest.sum())


def _forward(transitions: Array, likelihoods: Array, before: Array) -> tuple[Array, Array]:
    steps, states, blocks = likelihoods.shape
    forward, scales = np.empty((steps + 1, states, blocks)), np.empty((steps, blocks))
    forward[0] = before
    for step in range(steps):
        joint = transitions.T @ forward[step] * likelihoods[step]
        scales[step] = joint.sum(axis=0)
        np.divide(joint, scales[step], out=forward[step + 1])
    return forward, scales


def _backward(transitions: Array, likelihoods: Array, after: Array) -> Array:
    backward = np.empty((len(likelihoods) + 1, *after.shape))
    backward[-1] = after
    for step in reversed(range(len(likelihoods))):
        np.matmul(transitions, likelihoods[step] * backward[step + 1], out=backward[step])
    return backward
