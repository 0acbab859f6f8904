"""A queue, and what is asked about it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Distribution
from queuemodels.errors import UnstableError
from queuemodels.numerics.markov import stationary_vector


@dataclass(frozen=True)
class ByClass:
    """A service time for each class, by name."""

    times: dict[str, Distribution]


@dataclass(frozen=True, eq=False)
class SemiMarkov:
    """Type i is followed by type j with `transitions[i, j]`, and then takes `times[i][j]`."""

    transitions: Array
    times: tuple[tuple[Distribution, ...], ...]

    @cached_property
    def type_shares(self) -> Array:
        return stationary_vector(self.transitions, "the service types")

    def moment(self, order: int) -> float:
        """A raw moment of an arbitrary service."""
        shares = self.type_shares[:, None] * self.transitions
        return math.fsum(
            shares[i, j] * self.times[i][j].moment(order) for i, j in np.argwhere(shares)
        )


class PerService(SemiMarkov):
    """Service with no clock: `times[i][j]` is the number of arrivals during the service.

    The queue's arrivals are then Poisson at rate 1, and give only the batch that ends idleness.
    """


@dataclass(frozen=True)
class Step:
    up_to: int
    time: Distribution


@dataclass(frozen=True)
class ByQueueLength:
    """The first step that reaches the count as a service starts; `up_to` increases."""

    steps: tuple[Step, ...]
    otherwise: Distribution


Service = Distribution | ByClass | SemiMarkov | ByQueueLength


@dataclass(frozen=True)
class Vacation:
    time: Distribution
    repeat: bool = True


@dataclass(frozen=True)
class Policy:
    discipline: Literal["fifo", "priority", "preemptive_resume"] = "fifo"
    priorities: tuple[str, ...] = ()
    start_at: int = 1
    setup_at: int = 1
    setup: Distribution | None = None
    vacation: Vacation | None = None

    @property
    def always_on(self) -> bool:
        """Whether the first arrival at an empty system is served at once."""
        return self.start_at == 1 and self.setup is None and self.vacation is None


@dataclass(frozen=True)
class Costs:
    holding: float = 0.0
    setup: float = 0.0
    server: float = 0.0
    loss: float = 0.0


@dataclass(frozen=True)
class Queue:
    arrivals: Arrivals
    service: Service
    servers: int = 1
    capacity: int | None = None
    policy: Policy = field(default_factory=Policy)
    patience: Distribution | None = None
    costs: Costs | None = None

    @property
    def slotted(self) -> bool:
        return self.arrivals.slotted

    @property
    def has_clock(self) -> bool:
        return not isinstance(self.service, PerService)

    def service_time(self, class_name: str | None) -> Distribution:
        """For plain service, or service by class."""
        service = self.service
        if isinstance(service, ByClass):
            return service.times[class_name or ""]
        assert isinstance(service, Distribution)
        return service

    def mean_service(self, class_name: str | None) -> float:
        """The mean service of a class; where it depends on the queue, that of a long queue."""
        service = self.service
        if isinstance(service, ByClass):
            return service.times[class_name or ""].mean
        if isinstance(service, ByQueueLength):
            return service.otherwise.mean
        return service.moment(1)

    def class_load(self, class_name: str | None) -> float:
        rate = self.arrivals.class_rates[class_name]
        return rate * self.mean_service(class_name) / self.servers if rate else 0.0

    @cached_property
    def load(self) -> float:
        """Offered work per server."""
        if not self.has_clock:
            return self.mean_service(None)
        return math.fsum(self.class_load(name) for name in self.arrivals.class_rates)

    def require_stable(self) -> None:
        # A load of 1 that rounding has put just below it is still 1.
        if self.capacity is None and self.patience is None and self.load >= 1 - 16 * EPSILON:
            raise UnstableError(self.load)


@dataclass(frozen=True, eq=False)
class Transient:
    """Time 0 is just after a departure that leaves `initial` customers."""

    initial: int = 0
    times: tuple[float, ...] = ()
    departures: int | None = None
    initial_phase: Array | None = None
    initial_type: Array | None = None


@dataclass(frozen=True)
class Passage:
    """From a departure that leaves `start` customers to the next that leaves `end`."""

    start: int
    end: int


@dataclass(frozen=True)
class Joint:
    up_to: int | None = None


@dataclass(frozen=True)
class Analysis:
    tolerance: float = 1e-9
    quantiles: tuple[float, ...] = (0.5, 0.9, 0.99)
    cdf_at: tuple[float, ...] | None = None
    joint: Joint | None = None
    transient: Transient | None = None
    passage: Passage | None = None
