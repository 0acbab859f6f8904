"""The paper's arrival streams. Each event is one, so that a class may have several."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Event
from queuemodels.distributions import Distribution, PhaseForm
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import padded, renewal_sequence
from queuemodels.numerics.markov import occupation
from queuemodels.numerics.poisson import spread
from queuemodels.numerics.series import significant_length
from queuemodels.queue import ByClass, Queue
from queuemodels.solvers.recursion.limits import MAX_BATCH_STATES, require_ticks

NEGLIGIBLE = 1e-18


@dataclass(frozen=True, eq=False)
class Stream:
    """A tick is an event of the Poisson process at `tick_rate`, the paper's θ."""

    class_name: str | None
    matrix: Array
    size: Distribution
    chain: PhaseForm
    service: Distribution
    batch_rate: float
    tick_rate: float

    @property
    def pairs(self) -> float:
        """E[G(G − 1)]/2 for the batch size G."""
        return max(self.size.moment(2) - self.size.mean, 0.0) / 2

    @cached_property
    def service_ticks(self) -> Array:
        """The pmf of the ticks in one service: γ of (21)."""
        longest = self.tick_rate * self.service.horizon(NEGLIGIBLE)
        length = longest + spread(longest)
        require_ticks(length, "one service")
        return self.service.poisson_weights(self.tick_rate, math.ceil(length))

    @cached_property
    def batch_ticks(self) -> Array:
        """The pmf of the ticks in serving a whole batch: de of (28)."""
        length = 2 * len(self.service_ticks)
        while True:
            ticks = self._batch_ticks(length)
            if ticks[: length // 2].sum() > 0.5 and ticks[length // 2 :].sum() < 8 * NEGLIGIBLE:
                return ticks[: significant_length(ticks, NEGLIGIBLE)]
            require_ticks(length, "one batch")
            length *= 2

    def _batch_ticks(self, length: int) -> Array:
        """x = γα + xγP, which unlike Lemma IV.5 does not divide by γ⁽⁰⁾."""
        ticks, chain = self.service_ticks[:, None, None], self.chain
        exits = chain.exits + self.service_ticks[1:].sum() * chain.matrix.sum(axis=1)
        untimed = occupation(ticks[0] * chain.matrix, exits)
        feedback = ticks * (chain.matrix @ untimed)
        feedback[0] = 0.0
        source = padded(ticks * (chain.initial @ untimed), length)
        return np.asarray(renewal_sequence(source, feedback, length)[:, 0] @ chain.exits)

    @cached_property
    def rest_of_batch(self) -> Array:
        """[n, i]: the chance that a customer in batch phase i and those behind it number n."""
        rows, longer = [np.zeros(len(self.chain.exits))], np.ones(len(self.chain.exits))
        row = self.chain.exits
        while longer.max() > NEGLIGIBLE:
            require_ticks(len(rows), "one batch")
            rows.append(row)
            row, longer = self.chain.matrix @ row, self.chain.matrix @ longer
        return np.array(rows)


def service_of(queue: Queue, class_name: str | None) -> Distribution:
    if isinstance(queue.service, ByClass):
        return queue.service.times[class_name or ""]
    assert isinstance(queue.service, Distribution)
    return queue.service


def stream_of(queue: Queue, event: Event, tick_rate: float) -> Stream:
    (part,) = event.batch
    states = queue.arrivals.phases * part.size.phase_count(slotted=True)
    if states > MAX_BATCH_STATES:
        raise LimitError(
            f"arrival phases times batch phases come to {states:,}; "
            f"the limit of the `recursion` solver is {MAX_BATCH_STATES}"
        )
    chain = part.size.phase_type(slotted=True)
    assert chain is not None
    service = service_of(queue, part.class_name)
    batch_rate = float(queue.arrivals.phase_shares @ event.matrix.sum(axis=1))
    return Stream(part.class_name, event.matrix, part.size, chain, service, batch_rate, tick_rate)
