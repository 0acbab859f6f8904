"""Short seeded runs of specs, and how their estimates are judged."""

import numpy as np

import queuecli
from queuemodels.simulation import simulate

EXPONENTIAL = {"type": "exponential", "mean": 1}
# A 99% interval misses once in a hundred checks. One half as wide again misses once in 4,000.
HALF_WIDTHS = 1.5


def poisson(rate, **more):
    return {"type": "poisson", "rate": rate, **more}


def fixed(value):
    return {"type": "deterministic", "value": value}


def markovian(rate, **more):
    return {"arrivals": poisson(rate), "service": EXPONENTIAL, **more}


def run(spec, customers=30_000, seed=1):
    loaded = queuecli.load(spec)
    return simulate(loaded.queue, loaded.analysis, customers=customers, seed=seed)


def find(result, path):
    """The value and the error at a dotted path."""
    node, keys = result, path.split(".")
    while keys and not hasattr(node, "values"):
        key = keys.pop(0)
        node = node[int(key) if isinstance(node, list) else key]
    if not hasattr(node, "values"):
        return node.value, node.error
    index = tuple(map(int, keys))
    return node.values[index], np.broadcast_to(node.error, node.values.shape)[index]


def assert_agrees(result, expected):
    """Each value is within its interval, and the interval is narrow enough to mean something."""
    for path, truth in expected.items():
        value, error = find(result, path)
        assert abs(value - truth) <= HALF_WIDTHS * error, (path, value, error, truth)
        assert error <= 0.3 * abs(truth) + 0.01, (path, error, truth)
