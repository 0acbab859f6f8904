"""The measures that every backend gives alike: what is offered, and what it costs."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import add
from typing import Any

from queuemodels.arrays import EPSILON
from queuemodels.queue import Queue
from queuemodels.results import Branch, Estimate, absent, mean_only


def offered(queue: Queue, value: float) -> Estimate:
    """A rate or a load, which has only the rounding of the phases' stationary vector."""
    return Estimate.within(value, (16 + 4 * queue.arrivals.phases) * EPSILON)


def offered_entries(queue: Queue) -> dict[str, Any]:
    """Nobody gives up, unless a backend that covers patience says otherwise."""
    return {
        "arrival_rate": offered(queue, queue.arrivals.rate),
        "load": offered(queue, queue.load),
        "abandonment_probability": Estimate(0.0, 0.0),
    }


def class_branches(queue: Queue, entries: Callable[[str], Mapping[str, Any]]) -> Branch:
    """For each named class, what it offers and the backend's own entries."""

    def branch(name: str) -> Branch:
        rate, load = queue.arrivals.class_rates[name], queue.class_load(name)
        offer = {"arrival_rate": offered(queue, rate), "load": offered(queue, load)}
        return Branch(offer | dict(entries(name)))

    return Branch({name: branch(name) for name in queue.arrivals.classes})


def mean_class_count(mean: Estimate, solver: str) -> Branch:
    reason = absent(f"the `{solver}` solver gives only the mean count of each class")
    return mean_only(mean, **dict.fromkeys(("variance", "moments", "quantiles", "pmf"), reason))


def cost_branch(queue: Queue, present: Estimate, setups: Estimate, loss: Estimate) -> Branch:
    """From the mean count, the rate of busy periods and the share of customers lost."""
    costs = queue.costs
    assert costs is not None
    parts = {
        "holding": present.scaled(costs.holding),
        "setup": setups.scaled(costs.setup),
        "server": Estimate(float(queue.servers), 0.0).scaled(costs.server),
        "loss": loss.scaled(costs.loss * queue.arrivals.rate, offered(queue, 1.0).error),
    }
    return Branch({"total": reduce(add, parts.values())} | parts)
