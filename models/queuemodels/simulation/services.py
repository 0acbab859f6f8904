"""Service times of every kind, drawn as services start: one at a time, or many."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution
from queuemodels.queue import ByClass, ByQueueLength, Queue, SemiMarkov
from queuemodels.simulation.draws import Walk, groups, one_by_one, pick


class TypedTimes:
    """Semi-Markov times, in the order in which services start."""

    def __init__(self, service: SemiMarkov, rng: np.random.Generator) -> None:
        sources, targets = np.nonzero(service.transitions > 0)
        self._service, self._rng = service, rng
        self._walk = Walk(sources, targets, service.transitions[sources, targets])
        self._times = [service.times[i][j] for i, j in zip(sources, targets, strict=True)]
        self.restart(None)

    def restart(self, type_shares: Array | None) -> None:
        shares = self._service.type_shares if type_shares is None else type_shares
        self._walk.state = int(pick(shares, self._rng, 1)[0])

    def draw(self, size: int) -> Array:
        times = np.empty(size)
        for move, places in groups(self._walk.moves(self._rng, size)):
            times[places] = self._times[move].sample(self._rng, len(places))
        return times


class Services:
    """Each distribution has a generator of its own, so that `one` and `many` draw alike."""

    def __init__(self, queue: Queue, rng: np.random.Generator) -> None:
        service = queue.service
        self._by_class = isinstance(service, ByClass)
        self._steps = [s.up_to for s in service.steps] if isinstance(service, ByQueueLength) else []
        self._typed = TypedTimes(service, rng) if isinstance(service, SemiMarkov) else None
        self._draws: list[Callable[[int], Array]]
        if self._typed:
            self._draws = [self._typed.draw]
        else:
            times = service_times(queue)
            self._draws = [
                partial(time.sample, own)
                for time, own in zip(times, rng.spawn(len(times)), strict=True)
            ]
        self._streams: list[Iterator[float]] = [one_by_one(draw) for draw in self._draws]

    def restart(self, type_shares: Array | None) -> None:
        """Draws the next customer's type afresh, by default from the types' steady state."""
        if self._typed:
            self._typed.restart(type_shares)
            self._streams = [one_by_one(self._typed.draw)]

    def one(self, class_index: int, in_system: int) -> float:
        if self._by_class:
            return next(self._streams[class_index])
        return next(self._streams[bisect_left(self._steps, in_system)])

    def many(self, classes: Array) -> Array:
        """For customers in their order of service, where that does not depend on the queue."""
        if not self._by_class:
            return self._draws[0](len(classes))
        times = np.empty(len(classes))
        for index, places in groups(classes):
            times[places] = self._draws[index](len(places))
        return times


def service_times(queue: Queue) -> list[Distribution]:
    """The distributions that services have in the long run: by class, by step or by type."""
    service = queue.service
    if isinstance(service, ByClass):
        return [queue.service_time(name) for name in queue.arrivals.class_rates]
    if isinstance(service, ByQueueLength):
        return [*(step.time for step in service.steps), service.otherwise]
    if isinstance(service, SemiMarkov):
        shares = service.type_shares[:, None] * service.transitions
        return [service.times[i][j] for i, j in np.argwhere(shares)]
    return [service]
