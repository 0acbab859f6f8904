"""One tick of the uniformized chain, in which no customer is admitted past a top level."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import require_entries
from queuemodels.solvers.multiserver.chain import Chain

_SPARE = 1.02
"""A chain that stays put now and then is not periodic."""


@dataclass(frozen=True, eq=False)
class Tick:
    after: Callable[[Array], Array]
    """The probabilities of the states a tick later."""
    rate: float
    work: float


def tick_of(chain: Chain, top: int, offsets: Array) -> Tick:
    """`offsets` has the index of each level's first state, and then the number of states."""
    return _by_convolution(chain, top) if chain.size == 1 else _by_matrix(chain, top, offsets)


def _by_convolution(chain: Chain, top: int) -> Tick:
    """With one state to a level, the batches move every count alike."""
    counts = np.arange(top + 1.0)
    busy = np.minimum(counts, chain.count)
    down = busy * chain.servers.form.exits[0] + (counts - busy) * chain.impatience
    up = chain.arriving[:, 0, 0] * chain.rate
    rate = _SPARE * float(down[-1] + up.sum())
    staying, down, up = 1 - (down + up.sum()) / rate, down[1:] / rate, up / rate

    def after(state: Array) -> Array:
        moved = np.convolve(state, up) if len(up) > 2 else np.append(0.0, state * up[1])
        later = moved[: top + 1] + state * staying
        later[:-1] += state[1:] * down
        later[-1] += moved[top + 1 :].sum()
        return np.asarray(later)

    return Tick(after, rate, (top + 1) * (3 + len(up) / 4))


def _by_matrix(chain: Chain, top: int, offsets: Array) -> Tick:
    from scipy.sparse import csr_array, diags_array

    parts, entries = [], 0
    for first, row in zip(offsets, chain.rows(top, chain.cut_off(top)), strict=False):
        block = np.hstack([row.down, row.up])
        sources, targets = np.nonzero(block)
        parts.append(
            (block[sources, targets], targets + first - row.down.shape[1], sources + first)
        )
        require_entries(entries := entries + 3 * len(sources), "the chain of the transient")
    rates, targets, sources = map(np.concatenate, zip(*parts, strict=True))
    rates = np.where(targets == sources, 0.0, rates)
    leaving = np.bincount(sources, rates, offsets[-1])
    fastest = _SPARE * float(leaving.max())
    moves = csr_array((rates / fastest, (targets, sources)), shape=(len(leaving),) * 2)
    step = (moves + diags_array(1 - leaving / fastest)).tocsr()
    return Tick(lambda state: np.asarray(step @ state), fastest * chain.rate, step.nnz)
