"""The arrival process, drawn jump by jump.

In slots, the arrivals of slot k (from 0) carry the time k + 1: the boundary at which the server
first sees them.
"""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Arrivals
from queuemodels.errors import LimitError
from queuemodels.simulation.draws import Walk, groups, pick

_MOST_JUMPS_AT_ONCE = 2**16
_MOST_CUSTOMERS_AT_ONCE = 2**24
_QUIET = -1


@dataclass(frozen=True, eq=False)
class Offer:
    """Whole batches, in order, and the time of the batch that follows them."""

    times: Array
    sizes: Array
    classes: Array
    """For each customer, an index into the arrivals' `class_rates`."""
    until: float


class Source:
    def __init__(self, arrivals: Arrivals, rng: np.random.Generator) -> None:
        self._arrivals, self._rng = arrivals, rng
        self._class_index = {name: index for index, name in enumerate(arrivals.class_rates)}
        matrices = [arrivals.d0 * (1 - np.eye(arrivals.phases))]
        moves = np.stack(matrices + [event.matrix for event in arrivals.events])
        kinds, sources, targets = np.nonzero(moves > 0)
        self._walk = Walk(sources, targets, moves[kinds, sources, targets])
        self._events = kinds + _QUIET
        leaving = moves.sum(axis=(0, 2))
        self._leaving = (np.minimum(leaving, 1.0) if arrivals.slotted else leaving)[sources]
        self.jumps_per_customer = float(arrivals.phase_shares @ leaving) / arrivals.rate
        self.restart(arrivals.phase_shares)

    def restart(self, phase_shares: Array) -> None:
        """Back to time 0, in a phase drawn from these shares."""
        self._walk.state = int(pick(phase_shares, self._rng, 1)[0])
        self._clock = 0.0
        self._times, self._sizes, self._classes = np.zeros(0), np.zeros(0, int), np.zeros(0, int)

    def take(self, customers: int) -> Offer:
        """The fewest batches, but at least one, that hold this many customers."""
        customers = max(customers, 1)
        while (short := customers - len(self._classes) + int(self._sizes[-1:].sum())) > 0:
            jumps = math.ceil(1.02 * short * self.jumps_per_customer) + 4
            self._draw(min(jumps, _MOST_JUMPS_AT_ONCE))
        ends = np.cumsum(self._sizes)
        cut = int(np.searchsorted(ends, customers)) + 1
        taken = int(ends[cut - 1])
        offer = Offer(
            self._times[:cut], self._sizes[:cut], self._classes[:taken], float(self._times[cut])
        )
        self._times, self._sizes = self._times[cut:], self._sizes[cut:]
        self._classes = self._classes[taken:]
        return offer

    def _draw(self, jumps: int) -> None:
        moves = self._walk.moves(self._rng, jumps)
        rates = self._leaving[moves]
        if self._arrivals.slotted:
            stays = self._rng.geometric(rates).astype(float)
        else:
            stays = self._rng.standard_exponential(jumps) / rates
        times = self._clock + np.cumsum(stays)
        self._clock = float(times[-1])
        events = self._events[moves]
        brings = events != _QUIET
        if brings.any():
            sizes, classes = self._batches(events[brings])
            self._times = np.concatenate([self._times, times[brings]])
            self._sizes = np.concatenate([self._sizes, sizes])
            self._classes = np.concatenate([self._classes, classes])

    def _batches(self, events: Array) -> tuple[Array, Array]:
        """The size of each event's batch, and the class of each customer."""
        batches = [(self._arrivals.events[event].batch, at) for event, at in groups(events)]
        shape = (max(len(batch) for batch, _ in batches), len(events))
        sizes, classes = np.zeros(shape, int), np.zeros(shape, int)
        for batch, at in batches:
            for row, part in enumerate(batch):
                sizes[row, at] = np.rint(part.size.sample(self._rng, len(at)))
                classes[row, at] = self._class_index[part.class_name]
        if sizes.sum() > _MOST_CUSTOMERS_AT_ONCE:
            raise LimitError(
                f"a few batches bring {sizes.sum():,} customers at once; "
                f"the simulator's limit is {_MOST_CUSTOMERS_AT_ONCE:,}"
            )
        return sizes.sum(axis=0), np.repeat(classes.T.ravel(), sizes.T.ravel())
