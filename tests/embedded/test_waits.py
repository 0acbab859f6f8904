"""The times of `embedded`: against a tagged customer's chain, `workload`, and closed forms.

For a longer run: ORACLE_SEEDS=300 pytest tests/embedded/test_waits.py
"""

import math
import os

import numpy as np
import pytest
from scipy.stats import gamma

import oracle
import queuecli
from oracle.random_models import random_model
from truth import assert_cdf

SEEDS = int(os.environ.get("ORACLE_SEEDS", "16"))
TIMES = ("waiting_time", "sojourn_time", "virtual_waiting_time")
POINTS = [0, 0.4, 1, 3, 11]
FIXED = {"type": "deterministic", "value": 1}
EXPONENTIAL = {"type": "exponential", "mean": 1}
MMPP = {"type": "mmpp", "generator": [[-0.1, 0.1], [0.2, -0.2]], "rates": [0.4, 1.2]}
PAIRS = {"type": "poisson", "rate": 0.45, "batch": {"type": "uniform", "low": 1, "high": 2}}


def solve(spec, points=POINTS, solver="embedded"):
    return queuecli.solve(spec | {"analysis": {"cdf_at": points}}, solver=solver)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_model(seed):
    spec = random_model(seed)
    try:
        exact = oracle.customer_times(spec)
    except oracle.NoSteadyState:
        with pytest.raises(queuecli.UnsolvableError):
            solve(spec)
        return
    result = solve(spec)
    assert result.wait_probability == pytest.approx(exact["wait_probability"], abs=1e-10)
    for name in TIMES:
        assert (name in result) == (name in exact)
        if name in exact:
            time, expected = result[name], np.array([exact[name].cdf(t) for t in POINTS])
            missed = abs(time.cdf["values"] - expected).max()
            assert missed - oracle.ERROR <= time.error.distribution <= 1e-9
            assert time.moments == pytest.approx(exact[name].moments, rel=1e-8, abs=1e-10)


@pytest.mark.parametrize(
    "service",
    [FIXED, {"type": "lognormal", "mean": 1, "cv": 2}, {"type": "pareto", "mean": 1, "shape": 3.5}],
    ids=["fixed", "lognormal", "pareto"],
)
@pytest.mark.parametrize("as_steps", [False, True])
def test_times_agree_with_workload(service, as_steps):
    """A step that is all but the same as `otherwise` takes the route of the steps."""
    alike = {"type": "mixture", "weights": [1], "components": [service]}
    steps = {
        "type": "by_queue_length",
        "steps": [{"up_to": 2, "time": alike}],
        "otherwise": service,
    }
    arrivals = PAIRS if as_steps else MMPP
    ours = solve({"arrivals": arrivals, "service": steps if as_steps else service})
    other = solve({"arrivals": arrivals, "service": service}, solver="workload")
    for name in TIMES:
        a, b = ours[name], other[name]
        allowed = a.error.distribution + b.error.distribution
        assert abs(a.cdf["values"] - b.cdf["values"]).max() <= allowed < 2e-9
        assert a.moments == pytest.approx(b.moments, rel=1e-8)


STEPPED = {
    "type": "by_queue_length",
    "steps": [
        {"up_to": 1, "time": {"type": "gamma", "mean": 1.5, "shape": 2.5}},
        {"up_to": 4, "time": FIXED},
    ],
    "otherwise": {"type": "exponential", "mean": 0.7},
}
POLICY = {"start_at": 4, "setup_at": 2, "setup": FIXED, "vacation": {"time": FIXED}}


@pytest.mark.parametrize("more", [{}, {"policy": POLICY}, {"policy": POLICY, "capacity": 6}])
def test_the_distributions_mean_agrees_with_littles_law(more):
    """The mean is the integral of the tail, here by Gauss-Legendre between the kinks."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    edges = np.concatenate([np.arange(0, 8, 0.5), np.geomspace(8, 300, 12)])
    halves = np.diff(edges)[:, None] / 2
    points = (edges[:-1, None] + halves * (nodes + 1)).ravel()
    spec = {"arrivals": PAIRS, "service": STEPPED, **more}
    analysis = {"cdf_at": points.tolist(), "tolerance": 1e-6}
    result = queuecli.solve(spec | {"analysis": analysis}, solver="embedded")
    for time, count in ("waiting_time", "in_queue"), ("sojourn_time", "in_system"):
        mean = (halves * weights).ravel() @ (1 - result[time].cdf["values"])
        assert mean == pytest.approx(result[count].mean / result.throughput, rel=1e-4)


@pytest.mark.parametrize("load", [0.001, 0.999])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_setup_adds_an_independent_delay(load, unit):
    """M/M/1 with an exponential setup: the sojourn time is the plain one plus a setup."""
    spec = {
        "arrivals": {"type": "poisson", "rate": load / unit},
        "service": {"type": "exponential", "mean": unit},
        "policy": {"setup": {"type": "exponential", "mean": 4 * unit}},
    }
    points, plain = np.array([0.5, 6, 2000]), 1 / (1 - load)
    result = solve(spec, (unit * points).tolist())
    tail = (plain * np.exp(-points / plain) - 4 * np.exp(-points / 4)) / (plain - 4)
    assert_cdf(result.sojourn_time, 1 - tail)
    assert result.sojourn_time.variance / unit**2 == pytest.approx(plain**2 + 16, rel=1e-9)


def test_threshold_in_the_hundreds():
    """One who finds the server off with j ahead waits for 299 − j arrivals and j services."""
    spec = {
        "arrivals": {"type": "poisson", "rate": 0.5},
        "service": FIXED,
        "policy": {"start_at": 300},
    }
    result = solve(spec, [250, 400, 600])
    # No one who finds the server at work waits that long.
    ahead = np.arange(299)
    late = 0.5 / 300 * gamma.sf(600 - ahead, 299 - ahead, scale=2).sum()
    assert 1 - result.waiting_time.cdf["values"][2] == pytest.approx(late, abs=1e-9)


def test_a_capacity_saves_one_moment_of_a_heavy_tail():
    service = {"type": "pareto", "mean": 1, "shape": 2.5}
    result = solve(
        {"arrivals": {"type": "poisson", "rate": 0.8}, "service": service, "capacity": 1}
    )
    assert result.sojourn_time.variance == pytest.approx(0.8, rel=1e-9)
    assert result.sojourn_time.moments[2] == result.virtual_waiting_time.variance == math.inf
    assert_cdf(result.sojourn_time, [0, 0, *(1 - (0.6 / np.array(POINTS[2:])) ** 2.5)])
