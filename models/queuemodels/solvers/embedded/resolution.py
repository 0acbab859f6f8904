"""How finely a queue must be resolved: what is negligible, and where the counts are cut."""

import math

import numpy as np

from queuemodels.clock import Clock, Resolution
from queuemodels.errors import NotUniqueError
from queuemodels.long_times import MOST_REMEMBERED, too_slow_to_forget
from queuemodels.numerics.levels import require_levels
from queuemodels.numerics.markov import cycle_divisor
from queuemodels.queue import Queue
from queuemodels.solvers.embedded.chain import BoundedChain, Chain, UnboundedChain
from queuemodels.solvers.embedded.cycle import Cycle, idle_times, regimes_of
from queuemodels.ticks import MAX_TICKS

NEGLIGIBLE = 1e-18
DEEPEST = 1e-270
_FIRST_CUT = 1024
_FIRST_CUT_TICKS = 2**13
_MOST_BATCHES_UNCUT = 4096


def solved_chain(queue: Queue) -> Chain:
    """The chain at the coarsest resolution that leaves only rounding errors."""
    boundary = max(regimes_of(queue)[-1].first, queue.policy.start_at)
    require_levels(queue.capacity or boundary)
    resolution = first_resolution(queue, boundary)
    while True:
        chain = chain_at(queue, resolution)
        negligible, cut = resolution.negligible, resolution.cut
        if negligible * chain.levels.valley > 1e3 * NEGLIGIBLE and negligible > DEEPEST:
            negligible = max(negligible / chain.levels.valley, DEEPEST)
        elif cut and _remembered(chain) > 1e-14 and 4 * cut <= longest_cut(chain):
            cut *= 4
        elif _remembered(chain) > MOST_REMEMBERED:
            raise too_slow_to_forget()
        else:
            return chain
        resolution = Resolution(negligible, cut)


def chain_at(queue: Queue, resolution: Resolution) -> Chain:
    cycle = Cycle(queue, resolution)
    return UnboundedChain(cycle) if queue.capacity is None else BoundedChain(cycle, queue.capacity)


def longest_cut(chain: Chain) -> int:
    """The work grows with the cut, with the ticks that it takes, and with the phases."""
    return int(2**17 * min(1, 4 * chain.cycle.clock.arrivals_per_tick) / chain.cycle.size**1.5)


def _remembered(chain: Chain) -> float:
    return chain.defect if isinstance(chain, UnboundedChain) else 0.0


def first_resolution(queue: Queue, boundary: int) -> Resolution:
    regimes = regimes_of(queue)
    # At a light load the number who wait is of the order of the load's square.
    lightest = min(regime.service.moment(1) for regime in regimes) * queue.arrivals.rate
    negligible = max(NEGLIGIBLE * min(lightest or 1.0, 1.0) ** 2, DEEPEST)
    period = _shared_period(queue)
    if queue.capacity is not None:
        # Such a queue changes step only by losing customers, however rarely it does.
        return Resolution(negligible if period == 1 else DEEPEST, queue.capacity)
    if period > 1:
        raise NotUniqueError(
            f"there is no unique steady state: customers come in multiples of {period} and the "
            f"service types repeat in step with that, so the long run depends on the first type"
        )
    if queue.slotted or not queue.has_clock:
        return Resolution(negligible, None)
    clock = Clock(queue.arrivals, Resolution(negligible, None))
    times = [time for regime in regimes for *_, time in regime.times()] + idle_times(queue.policy)
    ticks = max(map(clock.ticks_needed, times))
    batches = ticks * float(queue.arrivals.event_total.sum(axis=1).max()) / clock.rate
    if batches <= _MOST_BATCHES_UNCUT and ticks <= MAX_TICKS:
        return Resolution(negligible, None)
    affordable = int(_FIRST_CUT_TICKS * clock.arrivals_per_tick)
    return Resolution(negligible, max(min(affordable, _FIRST_CUT), 64, 4 * boundary))


def _shared_period(queue: Queue) -> int:
    """A period common to the service types and to the number of arrivals between like phases."""
    service, arrivals = regimes_of(queue)[0].service, queue.arrivals
    types = cycle_divisor([(service.transitions, 1)], np.flatnonzero(service.type_shares))
    if types == 1 or not queue.has_clock:
        return 1
    moves = [(arrivals.d0, 0)]
    for event in arrivals.events:
        sizes = np.flatnonzero(event.size_probabilities(NEGLIGIBLE))
        moves += [(event.matrix, int(size)) for size in np.unique(sizes % types)]
    return math.gcd(types, cycle_divisor(moves, np.flatnonzero(arrivals.phase_shares)))
