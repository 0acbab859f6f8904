"""Steady-state counts, shares, costs and mean times."""

import numpy as np

from .chain import Queue, count_chain
from .counts import summarize, with_negligible_cut
from .errors import NoSteadyState
from .linear import reachable, stationary, stationary_below
from .per_service import per_service_steady_state
from .server import MODES

# The oracle's own error: absolute up to 1, relative above.
ERROR = 1e-12


def solve_chain(queue, headroom=0):
    """The chain, cut far enough out, and its stationary vector."""
    if queue.capacity is None and queue.load > 1 - 1e-12:
        raise NoSteadyState(f"the load is {queue.load}")

    def solve(cut):
        chain = count_chain(queue, queue.capacity or cut + len(queue.batches) + headroom)
        emptied = ((chain.count == 0) & (chain.mode == "departed")) @ chain.decide
        live = reachable(chain.moves, emptied)
        vector = np.zeros(len(emptied))
        moves = chain.moves[live][:, live]
        if queue.capacity is None:
            vector[live] = stationary_below(cut, moves, chain.count[live])
        else:
            vector[live] = stationary(moves)
        return (chain, vector), chain.by_count(vector)

    lowest = queue.server.top_count + _largest_likely_batch(queue)
    return with_negligible_cut(solve, lowest, queue.capacity)


def steady_state(spec):
    """The measures, nested and named as in a result document."""
    if isinstance(spec["arrivals"], dict) and spec["arrivals"]["type"] == "per_service":
        return per_service_steady_state(spec)
    queue = Queue(spec)
    chain, vector = solve_chain(queue)
    busy = chain.mode == "busy"
    shares = {mode: float(vector[chain.mode == mode].sum()) for mode in MODES}
    in_system = summarize(chain.by_count(vector))
    in_queue = summarize(np.bincount(np.maximum(chain.count - busy, 0), vector))
    departures = chain.by_count(vector @ chain.departing)
    throughput, cycle_rate = float(departures.sum()), float(departures[0])
    # The rate of batches of each size (rows) that find each count (columns).
    offers = queue.batches.sum(axis=2) @ vector.reshape(chain.shape).sum(axis=2).T
    loss_rate = _loss_rate(queue, offers)

    result = {
        "arrival_rate": queue.arrival_rate,
        "throughput": throughput,
        "loss_probability": loss_rate / queue.arrival_rate,
        "load": queue.load,
        "utilization": shares["busy"],
        "server": shares,
        "in_system": in_system,
        "in_queue": in_queue,
        "at_departures": summarize(departures),
        "at_arrivals": summarize(offers[1:].sum(axis=0)),
        "waiting_time": {"mean": in_queue["mean"] / throughput},
        "sojourn_time": {"mean": in_system["mean"] / throughput},
        "arrivals_per_service": _arrivals_per_service(chain, vector),
    }
    result["busy_period"] = {"mean": shares["busy"] / cycle_rate if cycle_rate else None}
    if cycle_rate:
        result["idle_period"] = {"mean": float(vector[~busy].sum()) / cycle_rate}
    if "costs" in queue.spec:
        usage = {"holding": in_system["mean"], "setup": cycle_rate, "server": 1, "loss": loss_rate}
        cost = {item: queue.spec["costs"].get(item, 0) * usage[item] for item in usage}
        result["cost"] = {**cost, "total": sum(cost.values())}
    return result


def service_starts(chain, flow):
    """The part of a flow, taken before the server decides, that begins a service."""
    busy = chain.mode == "busy"
    return ((flow * ~busy) @ chain.decide) * busy


def _largest_likely_batch(queue):
    return np.flatnonzero(queue.batches.max(axis=(1, 2)) > 1e-6 * queue.batches[1:].max())[-1]


def _loss_rate(queue, offers):
    if queue.capacity is None:
        return 0.0
    sizes, counts = np.indices(offers.shape)
    lost = np.maximum(counts + sizes - queue.capacity, 0)
    return float((offers * lost).sum())


def _arrivals_per_service(chain, vector):
    """Moments of a reward, the customers offered, gathered until one service ends."""
    queue = chain.queue
    busy = queue.server.modes == "busy"
    starts = service_starts(chain, vector @ (chain.quiet + chain.departing))
    start = starts.reshape(chain.shape).sum(axis=0)[:, busy].ravel() / starts.sum()

    clock = queue.server.stay[np.ix_(busy, busy)]
    same = np.eye(len(clock))
    sizes = np.arange(len(queue.batches))
    phase, first, second = (np.tensordot(sizes**k, queue.batches, 1) for k in range(3))
    if queue.slotted:
        leaving = np.eye(len(start)) - np.kron(phase, clock)
        going_on = np.kron(first, clock)
    else:
        leaving = -np.kron(phase, same) - np.kron(np.eye(len(phase)), clock)
        going_on = np.kron(first, same)
    means = np.linalg.solve(leaving, np.kron(first, same).sum(axis=1))
    squares = np.linalg.solve(leaving, np.kron(second, same).sum(axis=1) + 2 * going_on @ means)
    mean = float(start @ means)
    return {"mean": mean, "variance": float(start @ squares) - mean**2}
