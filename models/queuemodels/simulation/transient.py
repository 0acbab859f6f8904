"""The course from a given start, by independent replications."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuemodels import progress
from queuemodels.arrays import Array
from queuemodels.errors import LimitError
from queuemodels.queue import Analysis, Queue, Transient
from queuemodels.results import Branch, Estimates
from queuemodels.simulation import summaries
from queuemodels.simulation.clockless import Departures
from queuemodels.simulation.draws import pick
from queuemodels.simulation.events import EventLoop
from queuemodels.simulation.intervals import BATCHES
from queuemodels.simulation.services import Services
from queuemodels.simulation.source import Source
from queuemodels.simulation.steady import CHUNK, require_few_events
from queuemodels.simulation.tails import Tails
from queuemodels.simulation.tally import Tally, TimeScale, TimeTally
from queuemodels.simulation.trackers import VirtualWaits, has_virtual_wait

FEW_REPLICATIONS = 8 * BATCHES
_LEAST_COST = 100
"""Starting a replication takes about as long as this many customers do."""
_MOST_CUSTOMERS = 10**7
_MOST_POINTS = 20_000
_MOST_HELD = 2**20
_MOST_CELLS = 2**27


@dataclass(frozen=True, eq=False)
class _Course:
    """One replication: at each time, in increasing order, and at each departure from the 0th."""

    by_time: Array
    virtual_waits: Array
    by_departure: Array


class _Replicator:
    def __init__(self, queue: Queue, start: Transient, rng: np.random.Generator) -> None:
        self._queue, self._start, self._rng = queue, start, rng
        self.times = np.unique(np.array(start.times, float))
        self._departures = start.departures or 0
        horizon = queue.arrivals.rate * self.times.max(initial=0.0)
        self._arrivals = math.ceil(max(horizon, self._departures - start.initial))
        self.customers = self._arrivals + start.initial
        if queue.has_clock:
            self._source, self._services = Source(queue.arrivals, rng), Services(queue, rng)
            self._loop = EventLoop(queue, self._services, rng)
            self._class_rates = np.array(list(queue.arrivals.class_rates.values()))
            require_few_events(queue, self._source)
        else:
            self._clockless = Departures(queue, rng)

    def course(self) -> _Course:
        start = self._start
        if self._queue.has_clock:
            return self._timed_course()
        self._clockless.restart(start.initial, start.initial_type)
        counts = np.append(start.initial, self._clockless.run(self._departures)[0])
        return _Course(np.zeros(0, int), np.zeros(0), counts)

    def _restart(self) -> None:
        start, shares = self._start, self._queue.arrivals.phase_shares
        self._source.restart(shares if start.initial_phase is None else start.initial_phase)
        self._services.restart(start.initial_type)
        self._loop.restart(pick(self._class_rates, self._rng, start.initial).tolist())

    def _timed_course(self) -> _Course:
        self._restart()
        tracker = VirtualWaits() if has_virtual_wait(self._queue) else None
        counts: list[int] = []
        waits: list[float] = []
        left_behind = [self._start.initial]
        size = self._arrivals + math.isqrt(self._arrivals) + 4
        while (
            len(counts) < len(self.times)
            or (tracker and len(waits) < len(self.times))
            or len(left_behind) <= self._departures
        ):
            log = self._loop.run(self._source.take(min(size, CHUNK)))
            instants = self.times[len(counts) : np.searchsorted(self.times, log.end)]
            rows = np.searchsorted(log.steps.times, instants, side="right") - 1
            counts += log.steps.counts[rows].tolist()
            waits += tracker.ended(log, instants).tolist() if tracker else []
            left_behind += log.served.left_behind[
                : self._departures + 1 - len(left_behind)
            ].tolist()
            size = max(size // 2, 32, int(log.steps.counts[-1]))
        return _Course(np.array(counts, int), np.array(waits), np.array(left_behind))


class _Tallies:
    def __init__(self, queue: Queue, analysis: Analysis, start: Transient, times: Array) -> None:
        self._horizon = float(times.max(initial=0.0))
        self.by_time = [Tally() for _ in times]
        self.by_departure = [Tally() for _ in range((start.departures or 0) + 1)]
        self.waits = []
        if queue.has_clock and has_virtual_wait(queue):
            self.waits = [TimeTally(TimeScale.of(queue, analysis)) for _ in times]

    def add(self, batch: int, courses: list[_Course]) -> None:
        by_time = np.array([each.by_time for each in courses]).T
        by_departure = np.array([each.by_departure for each in courses]).T
        columns = [*by_time, *by_departure]
        cells = BATCHES * sum(int(column.max()) + 1 for column in columns)
        if cells > _MOST_CELLS:
            raise LimitError(
                f"the transient's pmfs need {cells // BATCHES:,} entries; "
                f"the simulator's limit is {_MOST_CELLS // BATCHES:,}"
            )
        for tally, column in zip(self.by_time + self.by_departure, columns, strict=True):
            tally.add(batch, column)
        waits = np.array([each.virtual_waits for each in courses]).T
        for wait, column in zip(self.waits, waits, strict=True):
            wait.add_until(batch, column, self._horizon + float(column.max()))


def transient(
    queue: Queue, analysis: Analysis, start: Transient, customers: int, rng: np.random.Generator
) -> tuple[Branch, int]:
    """The branch, and the number of replications: about as many as `customers` pay for."""
    replicator = _Replicator(queue, start, rng)
    points = len(replicator.times) + (start.departures or 0)
    _require_size(replicator.customers, points)
    per_batch = max(customers // (BATCHES * max(replicator.customers, _LEAST_COST)), 1)
    held = max(_MOST_HELD // max(points, _LEAST_COST), 1)
    tallies = _Tallies(queue, analysis, start, replicator.times)
    with progress.task("replicating the transient", BATCHES * per_batch) as advance:
        for batch in range(BATCHES):
            for done in range(0, per_batch, held):
                courses = []
                for _ in range(min(held, per_batch - done)):
                    courses.append(replicator.course())
                    advance(1)
                tallies.add(batch, courses)
    entries = {}
    if start.times:
        order = np.searchsorted(replicator.times, start.times)
        by_time = {"times": np.array(start.times)} | _counts([tallies.by_time[i] for i in order])
        if tallies.waits:
            finite = Tails.of(queue).service
            by_time["virtual_waiting_time"] = [
                summaries.distribution(tallies.waits[i], analysis.quantiles, finite) for i in order
            ]
        entries["by_time"] = Branch(by_time)
    if start.departures is not None:
        entries["by_departure"] = Branch(_counts(tallies.by_departure))
    return Branch(entries), BATCHES * per_batch


def _require_size(customers: int, points: int) -> None:
    if customers > _MOST_CUSTOMERS:
        raise LimitError(
            f"one replication of the transient takes about {customers:,} customers; "
            f"the limit is {_MOST_CUSTOMERS:,}"
        )
    if points > _MOST_POINTS:
        raise LimitError(
            f"the transient asks for {points:,} times and departures; "
            f"the simulator's limit is {_MOST_POINTS:,}"
        )


def _counts(tallies: list[Tally]) -> dict[str, Any]:
    def gathered(estimates: list[Any]) -> Estimates:
        values, errors = np.array([(each.value, each.error) for each in estimates]).T
        return Estimates(values, errors)

    means = gathered([summaries.mean(tally) for tally in tallies])
    pmfs = [summaries.pmf(tally) for tally in tallies]
    widest = max(float(np.max(pmf.error)) for pmf in pmfs)
    return {
        "mean": means,
        "pmf": pmfs,
        "beyond": gathered([summaries.beyond(tally) for tally in tallies]),
        "error": summaries.error_branch(float(np.max(means.error)), widest),
    }
