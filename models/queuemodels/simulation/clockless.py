"""`per_service`: the count from one departure to the next, with no clock."""

import math

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import PerService, Queue
from queuemodels.simulation.draws import samples
from queuemodels.simulation.services import TypedTimes


class Departures:
    def __init__(self, queue: Queue, rng: np.random.Generator) -> None:
        assert isinstance(queue.service, PerService)
        self._arrivals = TypedTimes(queue.service, rng)
        self._batches = samples(queue.arrivals.events[0].batch[0].size, rng)
        self._capacity = math.inf if queue.capacity is None else queue.capacity
        self._start_at = queue.policy.start_at
        self._count = 0.0

    def restart(self, count: int, type_shares: Array | None) -> None:
        self._count = count
        self._arrivals.restart(type_shares)

    def run(self, services: int) -> tuple[Array, Array]:
        """The count that each departure leaves, and the number offered during its service."""
        offered = self._arrivals.draw(services)
        count, capacity, left_behind = self._count, self._capacity, []
        for arrivals in offered.tolist():
            if not count:
                while count < self._start_at:
                    count += next(self._batches)
            count = min(count + arrivals, capacity) - 1
            left_behind.append(count)
        self._count = count
        return np.rint(left_behind).astype(int), offered
