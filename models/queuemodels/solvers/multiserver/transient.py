"""The count at given times. At time 0, as many as find a server begin a fresh service."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels import progress
from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError, UnsolvableError
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.lattice import ROUNDING
from queuemodels.numerics.poisson import poisson_pmf, spread
from queuemodels.numerics.series import Series
from queuemodels.numerics.tails import tail_sums
from queuemodels.queue import Queue, Transient
from queuemodels.results import Estimates, Pmf
from queuemodels.solvers.multiserver.batches import NEGLIGIBLE, places
from queuemodels.solvers.multiserver.chain import Chain
from queuemodels.solvers.multiserver.fixed import Fixed
from queuemodels.solvers.multiserver.phased import finite_levels
from queuemodels.solvers.multiserver.ticks import tick_of

MAX_TRANSIENT_WORK = 3e10
_STEP_WORK = 10_000
"""What a step costs beside its arithmetic, in multiplications."""
_BLOCK = 128
_MOST_GUESSED = 20_000
"""In states. Any more are added only once they have proved to be needed."""
_SETTLED = 1e-11
_SETTLING_STEPS = 4096
_OVERFLOW = 1e-5
"""The customers that may be lost at the top level, as a share of the tolerance."""


@dataclass(frozen=True, eq=False)
class Course:
    means: Estimates
    pmfs: list[Pmf]

    @classmethod
    def of(cls, tables: list[Array], relative: float, missed: float, target: float) -> "Course":
        """`missed` is an absolute error in each whole pmf."""
        means = np.array([table @ np.arange(len(table)) for table in tables])
        sizes = np.array([len(table) for table in tables])
        pmfs = [Pmf.ending_at(table, target, relative + missed) for table in tables]
        return cls(Estimates(means, means * relative + missed * sizes), pmfs)


def _first_phase(queue: Queue, request: Transient) -> Array:
    return queue.arrivals.phase_shares if request.initial_phase is None else request.initial_phase


def _require_affordable(work: float) -> None:
    if work > MAX_TRANSIENT_WORK:
        raise LimitError(
            f"following the queue that far takes more than {MAX_TRANSIENT_WORK:.0e} "
            "multiplications, which is the limit"
        )


def fixed_course(fixed: Fixed, request: Transient, target: float) -> Course:
    """N(t) = max(N(t − D) − c, 0) + the arrivals since; nobody leaves before D."""
    start = Series(_first_phase(fixed.queue, request)[None, None], None, request.initial)
    tables, work = [], 0.0
    rounds = [math.floor(time / fixed.duration * (1 + ROUNDING)) for time in request.times]
    _require_affordable(10.0 * _STEP_WORK * sum(rounds))
    for time, count in zip(request.times, rounds, strict=True):
        rest = time - count * fixed.duration
        counts = start @ fixed.arrivals_in(rest) if rest > 0 else start
        for _ in range(count):
            counts = (fixed.served(counts) @ fixed.arriving).windowed(NEGLIGIBLE)
            work += 10 * _STEP_WORK + counts.head.size * fixed.arriving.head[:, 0].size / 8
            _require_affordable(work)
        tables.append(counts.dense().sum(axis=(1, 2)))
    ticks = fixed.clock.rate * fixed.duration
    return Course.of(tables, 4 * EPSILON * (4 + ticks**0.5) * (2 + max(rounds)), 1e-24, target)


def phased_course(chain: Chain, request: Transient, target: float) -> Course:
    """By uniformization, with a top level that is raised until next to nobody is lost at it."""
    capacity = chain.queue.capacity or math.inf
    room, work = 64 + len(chain.arriving) + _likely_rise(chain, request), 0.0
    while True:
        top = int(min(request.initial + room, capacity))
        run = _Run(chain, top, work)
        if (course := run.course(request, target, is_capacity=top == capacity)) is not None:
            return course
        room, work = 2 * room, run.work


def _likely_rise(chain: Chain, request: Transient) -> int:
    """How far the count may climb, were it a Brownian motion: a first guess that saves restarts."""
    arrivals, horizon = chain.queue.arrivals, max(request.times)
    by_place = places(arrivals) @ arrivals.phase_shares
    variance = 2 * float(by_place @ np.arange(1, len(by_place) + 1))
    filling = min(horizon, chain.service.mean)
    busy = arrivals.rate * filling + 6 * math.sqrt(variance * filling)
    if busy < chain.count:
        return int(max(busy - request.initial, 0))
    drift = arrivals.rate - chain.count / chain.service.mean
    span = min(horizon, 1 / chain.impatience) if chain.impatience else horizon
    swing = 7 * math.sqrt(variance * span)
    queued = drift * span + swing if drift >= 0 else min(swing, 16 * variance / -drift)
    return int(max(chain.count - request.initial, 0) + min(queued, _MOST_GUESSED // chain.size))


class _Run:
    def __init__(self, chain: Chain, top: int, work: float) -> None:
        self.chain, self.top, self.work = chain, top, work
        self.sizes = chain.sizes(top)
        self.offsets = np.append(0, np.cumsum(self.sizes))
        self.tick = tick_of(chain, top, self.offsets)

    def _start(self, request: Transient) -> Array:
        chain, level = self.chain, request.initial
        servers = chain.servers.started(np.ones(1), 0, min(level, chain.count))
        state = np.zeros(self.offsets[-1])
        state[self.offsets[level] : self.offsets[level + 1]] = np.kron(
            _first_phase(chain.queue, request), servers
        )
        return state

    def _steady(self) -> Array:
        vectors = finite_levels(self.chain, self.top).vectors
        state = vectors[np.arange(vectors.shape[1]) < self.sizes[:, None]]
        return np.asarray(state / state.sum())

    def course(self, request: Transient, target: float, *, is_capacity: bool) -> Course | None:
        """None where the top level is too low."""
        ticks = self.tick.rate * np.array(request.times)
        reach = np.array([spread(mean) for mean in ticks])
        steps = math.ceil((ticks + reach).max()) + 1
        # Each tick loses at most this many customers, by level.
        excess = tail_sums(places(self.chain.queue.arrivals)).max(axis=1)[: self.top + 1]
        losing = np.zeros(self.top + 1)
        losing[len(losing) - len(excess) :] = 0.0 if is_capacity else excess[::-1] / self.tick.rate
        require_entries(len(ticks) * len(losing), "the counts at these times")
        tables, used = np.zeros((len(ticks), self.top + 1)), np.zeros(len(ticks))
        state, steady, lost, unsettled = self._start(request), None, 0.0, 0.0
        allowed = max(_OVERFLOW * target, 1e-16)
        with progress.task("transient", steps) as advance:
            for first in range(0, steps, _BLOCK):
                counts, state = self._advanced(state)
                near = abs(first + _BLOCK / 2 - ticks) < reach + _BLOCK
                weights = poisson_pmf(first + np.arange(float(_BLOCK)), ticks[near, None])
                tables[near] += weights @ counts
                used[near] += weights.sum(axis=1)
                if (lost := lost + (counts[: steps - first] @ losing).sum()) > allowed:
                    return None
                advance(_BLOCK)
                if first >= _SETTLING_STEPS and steps > 4 * first:
                    steady = self._steady_or_none() if first == _SETTLING_STEPS else steady
                if steady is not None and (gap := abs(state - steady).sum()) < _SETTLED:
                    # No later tick takes the chain further from its steady state.
                    last = np.add.reduceat(steady, self.offsets[:-1])
                    tables += np.outer(np.where(ticks + reach > first, 1 - used, 0.0).clip(0), last)
                    if (lost := lost + float(last @ losing) * min(steps, 100 * first)) > allowed:
                        return None
                    steps, unsettled = first, float(gap)
                    break
        return Course.of(list(tables), EPSILON * (64 + steps), float(lost) + unsettled, target)

    def _steady_or_none(self) -> Array | None:
        try:
            return self._steady()
        except UnsolvableError:
            return None

    def _advanced(self, state: Array) -> tuple[Array, Array]:
        """The count's pmf at each of the next ticks, and the state after them."""
        self.work += _BLOCK * (_STEP_WORK + self.tick.work + len(state))
        _require_affordable(self.work)
        counts = np.empty((_BLOCK, self.top + 1))
        for row in counts:
            row[:] = np.add.reduceat(state, self.offsets[:-1]) if self.chain.size > 1 else state
            state = self.tick.after(state)
        # Subnormal numbers are slow, and rounding in the rows' sums would compound.
        state[state < 1e-200] = 0.0
        return counts, state / state.sum()
