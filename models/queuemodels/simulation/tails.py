"""Which moments a heavy tail makes infinite. No run can show that: its averages are all finite.

At one server that admits and keeps everyone, a customer may have to sit out the rest of a service,
a setup or a vacation, and that rest has one finite moment fewer than the whole.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from queuemodels.distributions import Distribution
from queuemodels.queue import ByClass, Queue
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
    delay: int

    @classmethod
    def of(cls, queue: Queue) -> "Tails":
        service, absence = finite_moments(service_times(queue)), finite_moments(_absences(queue))
        if queue.servers > 1 or queue.capacity is not None or queue.patience is not None:
            return cls(service, absence, service, ALL)
        return cls(service, absence, min(service, absence), min(service, absence) - 1)

    def of_class(self, queue: Queue, name: str) -> int:
        """A class that preempts another never waits for it."""
        policy, service = queue.policy, queue.service
        if self.delay == ALL or policy.discipline != "preemptive_resume":
            return self.delay
        if not isinstance(service, ByClass):
            return self.delay
        ahead = policy.priorities[: policy.priorities.index(name) + 1]
        return min(finite_moments(service.times[each] for each in ahead), self.absence) - 1


def _absences(queue: Queue) -> list[Distribution]:
    setup, vacation = queue.policy.setup, queue.policy.vacation
    return [time for time in (setup, vacation.time if vacation else None) if time is not None]
