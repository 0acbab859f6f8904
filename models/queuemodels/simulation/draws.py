"""Random draws in blocks: NumPy is fast by the thousand and slow by the one."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution

_FIRST_BLOCK, _LARGEST_BLOCK = 64, 4096


def one_by_one(draw: Callable[[int], Array]) -> Iterator[float]:
    """Endless draws. The blocks start small, as a short replication needs few."""

    def blocks() -> Iterator[list[float]]:
        size = _FIRST_BLOCK
        while True:
            yield draw(size).tolist()
            size = min(2 * size, _LARGEST_BLOCK)

    return chain.from_iterable(blocks())


def samples(distribution: Distribution, rng: np.random.Generator) -> Iterator[float]:
    return one_by_one(partial(distribution.sample, rng))


def pick(weights: Array, rng: np.random.Generator, size: int) -> Array:
    """Indices drawn in proportion to their weights."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative / cumulative[-1], rng.random(size), side="right")


def groups(labels: Array) -> Iterator[tuple[int, Array]]:
    """Each label that occurs, and its places in increasing order."""
    counts = np.bincount(labels)
    present = np.flatnonzero(counts)
    if len(present) <= 4:
        return ((int(label), np.flatnonzero(labels == label)) for label in present)
    places = np.split(np.argsort(labels, kind="stable"), np.cumsum(counts[present])[:-1])
    return zip(present.tolist(), places, strict=True)


class Walk:
    """A Markov chain whose moves are numbered: move m leads from `sources[m]` to `targets[m]`."""

    def __init__(self, sources: Array, targets: Array, weights: Array) -> None:
        self.state = 0
        self._weights = weights
        self._targets: list[int] = targets.tolist()
        self._rows = {
            state: ((weights[moves].cumsum() / weights[moves].sum())[:-1].tolist(), moves.tolist())
            for state, moves in groups(sources)
        }

    def moves(self, rng: np.random.Generator, size: int) -> Array:
        """The next moves."""
        if len(self._weights) == 1:
            return np.zeros(size, int)
        if len(self._rows) == 1:
            return pick(self._weights, rng, size)
        rows, targets, state = self._rows, self._targets, self.state
        taken = []
        for uniform in rng.random(size).tolist():
            cuts, moves = rows[state]
            move = moves[bisect_right(cuts, uniform)]
            state = targets[move]
            taken.append(move)
        self.state = state
        return np.array(taken, int)
