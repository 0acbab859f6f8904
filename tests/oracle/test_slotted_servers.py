"""The chain of workloads against chains on the number of customers."""

import numpy as np
import pytest
from scipy import stats

import oracle
from oracle.linear import stationary
from oracle.slotted_servers import SlottedServers

BULK = {
    "class": "bulk",
    "type": "bernoulli",
    "probability": 0.12,
    "batch": {"type": "pmf", "values": [1, 2, 4], "probabilities": [0.5, 0.3, 0.2]},
}
BURST = {
    "class": "burst",
    "type": "mmbp",
    "transitions": [[0.94, 0.06], [0.12, 0.88]],
    "probabilities": [0.05, 0.5],
}
SHORT = {"type": "pmf", "values": [1, 3], "probabilities": [0.8, 0.2]}


def assert_same_pmf(first, second):
    length = max(len(first), len(second))
    first, second = (np.pad(pmf, (0, length - len(pmf))) for pmf in (first, second))
    assert first == pytest.approx(second, rel=0, abs=oracle.ERROR)


def test_counts_are_those_of_the_full_chain():
    spec = {"time": "discrete", "arrivals": [BULK, BURST], "service": SHORT}
    model, full = SlottedServers(spec), oracle.steady_state(spec)
    assert_same_pmf(model.in_system(model.classes), full["in_system"]["pmf"])
    assert_same_pmf(model.in_queue(model.classes), full["in_queue"]["pmf"])
    assert_same_pmf(model.at_arrivals(), full["at_arrivals"]["pmf"])
    assert_same_pmf(model.at_departures(), full["at_departures"]["pmf"])


def test_a_class_drawn_by_coin_is_a_binomial_share_of_the_count():
    events = [{"matrix": [[0.06]], "classes": [first, second]} for first in "ab" for second in "ab"]
    arrivals = {"type": "marked", "d0": [[0.76]], "events": events}
    model = SlottedServers({"arrivals": arrivals, "service": SHORT})
    total = model.in_system({"a", "b"})
    counts = np.arange(len(total))
    assert_same_pmf(model.in_system({"a"}), stats.binom.pmf(counts[:, None], counts, 0.5) @ total)


def test_two_memoryless_servers_have_the_queue_of_the_chain_on_the_count():
    servers, ending, cut = 2, 0.8, 120
    moves = np.zeros((cut + 5, cut + 5))
    for count in range(cut + 1):
        busy = min(count, servers)
        staying = stats.binom.pmf(np.arange(busy + 1), busy, 1 - ending)
        moves[count, count - busy : count + 5] = np.convolve(staying, [0.88, 0.06, 0.036, 0, 0.024])
    counts = stationary(moves[:cut, :cut])
    service = {"type": "geometric", "p": ending}
    model = SlottedServers({"servers": servers, "arrivals": BULK, "service": service})
    assert_same_pmf(model.in_queue({"bulk"}), [counts[: servers + 1].sum(), *counts[servers + 1 :]])
