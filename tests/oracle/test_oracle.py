"""The oracle against closed forms, identities and values that were computed elsewhere."""

from math import exp
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import integrate, special

import oracle
from oracle.comparison import disagreements
from oracle.random_models import random_model

REFERENCE = sorted((Path(__file__).parent / "reference").glob("*.yaml"))


def exact(value):
    return pytest.approx(value, rel=oracle.ERROR, abs=oracle.ERROR)


def mm1(rate, **sections):
    service = {"type": "exponential", "rate": 1}
    return {"arrivals": {"type": "poisson", "rate": rate}, "service": service, **sections}


@pytest.mark.parametrize("load", [0.001, 0.5, 0.98])
def test_mm1_count_is_geometric(load):
    count = oracle.steady_state(mm1(load))["in_system"]
    assert count["pmf"] == exact((1 - load) * load ** np.arange(len(count["pmf"])))
    assert count["variance"] == exact(load / (1 - load) ** 2)


def test_a_rare_empty_system_keeps_its_relative_accuracy():
    result = oracle.steady_state(mm1(3, capacity=400))
    assert result["busy_period"]["mean"] == exact((3**400 - 1) / 2)
    assert result["loss_probability"] == exact(2 * 3**400 / (3**401 - 1))


@pytest.mark.parametrize(("repeat", "extra_wait"), [(True, 2), (False, 4 / 3)])
def test_a_vacation_adds_to_the_wait(repeat, extra_wait):
    # A single vacation: rate E[V²] / (2 (P(no arrival in V) + rate E[V])) = 4 / 3.
    vacation = {"time": {"type": "exponential", "mean": 2}, "repeat": repeat}
    result = oracle.steady_state(mm1(0.5, policy={"vacation": vacation}))
    assert result["waiting_time"]["mean"] == exact(1 + extra_wait)


def test_mm1_times_are_exponential():
    times = oracle.customer_times(mm1(0.6))
    assert times["wait_probability"] == exact(0.6)
    assert times["waiting_time"].cdf(3) == exact(1 - 0.6 * exp(-1.2))
    assert times["virtual_waiting_time"].cdf(3) == exact(1 - 0.6 * exp(-1.2))
    assert times["sojourn_time"].moments == exact([2.5, 2 * 2.5**2, 6 * 2.5**3])
    assert times["sojourn_time"].quantile(0.9) == exact(2.5 * np.log(10))


def test_mm1_busy_period_has_the_bessel_density():
    def density(t):
        return exp(-1.5 * t) * special.i1(2 * t * 0.5**0.5) / (t * 0.5**0.5)

    period = oracle.busy_period(mm1(0.5))
    assert period.variance == exact(1.5 / 0.5**3)
    assert period.cdf(4) == exact(integrate.quad(density, 0, 4)[0])


def test_slotted_sojourn_is_geometric():
    spec = {
        "time": "discrete",
        "arrivals": {"type": "bernoulli", "probability": 0.3},
        "service": {"type": "geometric", "p": 0.5},
    }
    sojourn, p = oracle.customer_times(spec)["sojourn_time"], 1 / 3.5
    assert sojourn.pmf(4) == exact([0, p, p * (1 - p), p * (1 - p) ** 2])
    assert sojourn.moments == exact([1 / p, (2 - p) / p**2, (6 - 6 * p + p**2) / p**3])


def test_transient_of_one_place():
    spec = mm1(2, capacity=1, analysis={"transient": {"initial": 0, "times": [0.7]}})
    assert oracle.by_time(spec)["mean"][0] == exact(2 / 3 * (1 - exp(-2.1)))


def test_per_service_agrees_with_pollaczek_khinchine():
    counts = [[{"type": "poisson", "mean": 0.8}]]
    spec = {"arrivals": {"type": "per_service", "transitions": [[1]], "counts": counts}}
    assert oracle.steady_state(spec)["at_departures"]["mean"] == exact(0.8 + 0.64 / 0.4)
    spec["analysis"] = {"transient": {"initial": 3, "departures": 2}}
    assert oracle.by_departure(spec)["mean"] == exact([3, 2.8, 2.6])


def test_pairs_with_alternating_types_have_no_unique_steady_state():
    spec = mm1(0.2)
    spec["arrivals"]["batch"] = {"type": "deterministic", "value": 2}
    times = [{"type": "exponential", "mean": mean} for mean in (1, 2)]
    spec["service"] = {"type": "semi_markov", "transitions": [[0, 1], [1, 0]], "times": times}
    with pytest.raises(oracle.NoSteadyState):
        oracle.steady_state(spec)


@pytest.mark.parametrize("seed", range(12))
def test_tagged_chains_agree_with_the_counts(seed):
    spec = random_model(seed)
    steady, times = oracle.steady_state(spec), oracle.customer_times(spec)
    for name in ("waiting_time", "sojourn_time"):
        assert times[name].mean == exact(steady[name]["mean"])
    assert oracle.busy_period(spec).mean == exact(steady["busy_period"]["mean"])
    assert steady["throughput"] == exact(steady["arrival_rate"] * (1 - steady["loss_probability"]))


@pytest.mark.parametrize("path", REFERENCE, ids=lambda path: path.stem)
def test_reference_values(path):
    spec = yaml.safe_load(path.read_text())
    solved = {}
    for entry in spec["expect"]:
        setting = entry.get("set", {})
        key = tuple(setting.items())
        if key not in solved:
            solved[key] = oracle.solve({**spec, "parameters": spec.get("parameters", {}) | setting})
        # The values have twelve digits.
        expected = pytest.approx(entry["equals"], rel=1e-11, abs=1e-12)
        assert solved[key](entry["measure"]) == expected, entry


@pytest.mark.parametrize("path", ["load", "in_system.mean", "in_system.pmf.1"])
def test_the_comparison_sees_an_error_above_the_stated_one(path):
    count = {"mean": 0.5, "pmf": [0.5, 0.5]}
    error = {"mean": 1e-11, "distribution": 1e-11}
    reported = {**count, "pmf": [0.5, 0.5], "beyond": 0, "quantiles": {"p90": 1}, "error": error}
    document = {"load": 0.5, "errors": {"load": 1e-11}, "in_system": reported}
    expected = {"load": 0.5, "in_system": count}
    assert not disagreements(document, expected)

    parent, _, key = path.rpartition(".")
    holder = oracle.lookup(document, parent) if parent else document
    holder[int(key) if key.isdigit() else key] += 2e-11
    assert [line.partition(":")[0] for line in disagreements(document, expected)] == [path]
