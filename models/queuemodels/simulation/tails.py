"""Which moments a heavy tail makes infinite. No run can show that: its averages are all finite.

At one server that admits and keeps everyone, a customer may have to sit out the rest of a service,
a setup or a vacation, and that rest has one finite moment fewer than the whole.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from queuemodels.distributions import Distribution
from queuemodels.queue import ByClass, ByQueueLength, Queue
from queuemodels.simulation.services import service_times

ALL = 8
"""As good as all: what the interval of a delay's third moment needs."""


def finite_moments(times: Iterable[Distribution]) -> int:
    return min((_finite_moments(time) for time in times), default=ALL)


def _finite_moments(time: Distribution) -> int:
    for order in range(2, ALL + 1):
        try:
            if math.isinf(time.moment(order)) and _is_in_range(time, order):
                return order - 1
        except OverflowError:
            break
    return ALL


def _is_in_range(time: Distribution, order: int) -> bool:
    """Whether an infinite moment is truly so, and not just too large for a float."""
    return time.mean <= 1 or order * math.log10(time.mean) < 250


@dataclass(frozen=True)
class Tails:
    """The highest order of finite moment of each, or `ALL` where none is known to be infinite."""

    service: int
    absence: int
    busy_period: int
    count: int
    wait: int

    @classmethod
    def of(cls, queue: Queue) -> "Tails":
        service, absence = finite_moments(_services(queue)), finite_moments(_absences(queue))
        both = min(service, absence)
        if queue.servers > 1 or queue.patience is not None or queue.capacity == 1:
            return cls(service, absence, service, ALL, ALL)
        if queue.capacity is not None:
            # However long a service is, few get in to wait for it.
            is_fifo = queue.policy.discipline == "fifo"
            return cls(service, absence, service, ALL, both if is_fifo else ALL)
        return cls(service, absence, both, both - 1, both - 1)

    def of_class(self, queue: Queue, name: str) -> "Tails":
        policy, service = queue.policy, queue.service
        if not isinstance(service, ByClass):
            return self
        own = replace(self, service=finite_moments([service.times[name]]))
        if self.count == ALL or policy.discipline != "preemptive_resume":
            return own
        # A class that preempts another never waits for it.
        ahead = policy.priorities[: policy.priorities.index(name) + 1]
        delay = min(finite_moments(service.times[each] for each in ahead), self.absence) - 1
        return replace(own, count=delay, wait=delay)

    @property
    def sojourn(self) -> int:
        return min(self.wait, self.service)


def draws_needed(queue: Queue, order: int) -> float:
    """Roughly how many draws of a time it takes to meet the values that make up this moment."""
    try:
        return max(
            (
                time.moment(2 * order) / time.moment(order) / time.moment(order)
                for time in _services(queue) + _absences(queue)
                if time.moment(order) and _is_in_range(time, 2 * order)
            ),
            default=1.0,
        )
    except OverflowError:
        return 1.0


def _services(queue: Queue) -> list[Distribution]:
    """Without the steps that lie past the capacity, and so never apply."""
    times, service = service_times(queue), queue.service
    if isinstance(service, ByQueueLength) and queue.capacity is not None:
        return times[: 1 + sum(step.up_to < queue.capacity for step in service.steps)]
    return times


def _absences(queue: Queue) -> list[Distribution]:
    setup, vacation = queue.policy.setup, queue.policy.vacation
    return [time for time in (setup, vacation.time if vacation else None) if time is not None]
