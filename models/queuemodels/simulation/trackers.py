"""Measures that begin in one stretch of a run and may end in a later one."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import Passage, Queue
from queuemodels.simulation.log import BUSY, Log, Served, Steps

MOST_OPEN_PASSAGES = 2**21


def has_virtual_wait(queue: Queue) -> bool:
    policy = queue.policy
    is_plain = policy.discipline == "fifo" and policy.always_on
    return is_plain and queue.servers == 1 and not queue.slotted


class VirtualWaits:
    """From given instants until everyone then present has left."""

    def __init__(self) -> None:
        self._instants, self._cleared = np.zeros(0), np.zeros(0)

    def ended(self, log: Log, instants: Array) -> Array:
        """Takes the log's own instants, increasing. Gives the waits now known, in their order."""
        self._instants = np.concatenate([self._instants, instants])
        self._cleared = np.concatenate([self._cleared, instants])
        self._note(log.served.arrived, log.served.times)
        if len(log.gave_up):
            arrived, left = log.gave_up[np.argsort(log.gave_up[:, 0])].T
            self._note(arrived, np.maximum.accumulate(left))
        known = int(np.searchsorted(self._instants, log.oldest))
        waits = self._cleared[:known] - self._instants[:known]
        self._instants, self._cleared = self._instants[known:], self._cleared[known:]
        return np.asarray(waits)

    def _note(self, arrived: Array, all_gone: Array) -> None:
        present = np.searchsorted(arrived, self._instants, side="right")
        self._cleared = np.maximum(self._cleared, np.concatenate([[0.0], all_gone])[present])


class Periods:
    """Unbroken stretches of serving, and of not serving."""

    def __init__(self) -> None:
        self._is_busy, self._since = False, 0.0

    def ended(self, steps: Steps) -> tuple[Array, Array]:
        """The lengths of the busy periods, and of the idle ones, that ended."""
        is_busy = np.concatenate([[self._is_busy], steps.modes == BUSY])
        turns = np.concatenate([[self._since], steps.times[is_busy[1:] != is_busy[:-1]]])
        lengths, first_busy = np.diff(turns), int(not self._is_busy)
        self._is_busy, self._since = bool(is_busy[-1]), float(turns[-1])
        return lengths[first_busy::2], lengths[1 - first_busy :: 2]


class Passages:
    """From every departure that leaves one count to the next that leaves another."""

    def __init__(self, passage: Passage) -> None:
        self._passage = passage
        self._open = np.zeros(0)
        self.overflowed = False

    def ended(self, served: Served) -> Array:
        if self.overflowed:
            return np.zeros(0)
        starts = np.flatnonzero(served.left_behind == self._passage.start)
        ends = np.flatnonzero(served.left_behind == self._passage.end)
        began = np.concatenate([self._open, served.times[starts]])
        following = np.concatenate(
            [np.zeros(len(self._open), int), np.searchsorted(ends, starts, side="right")]
        )
        is_over = following < len(ends)
        self._open = began[~is_over]
        self.overflowed = len(self._open) > MOST_OPEN_PASSAGES
        return np.asarray(served.times[ends[following[is_over]]] - began[is_over])
