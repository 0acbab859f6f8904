"""Seeds, progress, memory and limits."""

import tracemalloc
from contextlib import contextmanager

import pytest

from queuecli.result.tree import elements, leaves
from queuemodels import progress
from queuemodels.errors import LimitError, UnstableError
from queuemodels.results import Estimate
from queuemodels.simulation import steady
from simulation.runs import find, fixed, markovian, poisson, run

EVERYTHING = markovian(
    0.8,
    capacity=9,
    patience=fixed(4),
    policy={"start_at": 2, "setup": fixed(1)},
    analysis={"transient": {"times": [2], "departures": 1}, "passage": {"from": 1, "to": 1}},
)


def numbers(result):
    flat = (pair for path, leaf in leaves(result) for pair in elements(path, leaf))
    return {path: entry for path, entry in flat if isinstance(entry, Estimate)}


def test_the_seed_fixes_the_result():
    first, again, other = (numbers(run(EVERYTHING, 3000, seed)) for seed in (7, 7, 8))
    assert first == again
    assert first["in_system", "mean"] != other["in_system", "mean"]


def test_a_run_of_one_customer_says_that_it_is_too_short():
    result = run(EVERYTHING, 1)
    assert all(each.error >= 0 for each in numbers(result).values())
    assert "too short" in result["diagnostics"]["warnings"][0]


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_changes_nothing(unit):
    plain, scaled = (
        run({"arrivals": poisson(0.5 / each), "service": {"type": "exponential", "mean": each}})
        for each in (1, unit)
    )
    expected = [unit**2 * each for each in find(plain, "sojourn_time.variance")]
    assert find(scaled, "sojourn_time.variance") == pytest.approx(expected, rel=1e-6, abs=0)


def test_progress_adds_up_to_the_customers_measured_and_dropped():
    totals, amounts = [], []

    @contextmanager
    def listener(label, total):
        totals.append(total)
        yield amounts.append

    with progress.listening(listener):
        diagnostics = run(markovian(0.5), 10_000)["diagnostics"]
    assert (diagnostics["customers"], diagnostics["warm_up"]) == (10_000, 1000)
    assert totals == [sum(amounts)] == [11_000]


@pytest.mark.parametrize(
    ("spec", "chunk"),
    [(markovian(0.5), 2000), (markovian(0.5, servers=2, patience=fixed(1e9)), 100)],
)
def test_memory_is_flat(spec, chunk, monkeypatch):
    monkeypatch.setattr(steady, "CHUNK", chunk)
    run(spec, 100)
    peaks = []
    for customers in (32 * chunk, 160 * chunk):
        tracemalloc.start()
        run(spec, customers)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_an_unstable_queue_is_refused():
    with pytest.raises(UnstableError):
        run(markovian(1))


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (markovian(1e-12), "too coarse"),
        (markovian(0.5, policy={"vacation": {"time": fixed(1e-9)}}), "vacations"),
        (markovian(2, analysis={"transient": {"times": [1e9]}}), "one replication"),
    ],
)
def test_limits_are_named(spec, cause):
    with pytest.raises(LimitError, match=cause):
        run(spec)
