"""The steady state of phase-type servers: a finite chain, or one of M/G/1 type."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import convolve
from queuemodels.numerics.first_passage import first_passage, fold
from queuemodels.numerics.levels import MAX_LEVELS, Levels, birth_and_death, censored_levels
from queuemodels.numerics.markov import occupation
from queuemodels.numerics.series import Renewal, Series
from queuemodels.solvers.multiserver.batches import NEGLIGIBLE, found, places
from queuemodels.solvers.multiserver.chain import Chain
from queuemodels.solvers.multiserver.steady import Steady, whole_tail

_ROUNDING = 4 * EPSILON
_OVERFLOW = 1e-24
"""The share of the customers who wait that may be lost at a top level that the model has not."""
_FIRST_ROOM = 512
_ROOM_WORTH_SOLVING = 5000


@dataclass(frozen=True, eq=False)
class Solved:
    """`vectors` has a row for each level. A level with fewer states fills the start of its row."""

    chain: Chain
    vectors: Array
    relative: float
    neglected: float
    diagnostics: dict[str, dict[str, float]]

    @cached_property
    def steady(self) -> Steady:
        return Steady(
            self.by_phase, self.relative, self.neglected, self._departing, self.diagnostics
        )

    @cached_property
    def free(self) -> list[Array]:
        """The vectors of the levels with a free server, where these are shorter than the rest."""
        chain = self.chain
        sizes = chain.sizes(chain.count - 1 if chain.servers.phases > 1 else -1)
        return [self.vectors[level, :size] for level, size in enumerate(sizes)]

    @cached_property
    def by_phase(self) -> Array:
        phases = self.chain.phases
        table = self.vectors.reshape(len(self.vectors), phases, -1).sum(axis=2)
        for level, vector in enumerate(self.free):
            table[level] = vector.reshape(phases, -1).sum(axis=1)
        return np.asarray(table)

    def _departing(self) -> Array:
        chain = self.chain
        rates = self.vectors @ np.tile(chain.replacing.sum(axis=1), chain.phases)
        rates[: chain.count] *= np.arange(chain.count) / chain.count
        for level, vector in enumerate(self.free[1:], 1):
            rates[level] = (vector.reshape(chain.phases, -1) @ chain.servers.finish(level)).sum()
        return np.asarray(rates[1:])

    @cached_property
    def crowded(self) -> tuple[int, Array]:
        """The first level from which a batch can fill the servers, and `Chain.filled` from it."""
        chain = self.chain
        first = max(chain.count - len(chain.arriving) + 1, 0)
        table = self.vectors[first:].reshape(len(self.vectors) - first, chain.phases, -1).copy()
        for level, vector in enumerate(self.free[first:], first):
            table[level - first] = chain.filled(vector, level)
        return first, table


def solved(chain: Chain) -> Solved:
    queue = chain.queue
    if queue.capacity is None and queue.patience is None:
        return _unbounded(chain)
    capacity, room = queue.capacity or math.inf, _FIRST_ROOM + 2 * len(chain.arriving)
    while capacity > chain.count + max(room, _ROOM_WORTH_SOLVING // chain.size):
        if chain.count + room > MAX_LEVELS:
            raise LimitError(f"the count reaches past {MAX_LEVELS:,}, which is the limit")
        attempt = _bounded(chain, chain.count + room, truncated=True)
        if attempt.diagnostics["truncation"]["overflow"] < _OVERFLOW:
            return attempt
        room = min(3 * room, max(MAX_LEVELS - chain.count, room + 1))
    return _bounded(chain, int(capacity), truncated=False)


def finite_levels(chain: Chain, top: int) -> Levels:
    """The chain in which no customer is admitted past `top`."""
    sizes = chain.sizes(top)
    if chain.size == 1 and len(chain.arriving) == 2:
        counts = np.arange(1.0, top + 1)
        busy = np.minimum(counts, chain.count)
        deaths = busy * chain.servers.form.exits[0] + (counts - busy) * chain.impatience
        return birth_and_death(deaths / (chain.arriving[1, 0, 0] * chain.rate))
    return censored_levels(chain.rows(top, chain.cut_off(top)), sizes, len(chain.arriving))


def _bounded(chain: Chain, top: int, *, truncated: bool) -> Solved:
    levels = finite_levels(chain, top)
    vectors = levels.vectors / levels.vectors.sum()
    relative, neglected = _ROUNDING * (8 + top), _neglected(chain, levels, top)
    exact = Solved(chain, vectors, relative, neglected, {"truncation": {"block_size": chain.size}})
    if not truncated:
        return exact
    rates = found(exact.by_phase, places(chain.queue.arrivals))
    lost, waiting = float(rates[top:].sum()), float(rates[chain.count :].sum())
    cut = {"block_size": chain.size, "count": top, "overflow": lost / waiting if lost else 0.0}
    neglected += lost / chain.queue.arrivals.rate * top
    return Solved(chain, vectors, relative, neglected, {"truncation": cut})


def _neglected(chain: Chain, levels: Levels, length: int) -> float:
    """Long batches are dropped, and whatever underflows."""
    dropped = NEGLIGIBLE * levels.valley if len(chain.arriving) > 2 else 1e-280
    return 16 * dropped * (length + len(chain.arriving))


def _unbounded(chain: Chain) -> Solved:
    """Above the level at which all servers work, by Ramaswami's recursion."""
    top = chain.count
    blocks = np.concatenate([chain.down[None], chain.up])
    np.fill_diagonal(blocks[1], np.maximum(1 - blocks.sum(axis=(0, 2)), 0.0))
    passage = first_passage(blocks)
    folded = fold(chain.up, passage.matrix)
    if chain.size == 1 and len(folded) == 2:
        levels = finite_levels(chain, top)
    else:
        levels = censored_levels(chain.rows(top, folded), chain.sizes(top), len(folded))
    first, crowded = Solved(chain, levels.vectors, 0.0, 0.0, {}).crowded
    stays = occupation(folded[0], chain.down.sum(axis=1))
    source = convolve(crowded.reshape(len(crowded), 1, -1), folded)[top + 1 - first :]
    upper = Renewal(Series(source @ stays), Series(folded[1:] @ stays, None, 1))
    vectors = np.concatenate([levels.vectors, whole_tail(upper)])
    sensitivity = upper.sensitivity
    relative = (4 * _ROUNDING + passage.error + passage.residual) * 2 * sensitivity
    diagnostics: dict[str, dict[str, float]] = {
        "truncation": {"block_size": chain.size, "count": len(vectors) - 1},
        "iterations": {"G": passage.iterations},
        "residuals": {"G": passage.residual},
    }
    return Solved(
        chain,
        vectors / vectors.sum(),
        relative + _ROUNDING * (8 + top),
        _neglected(chain, levels, len(vectors)) * sensitivity,
        diagnostics,
    )
