"""Busy periods and passage times, against closed forms and the full Markov chain.

For a longer run: ORACLE_SEEDS=100 pytest tests/embedded/test_passages.py
"""

import math
import os

import numpy as np
import pytest
from scipy import integrate, special, stats

import oracle
import queuecli
from oracle.random_models import random_model
from truth import assert_cdf, assert_pmf, assert_true_to

SEEDS = int(os.environ.get("ORACLE_SEEDS", "6"))
EXPONENTIAL = {"type": "exponential", "mean": 1}
FIXED = {"type": "deterministic", "value": 1}
HEAVY = [
    ({"type": "lognormal", "mean": 1, "cv": 2}, 5, 125),
    ({"type": "pareto", "shape": 3.5, "mean": 1}, 25 / 21, 125 / 49),
]


def poisson(rate, service=EXPONENTIAL, **more):
    return {"arrivals": {"type": "poisson", "rate": rate}, "service": service, **more}


def disguised(rate, service, **more):
    """Poisson arrivals, with two phases that make no difference."""
    arrivals = {"type": "mmpp", "generator": [[-0.2, 0.2], [0.3, -0.3]], "rates": [rate, rate]}
    return {"arrivals": arrivals, "service": service, **more}


def solved(spec, *measures):
    return queuecli.solve(spec, measures or ["busy_period"], solver="embedded")


def passage(spec, start, end, *measures, **analysis):
    analysis["passage"] = {"from": start, "to": end}
    return solved(spec | {"analysis": analysis}, *(measures or ["passage_time"]))


def busy_moments(rate, second, third):
    """Of M/G/1 with a mean service of 1."""
    free = 1 - rate
    return [1 / free, second / free**3, third / free**4 + 3 * rate * second**2 / free**5]


def assert_agrees(time, expected):
    assert abs(time.mean - expected.mean) <= time.error.mean + oracle.ERROR * expected.mean
    assert time.moments == pytest.approx(expected.moments, rel=1e-9)
    if expected.mean > 300:  # The oracle takes one step at a time.
        return
    exact = np.array([expected.cdf(at) for at in time.cdf["at"]])
    assert abs(time.cdf["values"] - exact).max() <= time.error.distribution + oracle.ERROR
    assert time.error.distribution <= 2e-9
    assert time.quantiles["p90"] == pytest.approx(expected.quantile(0.9), rel=1e-6)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_model(seed):
    spec = random_model(seed) | {"analysis": {"cdf_at": [0, 1, 3, 10, 40]}}
    try:
        steady = oracle.steady_state(spec)
    except oracle.NoSteadyState:
        return
    if (steady["busy_period"]["mean"] or math.inf) < 1e6:
        assert_agrees(solved(spec).busy_period, oracle.busy_period(spec))
    usual = np.flatnonzero(np.array(steady["at_departures"]["pmf"]) > 3e-3)[:9]
    low, high = np.sort(np.random.default_rng(seed).choice(usual, 2)).tolist()
    for start, end in {(low, high), (high, low), (low, low)}:
        spec["analysis"]["passage"] = {"from": start, "to": end}
        assert_agrees(solved(spec, "passage_time").passage_time, oracle.passage_time(spec))


@pytest.mark.parametrize("queue", [poisson, disguised])
@pytest.mark.parametrize("load", [0.001, 0.5, 0.999])
def test_mm1_busy_period_has_the_bessel_density(queue, load):
    def density(t):
        root = math.sqrt(load)
        return special.ive(1, 2 * root * t) * math.exp(-t * (1 - root) ** 2) / (t * root)

    edges = [0, 0.1, 1, 10, 100, 1e3, 1e4]
    period = solved(queue(load, EXPONENTIAL, analysis={"cdf_at": edges[1:]})).busy_period
    parts = [integrate.quad(density, *edges[i : i + 2], epsabs=1e-15)[0] for i in range(6)]
    assert_cdf(period, np.cumsum(parts))
    assert period.moments == pytest.approx(busy_moments(load, 2, 6), rel=1e-9)


@pytest.mark.parametrize("load", [0.001, 0.8, 0.999])
def test_md1_busy_period_is_borel(load):
    period = solved(poisson(load / 0.1, FIXED | {"value": 0.1})).busy_period
    served = np.arange(1, 10**5)
    borel = np.append(0, np.cumsum(stats.poisson.pmf(served - 1, load * served) / served))
    assert_cdf(period, borel[(period.cdf["at"] * 10 + 1e-9).astype(int)])
    assert period.quantiles["p99"] == pytest.approx(0.1 * np.searchsorted(borel, 0.99))


def test_slotted_busy_period_follows_the_hitting_time_theorem():
    arrivals = {"type": "bernoulli", "probability": 0.3}
    spec = {"time": "discrete", "arrivals": arrivals, "service": FIXED | {"value": 3}}
    served, exact = np.arange(1, 3000), np.zeros(9000)
    exact[3 * served] = stats.binom.pmf(served - 1, 3 * served, 0.3) / served
    assert_pmf(solved(spec).busy_period, exact)


@pytest.mark.parametrize("queue", [poisson, disguised])
@pytest.mark.parametrize(("service", "second", "third"), HEAVY)
def test_moments_under_heavy_tails(queue, service, second, third):
    result = solved(queue(0.7, service), "busy_period.moments", "busy_period.variance")
    exact = busy_moments(0.7, second, third)
    assert result.busy_period.moments == pytest.approx(exact, rel=1e-9)
    assert result.busy_period.variance == pytest.approx(exact[1] - exact[0] ** 2, rel=1e-9)


def test_ticks_that_are_cut_short_agree_with_kendalls_equation():
    spec = {"service": HEAVY[0][0], "analysis": {"cdf_at": [1, 5, 20]}}
    one, two = (
        solved(queue(0.5, **spec), "busy_period.cdf").busy_period for queue in (poisson, disguised)
    )
    missed = abs(one.cdf["values"] - two.cdf["values"]).max()
    assert missed <= one.error.distribution + two.error.distribution < 1e-8


def test_a_moment_is_infinite_where_a_time_that_counts_has_none():
    heavy, moments = {"type": "pareto", "shape": 2.5, "mean": 1}, "busy_period.moments"
    plain = solved(poisson(0.5, heavy), moments).busy_period.moments
    assert plain == pytest.approx([2, 1.8 * 8, math.inf], rel=1e-9)
    setup = poisson(0.5, policy={"setup": heavy})
    # One customer, and the arrivals during the setup, each start a busy period of M/M/1.
    second = 1.5 * 12 + (1.5**2 + 0.5 + 0.25 * 0.8) * 4
    assert solved(setup, moments).busy_period.moments == pytest.approx([3, second, math.inf])
    assert np.isfinite(solved(setup | {"capacity": 5}, moments).busy_period.moments).all()
    down = passage(setup, 1, 0, "passage_time.moments").passage_time
    assert down.moments == pytest.approx(busy_moments(0.5, 2, 6), rel=1e-9)


def test_a_long_way_down_is_a_sum_of_busy_periods():
    result = passage(poisson(0.5), 5000, 0)
    assert_true_to(result, "passage_time.mean", 10_000)
    assert result.passage_time.variance == pytest.approx(5000 * 12, rel=1e-9)


@pytest.mark.parametrize("queue", [poisson, disguised])
def test_a_rare_return_takes_the_time_that_kac_gives(queue):
    result = passage(queue(0.5, EXPONENTIAL), 100, 100)
    assert_true_to(result, "passage_time.mean", 2.0**102)
    assert "quantiles" not in result.passage_time


def test_a_capacity_far_away_changes_nothing():
    period = solved(poisson(0.5, capacity=20_000)).busy_period
    assert period.moments == pytest.approx(busy_moments(0.5, 2, 6), rel=1e-9)


def test_a_count_that_no_departure_leaves_gives_no_passage():
    arrivals = {"type": "bernoulli", "probability": 0.3}
    spec = {"time": "discrete", "arrivals": arrivals, "service": FIXED}
    for start, end in (3, 0), (0, 3):
        result = queuecli.solve(spec | {"analysis": {"passage": {"from": start, "to": end}}})
        assert "passage_time" not in result
        assert "no departure leaves 3" in str(result.to_dict()["diagnostics"]["notes"])


def test_a_costly_distribution_waits_to_be_asked_for():
    renewal = {"type": "renewal", "interarrival": {"type": "erlang", "phases": 12, "mean": 1}}
    result = queuecli.solve({"arrivals": renewal, "service": EXPONENTIAL, "capacity": 100})
    assert "variance" in result.busy_period
    assert "cdf" not in result.busy_period
    assert "analysis.cdf_at" in str(result.to_dict()["diagnostics"]["notes"])


def test_an_upward_passage_with_fixed_service_begins_with_one_service():
    time = passage(poisson(0.8, FIXED), 0, 2, cdf_at=[1.5], quantiles=[0.9]).passage_time
    assert_cdf(time, [stats.poisson.pmf(2, 0.8) * stats.expon.cdf(0.5 * 0.8)])
    assert time.quantiles["p90"] > time.mean
