"""Times from one event of the steady state until a departure leaves a given count."""

from scipy import sparse

from .absorption import AbsorptionTime
from .chain import Queue
from .steady import service_starts, solve_chain


def busy_period(spec):
    chain, vector = solve_chain(Queue(spec))
    return _until_departure_leaves(0, chain, service_starts(chain, vector @ chain.quiet))


def passage_time(spec):
    """The passage that `analysis.passage` asks for."""
    queue = Queue(spec)
    origin, target = (round(queue.spec["analysis"]["passage"][end]) for end in ("from", "to"))
    chain, vector = solve_chain(queue, headroom=max(origin, target))
    flow = (vector @ chain.departing) * (chain.count == origin)
    if not flow.any():
        raise ValueError(f"no departure leaves {origin} customers")
    return _until_departure_leaves(target, chain, flow @ chain.decide)


def _until_departure_leaves(count, chain, flow):
    ends = 1.0 * (chain.count == count)
    moves = (chain.quiet + chain.departing @ sparse.diags_array(1 - ends)) @ chain.decide
    return AbsorptionTime(flow / flow.sum(), moves, chain.departing @ ends, chain.queue.slotted)
