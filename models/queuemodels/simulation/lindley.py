"""One FIFO server that admits everyone and never switches off, with no loop over customers.

With arrival times a and the work C of all earlier customers, Lindley's recursion unrolls to
wait_n = max_{k ≤ n} (a_k − C_k) − (a_n − C_n), which is a running maximum. It holds for any
arrivals, batches and classes, in both time bases, and for any service that ignores the queue.
"""

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.queue import ByQueueLength, Queue
from queuemodels.simulation.log import BUSY, IDLE, Log, Served, Steps
from queuemodels.simulation.services import Services
from queuemodels.simulation.source import Offer


def covers(queue: Queue) -> bool:
    return (
        queue.servers == 1
        and queue.capacity is None
        and queue.patience is None
        and queue.policy.discipline == "fifo"
        and queue.policy.always_on
        and not isinstance(queue.service, ByQueueLength)
    )


class Lindley:
    def __init__(self, services: Services, *, slotted: bool) -> None:
        self._services = services
        self._resolution = 0.0 if slotted else 4 * EPSILON
        self._clock = self._free_at = 0.0
        self._offered = self._offered_by_last_departure = 0
        whole, real = np.zeros(0, int), np.zeros(0)
        self._present = [real, whole, real, real, real, whole]
        """Of each: departure, class, arrival, wait, service, and those offered by its arrival."""

    def run(self, offer: Offer) -> Log:
        arrivals = np.repeat(offer.times, offer.sizes)
        batch_ends = np.cumsum(offer.sizes)
        held = len(self._present[0])
        departures, classes, arrived, waits, services, offered_by_arrival = self._leaving(
            offer, arrivals, batch_ends
        )
        # At equal times arrivals come first, as the slot convention has it.
        earlier = np.searchsorted(arrivals, departures, side="right")
        rows = earlier + np.arange(1, len(departures) + 1)
        is_arrival = np.ones(1 + len(arrivals) + len(departures), bool)
        is_arrival[rows] = is_arrival[0] = False
        arrival_rows = np.flatnonzero(is_arrival)
        steps = self._steps(
            held, (arrival_rows, arrivals, offer.classes), (rows, departures, classes)
        )
        offered = self._offered_during(self._offered + earlier, offered_by_arrival)
        self._clock, self._offered = offer.until, self._offered + len(arrivals)
        return Log(
            end=offer.until,
            offered=len(arrivals),
            lost=0,
            found=steps.counts[arrival_rows[batch_ends - offer.sizes]] - 1,
            steps=steps,
            served=Served(
                departures, classes, arrived, waits, services, steps.counts[rows], offered
            ),
            gave_up=np.zeros((0, 2)),
            oldest=float(self._present[2].min(initial=offer.until)),
        )

    def _leaving(self, offer: Offer, arrivals: Array, batch_ends: Array) -> list[Array]:
        """Takes in the offer, and gives up the columns of those who leave before its end."""
        services = self._services.many(offer.classes)
        # A service too short for the clock to show must still make the next customer wait.
        tick = self._resolution * (offer.until + services.sum())
        spans = np.maximum(services, tick * (services > 0))
        slack = arrivals - np.concatenate([[0.0], np.cumsum(spans[:-1])])
        waits = np.maximum(np.maximum.accumulate(slack), self._free_at) - slack
        # Rounding must not let a very short service overtake the one before it.
        departures = np.maximum.accumulate(np.maximum(arrivals + waits + spans, self._free_at))
        self._free_at = float(departures[-1])
        offered = self._offered + np.repeat(batch_ends, offer.sizes)
        fresh = (departures, offer.classes, arrivals, waits, services, offered)
        columns = [np.concatenate(pair) for pair in zip(self._present, fresh, strict=True)]
        gone = int(np.searchsorted(columns[0], offer.until))
        self._present = [column[gone:] for column in columns]
        return [column[:gone] for column in columns]

    def _offered_during(self, by_departure: Array, by_arrival: Array) -> Array:
        """A service starts at its customer's arrival or at the departure before, if later."""
        by_previous = np.concatenate([[self._offered_by_last_departure], by_departure])
        self._offered_by_last_departure = int(by_previous[-1])
        return np.asarray(by_departure - np.maximum(by_previous[:-1], by_arrival))

    def _steps(
        self, held: int, joining: tuple[Array, Array, Array], leaving: tuple[Array, Array, Array]
    ) -> Steps:
        """Merges the arrivals and the departures, each given as rows, times and classes."""
        size = 1 + len(joining[0]) + len(leaving[0])
        times, classes = np.full(size, self._clock), np.zeros(size, int)
        changes = np.zeros(size, int)
        for change, (rows, when, which) in ((1, joining), (-1, leaving)):
            times[rows], classes[rows], changes[rows] = when, which, change
        counts = held + np.cumsum(changes)
        return Steps(times, classes, changes, counts, np.where(counts > 0, BUSY, IDLE))
