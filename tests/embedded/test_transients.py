"""Transients against the full Markov chain, closed forms and the steady state.

For a longer run: ORACLE_SEEDS=300 pytest tests/embedded/test_transients.py
"""

import math
import os
import random

import numpy as np
import pytest
from scipy import integrate, special, stats

import oracle
import queuecli
from oracle.random_models import random_model, random_per_service_model
from queuemodels.solvers.embedded import transient
from truth import assert_cdf

SEEDS = int(os.environ.get("ORACLE_SEEDS", "18"))
POISSON = {"type": "poisson", "rate": 0.8}
EXPONENTIAL = {"type": "exponential", "mean": 1}


def asking(spec, cdf_at=(0.5, 3, 10), **request):
    return spec | {"analysis": {"cdf_at": list(cdf_at), "transient": request}}


def solved(spec, part="by_time"):
    return getattr(queuecli.solve(spec, solver="embedded").transient, part)


def assert_counts(found, means, pmfs, tolerance=1e-8, slack=0.0):
    assert abs(found.mean - means).max() <= found.error.mean + slack * max(*means, 1)
    assert found.error.mean <= tolerance * max(*means, 1)
    assert found.error.distribution <= tolerance
    for pmf, beyond, exact in zip(found.pmf, found.beyond, pmfs, strict=True):
        padded = np.append(exact, np.zeros(len(pmf)))
        assert abs(pmf - padded[: len(pmf)]).max() <= found.error.distribution + slack
        assert abs(padded[len(pmf) :].sum() - beyond) <= found.error.distribution + slack


def assert_waits(found, expected, tolerance=1e-8):
    for wait, exact in zip(found, expected, strict=True):
        assert abs(wait.mean - exact.mean) <= wait.error.mean + oracle.ERROR * max(exact.mean, 1)
        assert wait.moments == pytest.approx(exact.moments, rel=1e-7)
        missed = abs(wait.cdf["values"] - [exact.cdf(x) for x in wait.cdf["at"]]).max()
        assert missed <= wait.error.distribution + oracle.ERROR
        assert wait.error.distribution <= tolerance


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_model(seed):
    spec, draw = random_model(seed), random.Random(seed)
    initial = min(draw.choice([0, 0, 1, 3, 9]), spec.get("capacity", 9))
    if seed % 4 == 0:
        spec.pop("policy", None)
    spec = asking(spec, initial=initial, times=[0, 1, 7, draw.randint(8, 60)], departures=12)
    for part, expected in ("by_time", oracle.by_time), ("by_departure", oracle.by_departure):
        found, exact = solved(spec, part), expected(spec)
        assert_counts(found, exact["mean"], exact["pmf"], slack=oracle.ERROR)
        if "virtual_waiting_time" in exact:
            assert_waits(found.virtual_waiting_time, exact["virtual_waiting_time"])


@pytest.mark.parametrize("seed", range(SEEDS // 3))
def test_random_model_with_no_clock(seed):
    spec = asking(random_per_service_model(seed), initial=seed % 3, departures=15)
    exact = oracle.by_departure(spec)
    assert_counts(solved(spec, "by_departure"), exact["mean"], exact["pmf"], slack=oracle.ERROR)


MODULATED = {
    "arrivals": {
        "type": "mmpp",
        "generator": [[-0.2, 0.2], [0.5, -0.5]],
        "rates": [0.2, 0.9],
        "batch": {"type": "uniform", "low": 1, "high": 2},
    },
    "service": {
        "type": "semi_markov",
        "transitions": [[0.3, 0.7], [0.6, 0.4]],
        "times": [EXPONENTIAL, {"type": "erlang", "phases": 2, "mean": 0.5}],
    },
}


def test_given_phase_and_type():
    spec = asking(
        MODULATED, initial=2, times=[3], departures=4, initial_phase=[0, 1], initial_type=[1, 0]
    )
    for part, expected in ("by_time", oracle.by_time), ("by_departure", oracle.by_departure):
        exact = expected(spec)
        assert_counts(solved(spec, part), exact["mean"], exact["pmf"], slack=oracle.ERROR)


@pytest.mark.parametrize("model", [MODULATED, {"arrivals": POISSON, "service": EXPONENTIAL}])
def test_the_workload_equation_on_phase_type_service(model, monkeypatch):
    monkeypatch.setattr(transient, "is_phased", lambda _: False)
    spec = asking(model, cdf_at=[2, 4], initial=3, times=[0, 6])
    assert_waits(solved(spec).virtual_waiting_time, oracle.by_time(spec)["virtual_waiting_time"])


def bessel_pmf(rate, initial, time, length=400):
    """M/M/1 with a service rate of 1."""
    x, n = 2 * math.sqrt(rate) * time, np.arange(length)
    scaled = special.ive(np.arange(4 * length), x) * math.exp(x - (1 + rate) * time)
    tails = np.cumsum((rate ** (-np.arange(4 * length) / 2) * scaled)[::-1])[::-1]
    return (
        rate ** ((n - initial) / 2) * scaled[abs(n - initial)]
        + rate ** ((n - initial - 1) / 2) * scaled[n + initial + 1]
        + (1 - rate) * rate**n * tails[n + initial + 2]
    )


@pytest.mark.parametrize("rate", [0.8, 1.0, 1.5])
def test_bessel_formula_whether_stable_or_not(rate):
    times = [0.01, 2, 50]
    spec = {"arrivals": {"type": "poisson", "rate": rate}, "service": EXPONENTIAL}
    pmfs = np.array([bessel_pmf(rate, 4, time) for time in times])
    found = solved(asking(spec, initial=4, times=times))
    assert_counts(found, pmfs @ np.arange(400), pmfs, 1e-9, slack=1e-13)


def test_an_unstable_queue_gets_only_its_transient():
    spec = {"arrivals": {"type": "poisson", "rate": 2}, "service": EXPONENTIAL}
    document = queuecli.solve(asking(spec, times=[1])).to_dict()
    assert "transient" in document
    assert not {"in_system", "waiting_time"} & set(document)
    assert "unstable" in document["diagnostics"]["notes"][0]


def test_fixed_service_before_the_backlog_clears():
    """Three customers leave at 1, 2 and 3, whoever comes after them."""
    spec = {"arrivals": POISSON, "service": {"type": "deterministic", "value": 1}}
    times = [0.4, 0.999, 1, 1.5, 2.9]
    pmfs = np.array([stats.poisson.pmf(np.arange(60) - 3 + int(t), 0.8 * t) for t in times])
    found = solved(asking(spec, initial=3, times=times))
    assert_counts(found, pmfs @ np.arange(60), pmfs, 1e-7)
    for wait, time in zip(found.virtual_waiting_time, times, strict=True):
        assert abs(wait.mean - (3 - 0.2 * time)) <= wait.error.mean <= 1e-7
        assert wait.variance == pytest.approx(0.8 * time, abs=1e-6)


def fixed_service_pmf(initial, time):
    """M/D/1: one service time later, the one in service has gone and the arrivals have come."""
    counts = np.arange(200)
    pmf = stats.poisson.pmf(counts - initial, 0.8 * (time % 1))
    for _ in range(int(time)):
        waiting = np.append(pmf[0] + pmf[1], pmf[2:])
        pmf = np.convolve(waiting, stats.poisson.pmf(counts, 0.8))[:200]
    return pmf


@pytest.mark.parametrize(("initial", "last"), [(0, 12.5), (4, 150.5)])
def test_fixed_service_on_and_between_its_kinks(initial, last):
    spec = {"arrivals": POISSON, "service": {"type": "deterministic", "value": 1}}
    times = [0.5, 1, 2.001, 6.99, 7, 30.25, last]
    pmfs = np.array([fixed_service_pmf(initial, time) for time in times])
    found = solved(asking(spec, initial=initial, times=times))
    assert_counts(found, pmfs @ np.arange(200), pmfs)


def test_a_heavy_tail_is_in_the_means():
    """No service is shorter than 1, and the server is busy for its first five."""
    pareto = {"type": "pareto", "shape": 1.5, "minimum": 1}
    spec = {"arrivals": {"type": "poisson", "rate": 0.2}, "service": pareto}
    spec = asking(spec, initial=5, times=[0.5, 1.7], departures=5)
    found = solved(spec, "by_departure")
    assert abs(found.mean - (5 - 0.4 * np.arange(6))).max() <= found.error.mean <= 1e-9
    assert found.beyond[-1] > 1e-5
    quiet = integrate.quad(lambda x: 1.5 * x**-2.5 * math.exp(-0.2 * x), 1, np.inf, epsabs=1e-14)[0]
    assert found.pmf[5][0] == pytest.approx(quiet**5, abs=1e-12)
    found = solved(spec)
    assert abs(found.mean - [5.1, 4.34 + 1.7**-1.5]).max() <= found.error.mean <= 1e-8
    assert found.virtual_waiting_time[0].mean == pytest.approx(14.8, abs=1e-8)
    assert found.virtual_waiting_time[0].variance == math.inf


def test_the_work_at_time_zero():
    spec = {"arrivals": POISSON, "service": {"type": "gamma", "shape": 0.7, "scale": 1}}
    (wait,) = solved(asking(spec, initial=3, times=[0])).virtual_waiting_time
    assert_cdf(wait, stats.gamma.cdf([0.5, 3, 10], 2.1))


@pytest.mark.parametrize(
    "more",
    [
        {"service": {"type": "gamma", "shape": 0.6, "mean": 0.4}},
        {"service": {"type": "lognormal", "mean": 1, "cv": 0.6}, "capacity": 4},
        {"policy": {"start_at": 3, "setup": {"type": "uniform", "low": 0, "high": 2}}},
        {"time": "discrete", "arrivals": {"type": "bernoulli", "probability": 0.2}}
        | {"service": {"type": "deterministic", "value": 2}},
    ],
)
def test_transients_tend_to_the_steady_state(more):
    spec = {"arrivals": POISSON, "service": {"type": "deterministic", "value": 0.4}} | more
    result = queuecli.solve(asking(spec, cdf_at=[1], initial=2, times=[400], departures=300))
    late = result.transient
    for found, steady in (
        (late.by_time, result.in_system),
        (late.by_departure, result.at_departures),
    ):
        assert found.mean[-1] == pytest.approx(steady.mean, abs=1e-8)
        assert found.pmf[-1][:4] == pytest.approx(steady.pmf[:4], abs=1e-8)
    if set(more) == {"service"}:
        wait, steady = late.by_time.virtual_waiting_time[0], result.virtual_waiting_time
        assert abs(wait.mean - steady.mean) <= wait.error.mean + steady.error.mean <= 1e-7
        assert wait.cdf["values"] == pytest.approx(steady.cdf["values"], abs=1e-8)


def test_a_transient_past_the_limit_is_absent_with_the_reason():
    spec = asking({"arrivals": POISSON, "service": EXPONENTIAL}, initial=50_000, times=[1])
    document = queuecli.solve(spec, measures=["in_system.mean", "transient"]).to_dict()
    assert "mean" not in document.get("transient", {}).get("by_time", {})
    assert any("limit" in note for note in document["diagnostics"]["notes"])
