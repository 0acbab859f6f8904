"""Turns the logs of a long run into totals by batch, and keeps nothing else of them."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import Analysis, Queue
from queuemodels.simulation.draws import groups
from queuemodels.simulation.intervals import BATCHES
from queuemodels.simulation.joint import JointTally
from queuemodels.simulation.log import BUSY, MODES, Log
from queuemodels.simulation.tally import Sums, Tally, TimeScale, TimeTally
from queuemodels.simulation.trackers import Passages, Periods, VirtualWaits, has_virtual_wait

_MOST_INSPECTIONS = 2**22


class ClassTallies:
    def __init__(self, scale: TimeScale) -> None:
        self.in_system = Tally()
        self.waiting_time, self.sojourn_time = TimeTally(scale), TimeTally(scale)


class Recorder:
    def __init__(self, queue: Queue, analysis: Analysis, rng: np.random.Generator) -> None:
        self._queue, self._rng = queue, rng
        scale = TimeScale.of(queue, analysis)
        self.offered, self.lost, self.gave_up, self.served, self.waited = np.zeros((5, BATCHES))
        self.durations, self.serving, self.busy_periods = np.zeros((3, BATCHES))
        self.modes = np.zeros((BATCHES, len(MODES)))
        self.in_system, self.in_queue = Tally(), Tally()
        self.at_departures, self.at_arrivals = Tally(), Tally()
        self.waiting_time, self.sojourn_time = TimeTally(scale), TimeTally(scale)
        self.virtual_waiting_time, self.passage_time = TimeTally(scale), TimeTally(scale)
        self.busy_period, self.idle_period = TimeTally(scale), TimeTally(scale)
        self.arrivals_per_service = Sums()
        names = queue.arrivals.classes
        self.classes = [ClassTallies(scale) for _ in names]
        self.joint = JointTally(names, analysis.joint.up_to) if analysis.joint and names else None
        self.passages = Passages(analysis.passage) if analysis.passage else None
        self._virtual_waits = VirtualWaits() if has_virtual_wait(queue) else None
        self._periods = Periods()
        self._class_counts = np.zeros(len(queue.arrivals.class_rates), int)

    def add(self, batch: int | None, log: Log) -> None:
        """The warm-up has no batch. It counts only for what it leaves unfinished."""
        busy, idle = self._periods.ended(log.steps)
        waits = passages = np.zeros(0)
        if self._virtual_waits:
            waits = self._virtual_waits.ended(log, self._inspections(log))
        if self.passages:
            passages = self.passages.ended(log.served)
        if batch is not None:
            self.busy_periods[batch] += len(idle)
            self.busy_period.add_until(batch, busy, log.end)
            self.idle_period.add_until(batch, idle, log.end)
            self.virtual_waiting_time.add_until(batch, waits, log.end)
            self.passage_time.add_until(batch, passages, log.end)
            self._add_customers(batch, log)
            self._add_path(batch, log)
        if self.classes:
            changes = np.bincount(log.steps.classes, log.steps.changes, len(self._class_counts))
            self._class_counts += changes.astype(int)

    def _inspections(self, log: Log) -> Array:
        """Poisson instants, which see time averages, at about the rate of the arrivals."""
        start = log.steps.times[0]
        number = self._rng.poisson(self._queue.arrivals.rate * (log.end - start))
        return np.sort(self._rng.uniform(start, log.end, min(number, _MOST_INSPECTIONS)))

    def _add_customers(self, batch: int, log: Log) -> None:
        served = log.served
        self.offered[batch] += log.offered
        self.lost[batch] += log.lost
        self.gave_up[batch] += len(log.gave_up)
        self.served[batch] += len(served.times)
        self.waited[batch] += np.count_nonzero(served.waits)
        self.at_arrivals.add(batch, log.found)
        self.at_departures.add(batch, served.left_behind)
        self.arrivals_per_service.add(batch, served.offered)
        sojourns = served.waits + served.services
        self.waiting_time.add_until(batch, served.waits, log.end)
        self.sojourn_time.add_until(batch, sojourns, log.end)
        for index, own in groups(served.classes) if self.classes else ():
            if index < len(self.classes):
                self.classes[index].waiting_time.add_until(batch, served.waits[own], log.end)
                self.classes[index].sojourn_time.add_until(batch, sojourns[own], log.end)

    def _add_path(self, batch: int, log: Log) -> None:
        steps = log.steps
        stays = np.diff(steps.times, append=log.end)
        # A state between two changes of one instant is never seen.
        lasting = slice(None) if stays.all() else np.flatnonzero(stays)
        counts, modes, lengths = steps.counts[lasting], steps.modes[lasting], stays[lasting]
        serving = np.minimum(counts, self._queue.servers) * (modes == BUSY)
        self.durations[batch] += lengths.sum()
        self.serving[batch] += (serving * lengths).sum()
        self.modes[batch] += np.bincount(modes, lengths, len(MODES))
        self.in_system.add(batch, counts, lengths)
        self.in_queue.add(batch, counts - serving, lengths)
        if self.classes:
            self._add_class_paths(batch, log)
        if self.joint:
            self.joint.add(batch, steps, stays, self._class_counts)

    def _add_class_paths(self, batch: int, log: Log) -> None:
        steps = log.steps
        rows = dict(groups(steps.classes))
        for index, tallies in enumerate(self.classes):
            own = rows.get(index, np.zeros(0, int))
            counts = self._class_counts[index] + np.append(0, np.cumsum(steps.changes[own]))
            stays = np.diff(np.concatenate([steps.times[:1], steps.times[own], [log.end]]))
            tallies.in_system.add(batch, counts[stays > 0], stays[stays > 0])
