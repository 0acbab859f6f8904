"""Where the time goes in steady state, and how far that can be trusted."""

import math
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.series import Series
from queuemodels.numerics.tails import tail_sums
from queuemodels.results import Estimate
from queuemodels.solvers.embedded.chain import Chain, UnboundedChain

_ROUNDING = 4 * EPSILON
"""Of one tick, or of one level."""


class Balance:
    """Times are on the chain's own scale, in which `chain.services` services take `duration`."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.cycle, self.queue = chain, chain.cycle, chain.cycle.queue

    @cached_property
    def idling(self) -> dict[str, Series]:
        """The time in each state of a server that is not serving, by count and arrival phase."""
        emptied = self.chain.emptied
        return {
            state: time.mapped(lambda stack: emptied @ stack)
            for state, time in self.cycle.idling.items()
        }

    @cached_property
    def by_state(self) -> dict[str, Array]:
        """The time in each state of the server, by arrival phase."""
        pairs = zip(self.chain.jets, self.cycle.services, strict=True)
        busy = np.sum([jet[0] @ stage.time.total for jet, stage in pairs], axis=0)
        return {"busy": busy[0]} | {state: time.total[0] for state, time in self.idling.items()}

    @cached_property
    def duration(self) -> float:
        return math.fsum(times.sum() for times in self.by_state.values())

    @property
    def throughput(self) -> float:
        return self.chain.services / self.duration

    @cached_property
    def loss_rate(self) -> float:
        """Summed over the counts, since offered less served would lose a small loss to rounding."""
        capacity = self.queue.capacity
        if capacity is None:
            return 0.0
        pairs = zip(self.chain.waiting, self.cycle.services, strict=True)
        time = np.sum([each.lumped(capacity) for each in self.idling.values()], axis=0)
        time[1:] += np.sum([(part @ stage.time).lumped(capacity - 1) for part, stage in pairs], 0)
        clock = self.cycle.clock
        at_least = tail_sums(clock.coefficients.sum(axis=2))
        excess = tail_sums(at_least[1:])[: capacity + 1]
        return float((time[::-1, 0][: len(excess)] * excess).sum()) * clock.rate / self.duration

    @cached_property
    def identities(self) -> dict[str, float]:
        """What must hold, and was not used on the way: by how much each is missed."""
        chain, queue = self.chain, self.queue
        starts = np.sum([jet[0, 0] for jet in chain.jets], axis=0) / chain.services
        types = starts.reshape(self.cycle.types, -1).sum(axis=1)
        missed = {}
        if len(types) > 1:
            missed["type_shares"] = abs(types - self.cycle.regimes[0].service.type_shares).sum()
        if queue.has_clock:
            missed["flow_balance"] = (self.throughput + self.loss_rate) / queue.arrivals.rate - 1
        if queue.arrivals.phases > 1:
            phases = np.sum(list(self.by_state.values()), axis=0) / self.duration
            missed["phase_shares"] = abs(phases - queue.arrivals.phase_shares).sum()
        return {name: abs(float(value)) for name, value in missed.items()}

    @cached_property
    def sensitivity(self) -> float:
        """How much the levels past the boundary magnify a relative error in one service."""
        upper = self.chain.upper
        return 1.0 if upper is None else upper.sensitivity

    @cached_property
    def relative_error(self) -> float:
        """Of any mean, and the absolute error of any probability. docs/methods.md derives it."""
        chain, cycle, clock = self.chain, self.cycle, self.cycle.clock
        levels = len(chain.levels.vectors)
        ticks = clock.rate * max(regime.service.moment(1) for regime in cycle.regimes)
        all_ticks = clock.rate * sum(time.mean for time in cycle.stages) / len(cycle.stages)
        each_service = _ROUNDING * (4 + ticks) + max(each.defect for each in cycle.stages.values())
        if isinstance(chain, UnboundedChain):
            each_service += chain.passage.error + chain.passage.residual + chain.defect
        # A missed flow is an error in the time not spent serving, which may be a small share.
        free = math.fsum(t.sum() for state, t in self.by_state.items() if state != "busy")
        magnified = self.duration / max(free, self.duration / self.sensitivity)
        return (
            each_service * (self.sensitivity + levels)
            + _ROUNDING * (1 + all_ticks) * self.queue.policy.start_at
            + 4 * magnified * max(self.identities.values(), default=0.0)
            + self.neglected
        )

    @property
    def neglected(self) -> float:
        """The most that the dropped probabilities can add to any share."""
        levels = self.chain.levels
        reach = len(levels.vectors) + len(self.cycle.clock.coefficients)
        return 16 * self.cycle.clock.negligible * levels.valley * reach * self.sensitivity

    def estimate(self, value: float) -> Estimate:
        return Estimate.within(value, self.relative_error)

    def share(self, value: float) -> Estimate:
        """A probability. Where it is small, so is its rounding error."""
        return Estimate(float(value), float(value * self.relative_error + self.neglected))
