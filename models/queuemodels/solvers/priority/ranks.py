"""The classes by rank, and the queues that the first few of them would make alone.

Work is counted in ticks of the uniformized arrivals, as in `fifo.ladder`. Rank 0 is the highest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from operator import add, matmul

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Batch, Event, Part
from queuemodels.distributions import Deterministic
from queuemodels.errors import LimitError
from queuemodels.fifo.ladder import Ladder, Servers, ladder_of, service_times, tick_reach
from queuemodels.fifo.runs import NEGLIGIBLE, whole_run
from queuemodels.numerics.series import Series, identity
from queuemodels.queue import ByClass, Queue
from queuemodels.ticks import uniformized

MAX_PHASES = 32
MAX_TICK_ENTRIES = 2**22
"""The ticks of a batch's work that are followed one by one, times the phases squared."""
_LEAST_CUT = 256
_FORGOTTEN = 1e-6
"""What may be left of the phase after an eighth of the cut. After half, it is under rounding."""


@dataclass(frozen=True, eq=False)
class Place:
    """A run of a class's customers in an event's batch, and the parts served before it."""

    event: Event
    before: Batch
    part: Part


@dataclass(frozen=True, eq=False)
class Starts:
    """The rate at which a class's services start, by phase, and the most by which each is off."""

    rates: Array
    errors: Array


class Ranks:
    def __init__(self, queue: Queue) -> None:
        self.queue, self.arrivals = queue, queue.arrivals
        self.preempts = queue.policy.discipline == "preemptive_resume"
        rates = self.arrivals.class_rates
        self.names = [name for name in (*queue.policy.priorities, None) if rates.get(name)]
        self.rates = [rates[name] for name in self.names]
        self.times = [queue.service_time(name) for name in self.names]
        self.tick_rate, self._quiet = uniformized(self.arrivals, aperiodic=True)
        if (phases := self.arrivals.phases) > MAX_PHASES:
            raise LimitError(
                f"the arrivals have {phases:,} phases; with priorities the limit is {MAX_PHASES}"
            )
        self.ladder, self.blocks = cache(self._ladder), cache(self._blocks)
        self.work, self.starts = cache(self._work), cache(self._starts)
        self._cut = self._chosen_cut()

    def _chosen_cut(self) -> int | None:
        """Work so long that its first phase is forgotten acts only through its moments."""
        phases, cut = self.arrivals.phases, _LEAST_CUT
        longest = max(self._most_ticks(event.batch) for event in self.arrivals.events)
        while cut < longest and cut * phases**2 <= MAX_TICK_ENTRIES:
            if self._remembered(cut // 8) < _FORGOTTEN:
                return cut
            cut *= 2
        if longest * phases**2 > MAX_TICK_ENTRIES:
            raise LimitError(
                f"the arrival process may change {longest:.3g} times during the services of one "
                f"batch, and its phase is long remembered; with priorities and {phases} phases "
                f"the limit is {MAX_TICK_ENTRIES // phases**2:,}"
            )
        return None

    def _remembered(self, ticks: int) -> float:
        passages = (self.ladder(count).passage for count in range(len(self.names) + 1))
        powers = (np.linalg.matrix_power(each.matrix, ticks) - each.limit for each in passages)
        return max(float(abs(each).sum(axis=1).max()) for each in powers)

    def _most_ticks(self, batch: Batch) -> float:
        return sum(
            tick_reach(time, self.tick_rate)
            + part.size.horizon(NEGLIGIBLE) * self.tick_rate * time.mean
            for part in batch
            for time in [self.queue.service_time(part.class_name)]
        )

    def above(self, rank: int, batch: Batch) -> Batch:
        return tuple(part for part in batch if part.class_name in self.names[:rank])

    def places(self, rank: int) -> Iterator[Place]:
        name = self.names[rank]
        for event in self.arrivals.events:
            before = self.above(rank, event.batch)
            for part in (part for part in event.batch if part.class_name == name):
                yield Place(event, before, part)
                before = (*before, part)

    def blockers(self, rank: int) -> list[int]:
        """The lower ranks whose services a customer may have to wait out."""
        lower = () if self.preempts else range(rank + 1, len(self.names))
        return [each for each in lower if self.times[each].mean]

    def unhindered(self, rank: int) -> Array:
        """P(nothing that this rank must wait for is present, phase)."""
        return self.ladder(rank + 1 if self.preempts else len(self.names)).empty

    @cached_property
    def ticks(self) -> dict[str | None, Series]:
        """In one service of each class."""
        return Servers.single(self.queue, self.tick_rate, self._cut).taking

    def lost_with_ticks(self, rank: int, order: int) -> float:
        """The share of a service's moment that lies past the last of its ticks."""
        exact = self.times[rank].moment(order) * self.tick_rate**order / math.factorial(order)
        return abs(1 - self.ticks[self.names[rank]].jet[order].item() / exact) if exact else 0.0

    def _work(self, batch: Batch) -> Series:
        if len(batch) == 1:
            return whole_run(batch[0].size, self.ticks[batch[0].class_name])
        return reduce(matmul, (self.work((part,)) for part in batch), identity(1, self._cut))

    def _ladder(self, count: int) -> Ladder:
        """Of the first `count` ranks. The others still change the phase, but bring no work."""
        times = {
            name or "": time if name in self.names[:count] else Deterministic(0.0)
            for name, time in service_times(self.queue).items()
        }
        return ladder_of(replace(self.queue, service=ByClass(times)))

    def _blocks(self, count: int) -> Series:
        """A(z): the phase after one tick, and the work that it brings to the first ranks."""
        brought = (
            self.work(self.above(count, event.batch)).kronecker(event.matrix / self.tick_rate)
            for event in self.arrivals.events
        )
        return reduce(add, brought, Series(self._quiet[None], self._cut))

    def descents(self, count: int, jump: Series) -> Series:
        """(jump(z) − jump(G))(zI − G)⁻¹: the phase in which each level under a jump is reached."""
        return self.ladder(count).passage.folded(jump).since(1).lowered()

    def rest_of_service(self, count: int, rank: int) -> Series:
        """The descents of the first `count` ranks' work from one service of a lower rank."""
        per_tick = np.eye(self.arrivals.phases) / self.tick_rate
        return self.descents(count, self.ticks[self.names[rank]].kronecker(per_tick))

    def _starts(self, rank: int) -> Starts:
        """Without preemption, from p + Σ rₗ Tₗ = (1 − ρ)κ over this rank and the lower ones.

        Both sides are the time, by phase, that is left once the higher ranks' busy periods are cut
        out: p is that of the empty system, and Tₗ that of one service of rank l.
        """
        rate = self.rates[rank]
        if self.arrivals.phases == 1:
            return Starts(np.array([rate]), np.array([16 * EPSILON * rate]))
        higher, whole = self.ladder(rank), self.ladder(len(self.names))
        left = higher.empty - whole.empty
        errors = higher.error * higher.empty + whole.error * whole.empty
        for lower in self.blockers(rank):
            spent = self.rest_of_service(rank, lower).total
            left = left - self.starts(lower).rates @ spent
            errors = errors + self.starts(lower).errors @ spent
        inverse = np.linalg.inv(self.rest_of_service(rank, rank).total)
        # The total is known, which is all that is left of a class lost in the others' rounding.
        found = np.maximum(left @ inverse, EPSILON**2 * rate)
        rates = found * (rate / found.sum())
        return Starts(rates, np.minimum(errors @ abs(inverse) + abs(rates - found), rate))
