"""Higher moments under heavy tails, light loads and slow phases, against closed forms."""

from math import comb, gamma

import mpmath as mp
import numpy as np
import pytest

import queuecli
from queuecli.result.solution import solution_for


def pareto(shape):
    least = 1 - 1 / shape
    moments = [shape * least**k / (shape - k) if k < shape else np.inf for k in range(5)]
    return {"type": "pareto", "shape": shape, "mean": 1}, moments


def lognormal(cv):
    moments = [(1 + cv**2) ** comb(k, 2) for k in range(5)]
    return {"type": "lognormal", "cv": cv, "mean": 1}, moments


def weibull(shape):
    moments = [gamma(1 + k / shape) / gamma(1 + 1 / shape) ** k for k in range(5)]
    return {"type": "weibull", "shape": shape, "mean": 1}, moments


def poisson(rate, switching=None):
    """With `switching`, as two phases that are alike."""
    if switching is None:
        return {"type": "poisson", "rate": rate}
    generator = [[-switching, switching], [2 * switching, -2 * switching]]
    return {"type": "mmpp", "generator": generator, "rates": [rate, rate]}


def takacs(load, service):
    """The moments of the wait in M/G/1, for a mean service of 1."""
    waits = [1.0]
    for k in (1, 2, 3):
        terms = (comb(k, j) * service[j + 1] / (j + 1) * waits[k - j] for j in range(1, k + 1))
        waits.append(load / (1 - load) * sum(terms))
    return waits[1:]


def assert_moments(spec, solver, measure, exact, tolerance=1e-8):
    found = solution_for(queuecli.load(spec), solver).find(f"{measure}.moments").entry
    assert np.all(abs(found.values - exact) <= found.error)
    assert np.all(found.error <= tolerance * found.values)


@pytest.mark.parametrize(
    ("law", "load"), [(lognormal(3), 0.1), (lognormal(30), 1e-3), (weibull(0.25), 0.01)]
)
def test_a_wait_whose_series_has_poles_near_zero(law, load):
    spec = {"arrivals": poisson(load), "service": law[0]}
    assert_moments(spec, "embedded", "waiting_time", takacs(load, law[1]))


@pytest.mark.parametrize(
    ("shape", "load", "switching"), [(4.2, 1e-7, None), (3.6, 1e-10, None), (3.6, 1e-10, 1e-11)]
)
def test_a_busy_period_keeps_the_tail_past_the_last_tick(shape, load, switching):
    service, (_, _, second, third, _) = pareto(shape)
    idle = 1 - load
    exact = [1 / idle, second / idle**3, third / idle**4 + 3 * load * second**2 / idle**5]
    spec = {"arrivals": poisson(load, switching), "service": service}
    assert_moments(spec, "embedded", "busy_period", exact)


@pytest.mark.parametrize(("shape", "other"), [(6.5, 0.9), (5.8, 0.3)])
def test_the_highest_class_keeps_its_tail_under_slow_phases(shape, other):
    service, moments = pareto(shape)
    spec = {
        "arrivals": [poisson(0.01, 1e-7) | {"class": "a"}, poisson(other) | {"class": "b"}],
        "service": {
            "type": "by_class",
            "classes": {"a": service, "b": {"type": "exponential", "mean": 1}},
        },
        "policy": {"discipline": "preemptive_resume", "priorities": ["a", "b"]},
    }
    assert_moments(spec, "priority", "classes.a.waiting_time", takacs(0.01, moments))


@pytest.mark.parametrize("switching", [1e-5, 1e-8])
def test_slotted_counts_under_slow_phases_that_are_alike(switching):
    """In Geo/Geo/1 the count is geometric from 1 on."""
    chance, ending = 0.14, 0.2
    moves = [[1 - switching, switching], [0.3 * switching, 1 - 0.3 * switching]]
    spec = {
        "time": "discrete",
        "arrivals": {"type": "mmbp", "transitions": moves, "probabilities": [chance, chance]},
        "service": {"type": "geometric", "p": ending},
    }
    ratio = chance * (1 - ending) / (ending * (1 - chance))
    sums = [1, 1 + ratio, 1 + 4 * ratio + ratio**2]
    exact = [chance / ending * each / (1 - ratio) ** k for k, each in enumerate(sums, 1)]
    assert_moments(spec, "age", "in_system", exact)


@pytest.mark.parametrize("switching", [None, 1e-7])
def test_fixed_service_at_a_light_load(switching):
    load = 1e-7
    spec = {"arrivals": poisson(load, switching), "service": {"type": "deterministic", "value": 1}}
    assert_moments(spec, "multiserver", "waiting_time", takacs(load, [1] * 5))


@pytest.mark.parametrize(("shape", "load"), [(3.6, 1e-7), (4.2, 1e-5), (9, 2e-10)])
def test_the_wait_for_one_place_at_a_light_load(shape, load):
    """It is what is left of a service after the first arrival, integrated by parts."""
    with mp.workdps(70):
        power = mp.mpf(shape)
        least = 1 - 1 / power
        waits = [1 - power * (load * least) ** power * mp.gammainc(-power, load * least)]
        for k in (1, 2, 3):
            waits.append(power * least**k / (power - k) - k * waits[-1] / load)
    spec = {"arrivals": poisson(load), "service": pareto(shape)[0], "capacity": 2}
    assert_moments(spec, "embedded", "waiting_time", np.array(waits[1:], float), 1e-3)
