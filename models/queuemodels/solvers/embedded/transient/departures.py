"""The count that each departure leaves: the chain at departures, taken one step at a time.

Abhishek et al., Section 3.2, give its generating function in the number of steps. A heavy tail is
carried by its moments from a cut on, and the cut is so high that the tail stays above every
threshold until the last departure.
"""

from functools import cached_property, reduce
from operator import add

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.clock import Clock, Resolution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.series import Series
from queuemodels.queue import Queue, Transient
from queuemodels.results import Estimates, Pmf
from queuemodels.solvers.embedded.cycle import Cycle, idle_times, regimes_of
from queuemodels.solvers.embedded.transient.start import initial_phase

MAX_DEPARTURES = 100_000
MAX_WORK = 1e11
_NEGLIGIBLE = 1e-20
_MOST_BATCHES_UNCUT = 4096
_HEAVY_PMF_LENGTH = 1024


class ByDeparture:
    def __init__(self, queue: Queue, request: Transient, target: float) -> None:
        assert request.departures is not None
        self.queue, self.request, self.target = queue, request, target
        self.departures = request.departures

    @cached_property
    def means(self) -> Estimates:
        means = np.array([each.jet[1].sum() for each in self._counts])
        # The mean before the customer leaves is what was rounded.
        return Estimates(means, self._errors * (means + 1))

    @cached_property
    def pmfs(self) -> list[Pmf]:
        require_entries(sum(each.end for each in self._counts), "the pmfs at departures")
        cut = self._cycle.clock.cut if self.queue.capacity is None else None
        pmfs = []
        for step, (count, error) in enumerate(zip(self._counts, self._errors, strict=True)):
            # The tail comes down by one with each departure.
            known = count.end if cut is None else min(count.end, cut - step)
            pmfs.append(Pmf.ending_at(count.dense(max(known, 1)).ravel(), self.target, error))
        return pmfs

    @cached_property
    def _errors(self) -> Array:
        cycle = self._cycle
        stages = [cycle.restart, *(stage.ending for stage in cycle.services)]
        missed = max(float(abs(each.total.sum(axis=1) - 1).max()) for each in stages)
        defect = max(stage.defect for stage in cycle.stages.values())
        steps = np.arange(self.departures + 1.0)
        return np.asarray((steps + 8 * (steps > 0)) * (2 * missed + defect + 16 * EPSILON))

    @cached_property
    def _cycle(self) -> Cycle:
        return Cycle(self.queue, Resolution(_NEGLIGIBLE, self._cut()))

    def _cut(self) -> int | None:
        queue, regimes = self.queue, regimes_of(self.queue)
        if queue.slotted or not queue.has_clock:
            return queue.capacity
        clock = Clock(queue.arrivals, Resolution(_NEGLIGIBLE, None))
        times = [time for regime in regimes for *_, time in regime.times()]
        ticks = max(map(clock.ticks_needed, times + idle_times(queue.policy)))
        if queue.capacity is not None or ticks <= _MOST_BATCHES_UNCUT:
            return queue.capacity
        highest = max(regimes[-1].first, queue.policy.start_at, self.request.initial)
        return highest + self.departures + _HEAVY_PMF_LENGTH

    @cached_property
    def _counts(self) -> list[Series]:
        """The count at each departure, over all phases."""
        if self.departures > MAX_DEPARTURES:
            raise LimitError(f"the limit is {MAX_DEPARTURES:,} departures")
        cycle, initial = self._cycle, self.request.initial
        phase = initial_phase(self.queue, self.request)
        state = Series(phase[None, None], cycle.clock.cut, initial)
        counts = [Series(np.ones((1, 1, 1)), None, initial)]
        band = len(cycle.services[-1].ending.head) * cycle.size**2
        held = 0
        for done in range(self.departures):
            held += len(state.head)
            require_entries(held, "the pmfs at departures")
            if held * band > MAX_WORK:
                raise LimitError(
                    f"following more than {done:,} departures of this queue is past the limit "
                    f"of {MAX_WORK:.0e} multiplications"
                )
            state = self._next(state)
            counts.append(state.mapped(lambda stack: stack.sum(axis=2, keepdims=True)))
        return counts

    def _next(self, left: Series) -> Series:
        cycle, starts = self._cycle, left.since(1)
        if left.start == 0 and len(left.head):
            starts += cycle.restart.mapped(lambda stack: left.head[0] @ stack)
        starts = self._admitted(starts)
        ends = []
        for regime, stage in zip(cycle.regimes, cycle.services, strict=True):
            part = starts.since(regime.first)
            if regime.last is not None:
                part = Series(
                    part.head[: max(regime.last + 1 - part.start, 0)], part.cut, part.start
                )
            if len(part.head) or part.tail is not None:
                ends.append(part @ stage.ending)
        return self._admitted(reduce(add, ends)).windowed(1e-6 * _NEGLIGIBLE).lowered()

    def _admitted(self, counts: Series) -> Series:
        """With a capacity, the tail is a full system."""
        capacity = self.queue.capacity
        if capacity is None or counts.tail is None:
            return counts
        full = Series(counts.tail[:1], capacity, capacity)
        return Series(counts.head, capacity, counts.start) + full
