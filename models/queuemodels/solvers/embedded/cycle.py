"""The stages that a server goes through: its services, and what it does once the queue is empty.

The phase is the customer's type times the arrival phase, with the type as the slower index.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock, Resolution, Stage
from queuemodels.distributions import Distribution
from queuemodels.errors import UnsolvableError
from queuemodels.numerics.convolution import renewal_sequence, require_entries
from queuemodels.numerics.markov import TrappedError, occupation
from queuemodels.numerics.series import Series, identity
from queuemodels.queue import ByClass, ByQueueLength, Policy, Queue, SemiMarkov


@dataclass(frozen=True, eq=False)
class Regime:
    """The service that starts with `first` to `last` customers present; None is no limit."""

    first: int
    last: int | None
    service: SemiMarkov

    def times(self) -> Iterator[tuple[int, int, float, Distribution]]:
        """Each type, the next, the probability of that, and the service time."""
        for i, j in np.argwhere(self.service.transitions).tolist():
            yield i, j, float(self.service.transitions[i, j]), self.service.times[i][j]

    def moves(self) -> dict[Distribution, Array]:
        """For each service time, the part of the types' transitions that takes it."""
        moves: dict[Distribution, Array] = {}
        for i, j, probability, time in self.times():
            moves.setdefault(time, np.zeros(self.service.transitions.shape))[i, j] = probability
        return moves


def regimes_of(queue: Queue) -> list[Regime]:
    """Every kind of service as semi-Markov service on ranges of the count."""
    service = queue.service
    if isinstance(service, SemiMarkov):
        return [Regime(1, None, service)]
    if isinstance(service, ByClass):
        service = service.times[queue.arrivals.classes[0]]
    if isinstance(service, Distribution):
        service = ByQueueLength((), service)
    regimes: list[Regime] = []
    first = 1
    for step in service.steps:
        if queue.capacity is not None and step.up_to >= queue.capacity:
            return [*regimes, Regime(first, None, _one_type(step.time))]
        if step.up_to >= first:
            regimes.append(Regime(first, step.up_to, _one_type(step.time)))
            first = step.up_to + 1
    return [*regimes, Regime(first, None, _one_type(service.otherwise))]


def _one_type(time: Distribution) -> SemiMarkov:
    return SemiMarkov(np.ones((1, 1)), ((time,),))


@dataclass(frozen=True)
class IdleStage:
    """A state of the server that lasts for `time`, or one tick where that is None.

    With `until`, it is taken for as long as fewer customers than that are present; else once.
    """

    state: str
    time: Distribution | None
    until: int | None


def idle_stages(policy: Policy) -> list[IdleStage]:
    """From an empty system to the first service."""
    stages = []
    if (vacation := policy.vacation) is not None:
        until = policy.setup_at if vacation.repeat else None
        stages.append(IdleStage("vacation", vacation.time, until))
    if vacation is None or not vacation.repeat:
        stages.append(IdleStage("idle", None, policy.setup_at))
    if policy.setup is not None:
        stages.append(IdleStage("setup", policy.setup, None))
    if policy.start_at > policy.setup_at:
        stages.append(IdleStage("standby", None, policy.start_at))
    return stages


def idle_times(policy: Policy) -> list[Distribution]:
    return [stage.time for stage in idle_stages(policy) if stage.time is not None]


class Cycle:
    """`services` has a stage for each regime. `restart` leads from an empty system to the count
    at which service starts, and `idling` has the time spent on the way in each state of the server.
    `idle_visits` has the starts of each idle stage, by count and arrival phase.
    """

    def __init__(self, queue: Queue, resolution: Resolution) -> None:
        self.queue = queue
        self.clock = Clock(queue.arrivals, resolution)
        self.regimes = regimes_of(queue)
        self.types = len(self.regimes[0].service.transitions)
        self.size = self.types * queue.arrivals.phases
        times = [time for regime in self.regimes for *_, time in regime.times()]
        if queue.has_clock:
            self.stages = self.clock.stages(times + idle_times(queue.policy))
        else:
            self.stages = {time: self._counted(time) for time in times}
        self.services = [self._service(regime) for regime in self.regimes]
        self.idle_visits: dict[IdleStage, Series] = {}
        self.idling: dict[str, Series] = {}
        restart = self._idle(queue.policy).trimmed(resolution.negligible)
        self.restart = restart.kronecker(np.eye(self.types))

    @property
    def past_the_cut(self) -> float:
        """About how many of a stage's arrivals come in runs that reach the cut; at most 1."""
        jumps = [self.restart, *(stage.ending for stage in self.services)]
        tails = [each.tail[1].sum(axis=1).max() for each in jumps if each.tail is not None]
        return min(1.0, float(max(tails, default=0.0)))

    def _counted(self, arrivals: Distribution) -> Stage:
        """A service with no clock."""
        clock = self.clock
        ending = Series.of(arrivals.pmf(clock.negligible * 1e-4)[:, None, None], clock.cut)
        return Stage(ending, identity(1, clock.cut))

    def _service(self, regime: Regime) -> Stage:
        stages = [(matrix, self.stages[time]) for time, matrix in regime.moves().items()]
        endings = (stage.ending.kronecker(matrix) for matrix, stage in stages)
        times = (stage.time.kronecker(matrix.sum(1, keepdims=True)) for matrix, stage in stages)
        return Stage(reduce(add, endings), reduce(add, times))

    def _idle(self, policy: Policy) -> Series:
        state = identity(self.queue.arrivals.phases, self.clock.cut)
        for stage in idle_stages(policy):
            step = self.clock.waiting if stage.time is None else self.stages[stage.time]
            if stage.until is None:
                visits, state = state, state @ step.ending
            else:
                visits = _visits(state, step, stage.until)
                state = state.since(stage.until) + (visits @ step.ending).since(stage.until)
            self.idle_visits[stage] = visits
            self.idling[stage.state] = (visits @ step.time).kronecker(np.ones((self.types, 1)))
        return state


def _visits(state: Series, stage: Stage, until: int) -> Series:
    """The starts of a stage that is taken again while fewer than `until` customers are present."""
    if state.start >= until:
        return Series(state.head[:0], state.cut)
    step = stage.ending.dense(max(min(stage.ending.end, until), 1))
    require_entries(until * step[0].size, "the threshold")
    try:
        stays = occupation(step[0], stage.ending.since(1).total.sum(axis=1))
    except TrappedError:
        raise UnsolvableError("the idle server would wait for ever: no customer comes") from None
    feedback = step @ stays
    feedback[0] = 0.0
    return Series(renewal_sequence(state.dense(until) @ stays, feedback, until), state.cut)
