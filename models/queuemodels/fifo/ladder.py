"""The work that an arriving batch finds, counted in ticks, as a chain of M/G/1 type.

Each tick takes one unit away, and brings the ticks of its batch's services. In slots this is
Lindley's recursion. In continuous time G is I + Q/θ, for Masuyama and Takine's matrix Q. The levels
follow from Ramaswami's recursion, which stays accurate however slowly the phases change.
"""

from dataclasses import dataclass
from functools import cache, reduce
from operator import add, matmul

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Part
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.fifo.runs import NEGLIGIBLE, whole_run
from queuemodels.numerics.first_passage import FirstPassage, first_passage
from queuemodels.numerics.jets import ORDERS, jet_shifted
from queuemodels.numerics.markov import occupation, stationary_vector
from queuemodels.numerics.series import Renewal, Series
from queuemodels.queue import Queue
from queuemodels.ticks import tick_weights, ticks_needed, uniformized

_MOST_TICKS_UNCUT = 8192
_CUTS = (256, 2048, 16384, 131072)


@dataclass(frozen=True, eq=False)
class Servers:
    """The servers as seen while one of them is free. One server has then only one state."""

    taking: dict[str | None, Series]
    """For each class: a customer is taken, and ticks pass until a server is free."""
    advance: Array
    """A tick in which no customer waits."""
    free: Array
    """How many are free in each state."""

    @classmethod
    def single(cls, queue: Queue, rate: float, cut: int | None) -> "Servers":
        ticks = cache(lambda time: _ticks_in(time, rate, cut, slotted=queue.slotted))
        taking = {name: ticks(time) for name, time in service_times(queue).items()}
        return cls(taking, np.ones((1, 1)), np.ones(1))


@dataclass(frozen=True, eq=False)
class Ladder:
    """Its phase is the arrival phase times the servers' state, the latter the faster index."""

    rate: float
    servers: Servers
    empty: Array
    """P(no one waits and a server is free, phase)."""
    found: Renewal
    """The ticks until a server is free, for a batch that comes in a given tick."""
    passage: FirstPassage
    phase_residual: float
    error: float
    """Relative, of a mean."""
    misplaced: Array
    """Relative, of each order of the jet: what a heavy tail adds under slow phases."""

    @property
    def jet(self) -> Array:
        """By phase. In continuous time it is E[(θV)ᵏ]/k! for the workload V."""
        return self.found.jet[:, 0]


def service_times(queue: Queue) -> dict[str | None, Distribution]:
    names = (part.class_name for event in queue.arrivals.events for part in event.batch)
    return {name: queue.service_time(name) for name in names}


def ladder_of(queue: Queue) -> Ladder:
    """For one server. A heavy tail is cut where the phase has been forgotten."""
    rate, _ = uniformized(queue.arrivals, aperiodic=True)
    needed = (tick_reach(time, rate) for time in service_times(queue).values())
    near = None
    for cut in (None,) if queue.slotted or max(needed) <= _MOST_TICKS_UNCUT else _CUTS:
        servers = Servers.single(queue, rate, cut)
        blocks = _blocks(queue, servers, cut)
        passage = first_passage(blocks.whole(), near)
        defect = 0.0
        if cut is not None and blocks.tail is not None:
            defect = passage.memory(cut) * float(blocks.tail[1].sum(axis=1).max())
        if defect < 1e-14 or blocks.head.size > 2**20:
            break
        near = passage.matrix if defect < 1e-3 else None
    if defect > 1e-7:
        raise LimitError(
            "a service time has so long a tail, and the arrival phases change so slowly, that the "
            "phase after the longest services cannot be found within the limit on the work"
        )
    return _solved(queue, servers, blocks, passage, defect)


def ladder_for(queue: Queue, servers: Servers) -> Ladder:
    blocks = _blocks(queue, servers, None)
    return _solved(queue, servers, blocks, first_passage(blocks.whole()), 0.0)


def _blocks(queue: Queue, servers: Servers, cut: int | None) -> Series:
    rate, quiet = uniformized(queue.arrivals, aperiodic=True)

    @cache
    def run(part: Part) -> Series:
        return whole_run(part.size, servers.taking[part.class_name])

    brought = (
        reduce(matmul, map(run, event.batch)).kronecker(event.matrix / rate)
        for event in queue.arrivals.events
    )
    blocks = reduce(add, brought, Series(np.kron(quiet, np.eye(len(servers.free)))[None], cut))
    return blocks.trimmed(NEGLIGIBLE * min(queue.load, 1.0) ** 4)


def _solved(
    queue: Queue, servers: Servers, blocks: Series, passage: FirstPassage, defect: float
) -> Ladder:
    arrivals = queue.arrivals
    advance = np.kron(np.eye(arrivals.phases), servers.advance)
    empty = stationary_vector(advance @ passage.matrix, "the states of an idle system")
    empty *= queue.servers * (1 - queue.load) / (empty @ np.tile(servers.free, arrivals.phases))
    folded = passage.folded(blocks)
    stays = occupation(folded.dense(2)[1], blocks.dense(1)[0].sum(axis=1))
    feedback = folded.since(2).mapped(lambda stack: stack @ stays).lowered()
    found = Renewal(Series((empty @ advance @ stays)[None, None], blocks.cut), feedback)
    phases = found.jet[0, 0].reshape(arrivals.phases, -1).sum(axis=1)
    residual = float(abs(phases - arrivals.phase_shares).sum())
    sensitivity = found.sensitivity
    rounding = 16 * EPSILON + passage.error + passage.residual + defect
    error = rounding * (4 + sensitivity + 1 / (1 - queue.load)) + 4 * residual
    rate, _ = uniformized(arrivals, aperiodic=True)
    misplaced = passage.misplaced(blocks) * stays.sum(axis=1).max()
    if misplaced.any():
        totals = abs(found.jet).sum(axis=(1, 2))
        misplaced = found.jet_errors(0 * misplaced, misplaced) / np.maximum(totals, 1e-300)
    return Ladder(
        rate, servers, empty, found, passage, residual, error, np.maximum.accumulate(misplaced)
    )


def _negligible(time: Distribution, rate: float) -> float:
    """At a light load, the fourth moment of the ticks is about the load's fourth power."""
    return NEGLIGIBLE * min(rate * time.mean or 1.0, 1.0) ** 4


def tick_reach(time: Distribution, rate: float) -> float:
    """The ticks that an uncut service takes."""
    return ticks_needed(time, rate, _negligible(time, rate))


def _ticks_in(time: Distribution, rate: float, cut: int | None, *, slotted: bool) -> Series:
    if slotted:
        return Series(time.pmf(NEGLIGIBLE)[:, None, None]).windowed(0.0)
    if cut is None or tick_reach(time, rate) <= cut:
        weights = tick_weights(time, rate, _negligible(time, rate))
        return Series.of(weights[:, None, None], cut)
    tail = jet_shifted(time.poisson_excess(rate, cut)[:ORDERS], cut)
    return Series(time.poisson_weights(rate, cut)[:, None, None], cut, 0, tail[:, None, None])
