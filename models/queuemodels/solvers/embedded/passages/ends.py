"""The departures between which a passage runs."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Resolution
from queuemodels.errors import LimitError, UnavailableError
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.levels import require_levels
from queuemodels.numerics.tails import tail_sums
from queuemodels.queue import Passage
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.chain import Chain
from queuemodels.solvers.embedded.passages.route import Route
from queuemodels.solvers.embedded.resolution import DEEPEST, chain_at

_MARGIN = 1e-14
"""What is dropped must be this much rarer than the departures in question."""


def asked_route(balance: Balance, passage: Passage) -> Route:
    queue, cycle = balance.queue, balance.cycle
    for count in passage.start, passage.end:
        if queue.capacity is not None and count >= queue.capacity:
            raise UnavailableError(
                f"no departure leaves {count:,} customers, since the capacity is {queue.capacity:,}"
            )
    if cycle.size == 1 and not queue.slotted and all(t.at_zero < 1 for t in cycle.stages):
        return Route(cycle, np.ones(1), passage.start, passage.end)
    phase = _phase_left(balance.chain, passage.start)
    _phase_left(balance.chain, passage.end)
    return Route(cycle, phase, passage.start, passage.end)


def _phase_left(chain: Chain, count: int) -> Array:
    """The phase at a departure that leaves `count`, from a chain that is fine enough to tell."""
    require_levels(count)
    queue, clock = chain.cycle.queue, chain.cycle.clock
    negligible, cut = clock.negligible, clock.cut
    if queue.capacity is None and cut is not None and 2 * count > cut:
        if count > 4 * cut:
            raise LimitError(f"under so heavy a tail, counts are followed only to {4 * cut:,}")
        chain = chain_at(queue, Resolution(negligible, cut := 2 * count))
    while True:
        flow = _departures(chain, count)
        share = float(flow.sum()) / chain.services
        if share * _MARGIN >= negligible:
            return np.asarray(flow / flow.sum())
        if negligible <= DEEPEST:
            raise UnavailableError(
                f"no departure leaves {count:,} customers in steady state, or too few to compute"
            )
        negligible = max(share * _MARGIN / 1e4 if share else negligible**2, DEEPEST)
        chain = chain_at(queue, Resolution(negligible, cut))


def _departures(chain: Chain, count: int) -> Array:
    flow, cycle = np.zeros(chain.cycle.size), chain.cycle
    for waiting, stage in zip(chain.coefficients(count + 1), cycle.services, strict=True):
        blocks = stage.ending.dense(count + 1)
        if count + 1 == cycle.queue.capacity:
            blocks = tail_sums(stage.ending.lumped(count))
        flow += (padded(waiting, count + 1) @ blocks[::-1]).sum(axis=(0, 1))
    return flow
