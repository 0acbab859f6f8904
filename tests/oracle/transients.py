"""The count at given times and at successive departures, as `analysis.transient` asks."""

import numpy as np
from scipy import sparse

from .absorption import poisson_weights
from .arrivals import stationary_phase
from .chain import Queue, count_chain
from .counts import with_negligible_cut
from .linear import factorize, generator, reachable, stationary
from .per_service import per_service_by_departure
from .tagged import TaggedChain, has_virtual_waiting_time


def by_time(spec):
    """`times`, and for each a `mean`, a `pmf` and, if any, a `virtual_waiting_time`."""
    queue = Queue(spec)
    times = queue.spec["analysis"]["transient"]["times"]

    def solve(top):
        chain = count_chain(queue, top)
        start = _time_zero(chain) @ chain.decide
        vectors, ever = _evolve(chain, start, times)
        return (chain, vectors), chain.by_count(ever)

    chain, vectors = with_negligible_cut(solve, _lowest_cut(queue), queue.capacity)
    result = {"times": times, **_series([chain.by_count(vector) for vector in vectors])}
    if has_virtual_waiting_time(queue):
        tagged = TaggedChain(chain)
        result["virtual_waiting_time"] = [tagged.time_to_clear(vector) for vector in vectors]
    return result


def by_departure(spec):
    """A `mean` and a `pmf` for each departure from the 0th."""
    if isinstance(spec["arrivals"], dict) and spec["arrivals"]["type"] == "per_service":
        return per_service_by_departure(spec)
    queue = Queue(spec)

    def solve(top):
        chain = count_chain(queue, top)
        vector = _time_zero(chain)
        live = reachable(chain.moves, vector @ chain.decide)
        between = (chain.quiet @ chain.decide)[live][:, live]
        departing = chain.departing[live]
        factors = factorize(-generator(between, departing.sum(axis=1)).T)
        pmfs = [chain.by_count(vector)]
        for _ in range(round(queue.spec["analysis"]["transient"]["departures"])):
            vector = factors.solve((vector @ chain.decide)[live]) @ departing
            pmfs.append(chain.by_count(vector))
        return pmfs, np.max(pmfs, axis=0)

    return _series(with_negligible_cut(solve, _lowest_cut(queue), queue.capacity))


def _lowest_cut(queue):
    initial = round(queue.spec["analysis"]["transient"].get("initial", 0))
    return initial + queue.server.top_count + len(queue.batches)


def _series(pmfs):
    pmfs = np.array(pmfs)
    return {"pmf": pmfs, "mean": pmfs @ np.arange(pmfs.shape[1])}


def _time_zero(chain):
    """Just after a departure, before the server has decided what to do."""
    queue, server = chain.queue, chain.queue.server
    request = queue.spec["analysis"]["transient"]
    phases = request.get("initial_phase") or stationary_phase(queue.batches)
    types = request.get("initial_type") or stationary(server.type_transitions)
    start = np.zeros(chain.shape)
    start[round(request.get("initial", 0))][:, server.modes == "departed"] = np.outer(phases, types)
    return start.ravel()


def _evolve(chain, start, times):
    """The distribution at each time, by uniformization, and the most that each state ever held."""
    if chain.queue.slotted:
        jump = chain.moves
        weights = [np.arange(round(time) + 1) == round(time) for time in times]
    else:
        rates = generator(chain.moves).astype(float)
        jump_rate = -rates.diagonal().min()
        jump = sparse.eye_array(len(start)) + rates / jump_rate
        weights = [poisson_weights(jump_rate * time) for time in times]
    forward = sparse.csr_array(jump.T)
    results, vector, ever = np.zeros((len(times), len(start))), start, start
    for jumps in range(max(map(len, weights))):
        for result, weight in zip(results, weights, strict=True):
            if jumps < len(weight):
                result += weight[jumps] * vector
        vector = forward @ vector
        ever = np.maximum(ever, vector)
    return results, ever
