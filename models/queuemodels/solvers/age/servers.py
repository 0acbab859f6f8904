"""Several slotted servers. Their state is the multiset of the busy ones' phases of service.

The states in which all are busy are censored out: the chain comes a level down only where a server
is free, so that its blocks have no higher rank than the number of those states.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Part
from queuemodels.distributions import Deterministic, Discrete, Distribution, PhaseForm
from queuemodels.errors import LimitError
from queuemodels.fifo.ladder import Servers, service_times
from queuemodels.fifo.runs import NEGLIGIBLE
from queuemodels.numerics.convolution import MAX_ENTRIES, MAX_PRODUCT_WORK
from queuemodels.numerics.series import Series
from queuemodels.queue import Queue

MAX_BLOCK_SIZE = 1500
MAX_BUSY_STATES = 100_000
MAX_SWEEP_WORK = 2e10

State = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Phases:
    """The phases of all the services in one chain."""

    starts: dict[Distribution, dict[int, float]]
    moves: list[dict[State, float]]
    """From each phase to the next, or to () where the service ends."""


def several_servers(queue: Queue) -> Servers:
    from scipy.sparse import coo_array

    times = service_times(queue)
    _require_affordable(queue, set(times.values()))
    phases = _phases(list(dict.fromkeys(times.values())))
    count = len(phases.moves)
    states = [
        state
        for busy in range(queue.servers + 1)
        for state in combinations_with_replacement(range(count), busy)
    ]
    index = {state: place for place, state in enumerate(states)}
    free = np.array([queue.servers - len(state) for state in states], dtype=float)
    size = int(np.count_nonzero(free))
    rows, columns, values = zip(
        *(
            (index[a], index[b], p)
            for a, row in _slots(phases, states).items()
            for b, p in row.items()
        ),
        strict=True,
    )
    slot = coo_array((values, (rows, columns)), shape=(len(states), len(states))).tocsr()
    freeing, staying = slot[size:, :size].T, slot[size:, size:].T
    taking = {}
    for time, start in phases.starts.items():
        entry = np.zeros((size, len(states)))
        for place, state in enumerate(states[:size]):
            for phase, probability in start.items():
                entry[place, index[tuple(sorted((*state, phase)))]] = probability
        table, busy = [entry[:, :size]], entry[:, size:].T
        while busy.sum(axis=0).max() > NEGLIGIBLE:
            table.append((freeing @ busy).T)
            busy = staying @ busy
        taking[time] = Series(np.array(table))
    by_class = {name: taking[time] for name, time in times.items()}
    return Servers(by_class, slot[:size, :size].toarray(), free[:size])


def _counts_down(time: Distribution) -> bool:
    return isinstance(time, Deterministic | Discrete)


def _phase_count(times: set[Distribution]) -> int:
    """Bounded times share their phases, which count the slots that are left."""
    counts = [(time.phase_count(slotted=True), _counts_down(time)) for time in times]
    return max([0, *(n for n, shared in counts if shared)]) + sum(n for n, s in counts if not s)


def _require_affordable(queue: Queue, times: set[Distribution]) -> None:
    phases, servers = _phase_count(times), queue.servers
    free_states = _multisets(phases + 1, servers - 1)
    size, busy_states = queue.arrivals.phases * free_states, _multisets(phases, servers)
    need = (
        f"{servers:,} servers with {phases:,} phases of service and {queue.arrivals.phases:,} of "
        f"arrivals need a block size of {size:,.0f}"
    )
    if size > MAX_BLOCK_SIZE:
        raise LimitError(f"{need}; the limit is {MAX_BLOCK_SIZE:,}")
    if busy_states > MAX_BUSY_STATES or 4 * busy_states * free_states > MAX_ENTRIES:
        limit = min(MAX_BUSY_STATES, MAX_ENTRIES // (4 * free_states))
        raise LimitError(f"{need} and {busy_states:,.0f} busy states; the limit is {limit:,.0f}")
    blocks = _blocks_needed(queue, times)
    if blocks * size**3 > MAX_SWEEP_WORK or blocks * size**2 > MAX_ENTRIES:
        limit = min(MAX_SWEEP_WORK / size**3, MAX_ENTRIES / size**2)
        raise LimitError(
            f"{need} and about {blocks:,.0f} blocks; the limit at that size is {limit:,.0f} blocks"
        )
    if (work := _pair_slots(queue) * free_states**3) > MAX_PRODUCT_WORK:
        raise LimitError(
            f"{need}, and {work:.1e} multiplications for two customers who come in one slot; "
            f"the limit is {MAX_PRODUCT_WORK:.0e}"
        )


def _pair_slots(queue: Queue) -> float:
    """The product of the slots that the first and the last customer of a batch can take."""

    def slots(part: Part) -> float:
        time = queue.service_time(part.class_name)
        return time.horizon(NEGLIGIBLE) / (1 if _counts_down(time) else queue.servers)

    batches = (event.batch for event in queue.arrivals.events)
    several = (each for each in batches if len(each) > 1 or each[0].size.mean > 1)
    return max((slots(each[0]) * slots(each[-1]) for each in several), default=0.0)


def _multisets(kinds: int, size: int) -> float:
    logarithm = math.lgamma(kinds + size) - math.lgamma(kinds) - math.lgamma(size + 1)
    return float(math.comb(kinds + size - 1, size)) if logarithm < 700 else math.exp(700)


def _blocks_needed(queue: Queue, times: set[Distribution]) -> float:
    """About the most slots that pass before one batch has been taken and a server is free."""
    customers = max(
        sum(part.size.horizon(NEGLIGIBLE) for part in event.batch)
        for event in queue.arrivals.events
    )
    longest = max(max(time.horizon(NEGLIGIBLE) / queue.servers, time.mean) for time in times)
    return longest + customers * max(time.mean for time in times) / queue.servers


def _phases(times: list[Distribution]) -> Phases:
    countdown = _phase_count(set(filter(_counts_down, times)))
    moves: list[dict[State, float]] = [
        {(left - 1,) if left else (): 1.0} for left in range(countdown)
    ]
    starts = {}
    for time in times:
        if _counts_down(time):
            starts[time] = _entries(time.pmf(0.0)[1:], 0)
            continue
        form, first = time.phase_type(slotted=True), len(moves)
        assert isinstance(form, PhaseForm)
        starts[time] = _entries(form.initial, first)
        for row, ending in zip(form.matrix, form.exits.tolist(), strict=True):
            moves.append({(phase,): p for phase, p in _entries(row, first).items()})
            if ending:
                moves[-1][()] = ending
    return Phases(starts, moves)


def _entries(vector: Array, offset: int) -> dict[int, float]:
    return {offset + int(place): float(vector[place]) for place in np.flatnonzero(vector)}


def _slots(phases: Phases, states: list[State]) -> dict[State, dict[State, float]]:
    """Where each state is one slot later: one server's move, added to those of the others."""
    rows: dict[State, dict[State, float]] = {(): {(): 1.0}}
    for state in states[1:]:
        row: dict[State, float] = defaultdict(float)
        for others, probability in rows[state[:-1]].items():
            for own, chance in phases.moves[state[-1]].items():
                row[tuple(sorted(others + own))] += probability * chance
        rows[state] = row
    return rows
