"""`workload` in its hard corners: against `embedded`, closed forms, and its own other route."""

import math

import numpy as np
import pytest
from scipy.special import comb

import queuecli
from truth import assert_cdf, assert_true_to

EXPONENTIAL = {"type": "exponential", "mean": 1}
FIXED = {"type": "deterministic", "value": 1}


def mmpp(switching, high, low, **more):
    generator = [[-switching, switching], [switching, -switching]]
    return {"type": "mmpp", "generator": generator, "rates": [high, low], **more}


def erlang(phases, mean):
    return {"type": "erlang", "phases": phases, "mean": mean}


def poisson(name, rate, **more):
    return {"type": "poisson", "class": name, "rate": rate, **more}


ONE_CLASS = {
    "load 0.99": ({"type": "poisson", "rate": 0.99}, FIXED),
    "light": (mmpp(0.1, 0.001, 0.002), FIXED),
    "defective": ({"type": "renewal", "interarrival": erlang(6, 1.01)}, erlang(8, 1)),
    "slow, overloaded": (mmpp(1e-3, 1.3, 0.3), FIXED),
    "slow": (mmpp(1e-6, 0.9, 0.3), EXPONENTIAL),
    "fast": (mmpp(100, 1.3, 0.3), FIXED),
    "fixed batches": (mmpp(0.01, 0.13, 0.03, batch={"type": "deterministic", "value": 10}), FIXED),
    "large batches": (mmpp(0.01, 0.013, 0.003, batch={"type": "geometric", "mean": 100}), FIXED),
    "lognormal": (mmpp(0.05, 1.3, 0.3), {"type": "lognormal", "mean": 1, "cv": 3}),
    "pareto 3.5": (mmpp(0.05, 1.3, 0.3), {"type": "pareto", "mean": 1, "shape": 3.5}),
    "pareto 2.5": (mmpp(0.05, 1.3, 0.3), {"type": "pareto", "mean": 1, "shape": 2.5}),
}


@pytest.mark.parametrize("name", ONE_CLASS)
def test_counts_agree_with_embedded(name):
    spec = dict(zip(("arrivals", "service"), ONE_CLASS[name], strict=True))
    ours, other = (queuecli.solve(spec, solver=solver) for solver in ("workload", "embedded"))
    for count in ("in_system", "in_queue", "at_arrivals", "at_departures"):
        a, b = ours[count], other[count]
        shared = min(len(a.pmf), len(b.pmf))
        allowed = a.error.distribution + b.error.distribution
        assert abs(a.pmf[:shared] - b.pmf[:shared]).max() <= allowed < 1e-9
        assert abs(a.mean - b.mean) <= a.error.mean + b.error.mean < 1e-9 * b.mean
        assert a.moments == pytest.approx(b.moments, rel=1e-9)
    assert ours.busy_period.mean == pytest.approx(other.busy_period.mean, rel=1e-9)


@pytest.mark.parametrize("joint", [True, {"up_to": 6}])
@pytest.mark.parametrize(("first", "second"), [(0.3, 0.4), (0.6, 0.38), (0.8, 1e-7)])
def test_like_classes_split_a_geometric_count_at_random(first, second, joint):
    arrivals = [poisson("a", first), poisson("b", second)]
    spec = {"arrivals": arrivals, "service": EXPONENTIAL, "analysis": {"joint": joint}}
    result = queuecli.solve(spec, ["joint", "classes.b.in_system.mean"], solver="workload")
    table, idle = result.joint.pmf[:300, :300], 1 - first - second
    a, b = np.indices(table.shape)
    exact = idle * comb(a + b, a) * first**a * second**b
    assert abs(table - exact).max() <= result.joint.error.distribution < 1e-9
    correlation = math.sqrt(first * second / ((idle + first) * (idle + second)))
    assert result.joint.correlations[0, 1] == pytest.approx(correlation, rel=1e-9)
    assert_true_to(result, "classes.b.in_system.mean", second / idle)


@pytest.mark.parametrize(
    "batch", [{"type": "deterministic", "value": 3}, {"type": "geometric", "mean": 3}]
)
def test_the_grid_and_the_power_series_agree(batch):
    streams = [mmpp(0.1, 0.08, 0, batch=batch, **{"class": name}) for name in "ab"]
    service = {"type": "by_class", "classes": {"a": FIXED, "b": erlang(3, 4)}}
    whole, corner = (
        queuecli.solve(
            {"arrivals": streams, "service": service, "analysis": {"joint": asked}}
        ).joint
        for asked in (True, {"up_to": 12})
    )
    allowed = whole.error.distribution + corner.error.distribution
    assert abs(whole.pmf[:13, :13] - corner.pmf).max() <= allowed < 1e-9
    assert whole.beyond < 1e-9


def test_a_joint_distribution_too_large_to_hold_points_to_up_to():
    arrivals = [poisson(name, 0.19) for name in "abcde"]
    with pytest.raises(queuecli.UnsolvableError, match="up_to"):
        queuecli.solve({"arrivals": arrivals, "service": FIXED, "analysis": {"joint": True}})


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_sojourn_time_of_mm1_in_any_unit(unit):
    points = np.array([0, 0.1, 10, 1000])
    spec = {
        "arrivals": {"type": "poisson", "rate": 0.99 / unit},
        "service": {"type": "exponential", "mean": unit},
        "analysis": {"cdf_at": (unit * points).tolist()},
    }
    result = queuecli.solve(spec, solver="workload")
    assert_cdf(result.sojourn_time, 1 - np.exp(-0.01 * points))
    assert_cdf(result.waiting_time, 1 - 0.99 * np.exp(-0.01 * points))
    assert result.sojourn_time.quantiles.p99 == pytest.approx(100 * unit * math.log(100), rel=1e-8)


def test_a_class_that_takes_no_time_and_one_that_never_comes():
    classes = {"a": EXPONENTIAL, "b": {"type": "deterministic", "value": 0}, "c": FIXED}
    arrivals = [poisson("a", 0.5), poisson("b", 2), poisson("c", 0)]
    result = queuecli.solve(
        {"arrivals": arrivals, "service": {"type": "by_class", "classes": classes}}
    )
    assert_true_to(result, "classes.b.in_system.mean", 2)
    assert_true_to(result, "wait_probability", 0.5)
    assert result.classes.c.in_system.pmf == pytest.approx([1], abs=1e-12)
