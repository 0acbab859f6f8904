"""`age` against `embedded` on one class, against closed forms, and at its limits."""

import numpy as np
import pytest

import queuecli
from truth import assert_pmf, assert_true_to


def bernoulli(probability, **more):
    return {"type": "bernoulli", "probability": probability, **more}


def mmbp(switching, high, low, **more):
    transitions = [[1 - switching, switching], [switching, 1 - switching]]
    return {"type": "mmbp", "transitions": transitions, "probabilities": [high, low], **more}


def fixed(value):
    return {"type": "deterministic", "value": value}


def geometric(mean):
    return {"type": "geometric", "mean": mean}


def slotted(arrivals, service, **more):
    return {"time": "discrete", "arrivals": arrivals, "service": service, **more}


SPREAD = {"type": "uniform", "low": 1, "high": 399}
ONE_CLASS = {
    "load 0.998": (mmbp(0.1, 0.4, 0.099), fixed(4)),
    "slow phases": (mmbp(0.001, 0.35, 0.05), geometric(4)),
    "batches": (
        mmbp(0.05, 0.1, 0.02, batch=geometric(3)),
        {"type": "uniform", "low": 1, "high": 7},
    ),
    "periodic": ({"type": "renewal", "interarrival": fixed(5)}, geometric(4)),
    "never waits": ({"type": "renewal", "interarrival": fixed(5)}, fixed(3)),
    "200 slots": (mmbp(0.001, 0.007, 0.001), fixed(200)),
    "200 slots, fast phases": (mmbp(0.6, 0.005, 0.001), fixed(200)),
    "200 slots, spread": (mmbp(0.01, 0.007, 0.001), SPREAD),
}


@pytest.mark.parametrize("name", ONE_CLASS)
def test_one_class_agrees_with_embedded(name):
    spec = slotted(*ONE_CLASS[name])
    ours, other = (queuecli.solve(spec, solver=solver) for solver in ("age", "embedded"))
    for count in ("in_system", "in_queue", "at_arrivals", "at_departures"):
        a, b = ours[count], other[count]
        shared = min(len(a.pmf), len(b.pmf))
        allowed = a.error.distribution + b.error.distribution
        assert abs(a.pmf[:shared] - b.pmf[:shared]).max() <= allowed < 1e-9
        assert a.moments == pytest.approx(b.moments, rel=1e-9, abs=1e-12)
    for time in ("waiting_time", "sojourn_time", "busy_period"):
        a, b = ours[time], other[time]
        assert abs(a.mean - b.mean) <= a.error.mean + b.error.mean
    assert ours.sojourn_time.beyond < 1e-9


def test_geo_geo_1_at_load_0_998():
    arrive, serve = 0.499, 0.5
    result = queuecli.solve(slotted(bernoulli(arrive), geometric(2)), solver="age")
    decay = (1 - serve) / (1 - arrive)
    assert_pmf(result.sojourn_time, [0, *((1 - decay) * decay ** np.arange(20_000))])
    assert_true_to(result, "sojourn_time.mean", 1 / (1 - decay))
    assert result.sojourn_time.variance == pytest.approx(decay / (1 - decay) ** 2, rel=1e-9)
    assert result.diagnostics.truncation.spectral_radius_of_R == pytest.approx(decay, rel=1e-8)


@pytest.mark.parametrize("servers", [2, 5])
def test_fixed_services_take_the_servers_in_turn(servers):
    """So each server sees every c-th customer, which is one server with renewal arrivals."""
    chance = 0.9 * servers / 6
    stages = np.eye(servers) * (1 - chance) + np.eye(servers, k=1) * chance
    gaps = {
        "type": "phase_type",
        "initial": np.eye(servers)[0].tolist(),
        "transitions": stages.tolist(),
    }
    one = queuecli.solve(slotted({"type": "renewal", "interarrival": gaps}, fixed(6)), solver="age")
    several = queuecli.solve(slotted(bernoulli(chance), fixed(6), servers=servers))
    assert_pmf(several.waiting_time, one.waiting_time.pmf)


def test_a_model_past_the_limit_is_refused_with_its_size():
    with pytest.raises(queuecli.UnsolvableError, match="block size of 20,301; the limit is 1,500"):
        queuecli.solve(slotted(bernoulli(0.01), fixed(200), servers=3))


def test_long_services_of_customers_who_come_together_are_refused_with_the_size():
    streams = [{"type": "bernoulli", "probability": 0.003, "class": name} for name in "ab"]
    service = {"type": "deterministic", "value": 200}
    spec = {"time": "discrete", "arrivals": streams, "service": service, "servers": 2}
    with pytest.raises(queuecli.UnsolvableError, match=r"block size of 201, .* in one slot"):
        queuecli.solve(spec)
