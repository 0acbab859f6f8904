"""The vectorised recursion against the event loop, draw for draw."""

from dataclasses import fields

import numpy as np
import pytest

import queuecli
from queuemodels.simulation.events import EventLoop
from queuemodels.simulation.lindley import Lindley
from queuemodels.simulation.services import Services
from queuemodels.simulation.source import Source
from simulation.runs import EXPONENTIAL, fixed, poisson

PAIRS = {"type": "geometric", "mean": 2}
CONTINUOUS = {
    "arrivals": [
        poisson(0.2, batch=PAIRS, **{"class": "a"}),
        {"type": "mmpp", "generator": [[-1, 1], [1, -1]], "rates": [0, 0.5], "class": "b"},
    ],
    "service": {"type": "by_class", "classes": {"a": EXPONENTIAL, "b": fixed(2)}},
}
SLOTTED = {
    "time": "discrete",
    "arrivals": [
        {"type": "bernoulli", "probability": 0.1, "batch": PAIRS, "class": "a"},
        {"type": "bernoulli", "probability": 0.4, "class": "b"},
    ],
    "service": {"type": "by_class", "classes": {"a": PAIRS, "b": fixed(1)}},
}


def lasting_states(log):
    lasts = np.diff(log.steps.times, append=log.end) > 0
    return np.array([log.steps.times, log.steps.counts, log.steps.modes])[:, lasts]


@pytest.mark.parametrize("spec", [CONTINUOUS, SLOTTED])
def test_both_engines_write_the_same_log(spec):
    queue, rng = queuecli.load(spec).queue, np.random.default_rng
    source = Source(queue.arrivals, rng(1))
    fast = Lindley(Services(queue, rng(2)), slotted=queue.slotted)
    general = EventLoop(queue, Services(queue, rng(2)), rng(3))
    for size in [1, 2, 500, 1, 30, 2000] * 3:
        offer = source.take(size)
        one, other = fast.run(offer), general.run(offer)
        assert one.oldest == other.oldest
        np.testing.assert_array_equal(one.found, other.found)
        np.testing.assert_allclose(lasting_states(one), lasting_states(other), rtol=0, atol=1e-8)
        for column in fields(one.served):
            pair = (getattr(log.served, column.name) for log in (one, other))
            np.testing.assert_allclose(*pair, rtol=0, atol=1e-8, err_msg=column.name)
