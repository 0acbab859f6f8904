"""The stationary vector of finitely many levels, where a move goes at most one level down.

The levels are censored out from the bottom up, which is block elimination without subtraction.
Each level's vector is then the next one's times a matrix, and is kept with its own scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError, NotUniqueError
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.markov import TrappedError, class_vector, closed_classes, occupation

MAX_LEVELS = 1_000_000
MAX_ELIMINATION_WORK = 5e11
_IMPOSSIBLE = 1e-280


@dataclass(frozen=True, eq=False)
class Rows:
    """The moves out of a range of levels. Block k leads k − 1 levels up."""

    levels: range
    blocks: Array
    to_top: Array
    """Takes the place of block k where that reaches the top: it holds all the longer moves too."""


@dataclass(frozen=True, eq=False)
class Levels:
    vectors: Array
    """A row for each level, up to a common factor."""
    bottom: Array
    """The phase at level 0, given that level; known even where its probability underflows."""
    valley: float
    """How much likelier than a level between them two groups of levels are. A neglected jump
    across the valley counts for that much more."""


def require_levels(count: int) -> None:
    if count > MAX_LEVELS:
        raise LimitError(f"a capacity or threshold of {count:,} is past the limit, {MAX_LEVELS:,}")


def stationary_levels(bottom: Array, ranges: Sequence[Rows], top: int) -> Levels:
    """`bottom[k]` leads from level 0 to level k; the ranges cover levels 1 to `top` in order."""
    size = bottom.shape[1]
    _require_affordable(top, size, max([0, *(len(rows.blocks) for rows in ranges)]))
    row = np.zeros((size, (top + 1) * size))
    end = len(bottom) * size
    row[:, :end] = _side_by_side(bottom)
    links = np.empty((top, size, size))
    closed = _ClosedClass(size)
    for rows in ranges:
        down, rest = rows.blocks[0], _side_by_side(rows.blocks[1:])
        for level in rows.levels:
            here = level * size
            above = row[:, here:end]
            stays = closed.stays(level - 1, row[:, here - size : here], above.sum(axis=1))
            link = np.matmul(down, stays, out=links[level - 1])
            above[:] = link @ above
            closed.follow(link)
            width = min(rest.shape[1], (top - level) * size)
            row[:, here : here + width] += rest[:, :width]
            end = max(end, here + width)
            if top - level + 1 < len(rows.to_top):
                row[:, top * size :] += rows.to_top[top - level + 1]
                end = row.shape[1]
    closed.search(top, row[:, top * size :], closed.entering)
    return _substituted(links[: closed.level], closed.vector, top)


def _require_affordable(top: int, size: int, reach: int) -> None:
    require_entries(top * size**2, f"{top:,} levels of {size:,} phases")
    work = top * (min(reach, top) + 3) * size**3
    if work > MAX_ELIMINATION_WORK:
        raise LimitError(
            f"{top:,} levels of {size:,} phases would take {work:.1e} multiplications; "
            f"the limit is {MAX_ELIMINATION_WORK:.0e}"
        )


def _side_by_side(blocks: Array) -> Array:
    return blocks.swapaxes(0, 1).reshape(blocks.shape[1], -1)


class _ClosedClass:
    """Finds the highest level of the chain's closed class, and refuses a second class."""

    def __init__(self, size: int) -> None:
        self.level = -1
        self.vector = np.zeros(size)
        self.entering = np.zeros(size)
        """The probability of a move from the current level into the class, once that is found."""

    def stays(self, level: int, moves: Array, exits: Array) -> Array:
        """The visits to a level before a move up, or into the closed class."""
        exits = exits + self.entering
        if exits.min() < _IMPOSSIBLE:
            states = self.search(level, moves, exits)
            moves[states], exits[states], self.entering[states] = 0.0, 1.0, 1.0
        try:
            return occupation(moves, exits)
        except TrappedError:
            raise LimitError("a probability is too small for floating point") from None

    def follow(self, link: Array) -> None:
        if self.level >= 0:
            self.entering = link @ self.entering

    def search(self, level: int, moves: Array, exits: Array) -> Array:
        """The states of this level that never lead higher."""
        size = len(moves)
        with_exit = np.zeros((size + 1, size + 1))
        with_exit[:size, :size], with_exit[:size, size] = moves, exits
        found = np.zeros(0, int)
        for states in closed_classes(with_exit >= _IMPOSSIBLE)[:-1]:
            if self.level >= 0:
                raise NotUniqueError(
                    "there is no unique steady state: the arrivals and the service keep step so "
                    "exactly that the long run depends on the count and the phase at the start"
                )
            self.level, self.vector, found = level, class_vector(moves, states), states
        return found


def _substituted(links: Array, vector: Array, top: int) -> Levels:
    vectors = np.zeros((top + 1, len(vector)))
    growth = np.zeros(len(links) + 1)
    vectors[len(links)], growth[-1] = vector, 1.0
    for level in range(len(links) - 1, -1, -1):
        vector = vector @ links[level]
        growth[level] = total = vector.sum()
        if total < _IMPOSSIBLE:
            growth[level] = 0.0
            break
        vectors[level] = vector = vector / total
    lowest = int(np.count_nonzero(growth == 0))
    logs = np.cumsum(np.log2(growth[lowest:])[::-1])[::-1]
    peak = int(logs.argmax())
    logs -= logs[peak]
    valley = np.maximum.accumulate(logs) + np.maximum.accumulate(logs[::-1])[::-1] - logs
    # Products outwards from the peak round less than the logarithms do.
    scales = _outwards(growth[lowest:], peak) if valley.max() < 900 else np.exp2(logs)
    bottom = vectors[0].copy()
    vectors[lowest : len(growth)] *= scales[:, None]
    return Levels(vectors, bottom, float(np.exp2(min(valley.max(), 1000.0))))


def _outwards(growth: Array, peak: int) -> Array:
    below = np.cumprod(growth[:peak][::-1])[::-1]
    return np.concatenate([below, [1.0], np.cumprod(1 / growth[peak:-1])])
