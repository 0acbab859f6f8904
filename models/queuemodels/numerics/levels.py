"""The stationary vector of finitely many levels, where a move goes at most one level down.

The levels are censored out from the bottom up, which is block elimination without subtraction.
Each level's vector is then the next one's times a matrix, and is kept with its own scale.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError, NotUniqueError
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.markov import TrappedError, class_vector, closed_classes, occupation
from queuemodels.numerics.tails import tail_sums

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


class Row(NamedTuple):
    """The moves out of one level. `up` leads to this level and those above, side by side."""

    down: Array
    up: Array
    to_top: Array | None = None


@dataclass(frozen=True, eq=False)
class Levels:
    vectors: Array
    """A row for each level, up to a common factor. A small level fills the start of its row."""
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

    def each_row() -> Iterator[Row]:
        yield Row(bottom[0, :, :0], side_by_side(bottom))
        for rows in ranges:
            down, rest = rows.blocks[0], side_by_side(rows.blocks[1:])
            for level in rows.levels:
                last = rows.to_top[top - level + 1] if top - level + 1 < len(rows.to_top) else None
                yield Row(down, rest[:, : (top - level) * size], last)

    reach = max([0, *(len(rows.blocks) for rows in ranges)])
    return censored_levels(each_row(), np.full(top + 1, size), reach)


def censored_levels(rows: Iterator[Row], sizes: Array, reach: int) -> Levels:
    """A row for each level from 0. None is smaller than the one below, or leads past `reach`."""
    _require_affordable(sizes, reach)
    offsets = [0, *np.cumsum(sizes).tolist()]
    moves = np.zeros((sizes[-1], offsets[-1]))
    links, closed = [], _ClosedClass()
    below = end = 0
    for level, row in enumerate(rows):
        here, size = offsets[level], len(row.up)
        if level:
            above = moves[: here - below, here:end]
            stays = closed.stays(level - 1, moves[: here - below, below:here], above.sum(axis=1))
            links.append(row.down @ stays)
            moves[:size, here:end] = links[-1] @ above
            closed.follow(links[-1])
        moves[:size, here : here + row.up.shape[1]] += row.up
        below, end = here, max(end, here + row.up.shape[1])
        if row.to_top is not None:
            moves[:size, offsets[-2] :] += row.to_top
            end = offsets[-1]
    closed.search(len(links), moves[:, below:], np.zeros(sizes[-1]) + closed.entering)
    return _substituted(links[: closed.level], closed.vector, (len(sizes), int(sizes[-1])))


def birth_and_death(ratios: Array) -> Levels:
    """Levels of one state. `ratios[n]` is the rate from n + 1 down over the rate from n up."""
    return _scaled(np.ones((len(ratios) + 1, 1)), np.append(ratios, 1.0))


def _require_affordable(sizes: Array, reach: int) -> None:
    top, size = len(sizes) - 1, int(sizes[-1])
    require_entries(top * size**2, f"{top:,} levels of {size:,} phases")
    work = (min(reach, top) + 3) * float((sizes[1:] ** 3.0).sum())
    if work > MAX_ELIMINATION_WORK:
        raise LimitError(
            f"{top:,} levels of {size:,} phases would take {work:.1e} multiplications; "
            f"the limit is {MAX_ELIMINATION_WORK:.0e}"
        )


def side_by_side(blocks: Array) -> Array:
    return blocks.swapaxes(0, 1).reshape(blocks.shape[1], -1)


class _ClosedClass:
    """Finds the highest level of the chain's closed class, and refuses a second class."""

    def __init__(self) -> None:
        self.level = -1
        self.vector = np.zeros(1)
        self.entering = np.zeros(1)
        """The probability of a move from the current level into the class, once that is found."""

    def stays(self, level: int, moves: Array, exits: Array) -> Array:
        """The visits to a level before a move up, or into the closed class."""
        exits = exits + self.entering
        if exits.min() < _IMPOSSIBLE:
            states = self.search(level, moves, exits)
            if len(states):
                self.entering = np.zeros(len(exits))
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


def _substituted(links: list[Array], vector: Array, shape: tuple[int, int]) -> Levels:
    vectors = np.zeros(shape)
    growth = np.zeros(len(links) + 1)
    vectors[len(links), : len(vector)], growth[-1] = vector, 1.0
    for level in range(len(links) - 1, -1, -1):
        vector = vector @ links[level]
        growth[level] = total = vector.sum()
        if total < _IMPOSSIBLE:
            growth[level] = 0.0
            break
        vectors[level, : len(vector)] = vector = vector / total
    return _scaled(vectors, growth)


def _scaled(vectors: Array, growth: Array) -> Levels:
    """`growth` is how much likelier each level is than the next."""
    lowest = int(np.count_nonzero(growth == 0))
    logs = tail_sums(np.log2(growth[lowest:]))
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
