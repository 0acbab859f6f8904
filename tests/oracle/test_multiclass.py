"""The age process against closed forms and against the full Markov chain."""

import math

import numpy as np
import pytest

import oracle
from oracle.multiclass import Multiclass
from oracle.random_classes import random_multiclass_model

EXACTLY = {"rel": oracle.ERROR, "abs": oracle.ERROR}


def poisson(**rates):
    return [{"type": "poisson", "rate": rate, "class": name} for name, rate in rates.items()]


def test_classes_served_alike_split_the_count_binomially():
    service = {"type": "exponential", "mean": 1}
    model = Multiclass({"arrivals": poisson(a=0.2, b=0.3), "service": service})
    exact = [[0.5 * math.comb(i + j, i) * 0.2**i * 0.3**j for j in range(6)] for i in range(5)]
    assert model.joint_pmf("ab", (5, 6)) == pytest.approx(np.array(exact), **EXACTLY)
    assert model.correlations("ab")[0, 1] == pytest.approx(math.sqrt(0.06 / 0.56), **EXACTLY)


def test_the_place_in_a_mixed_batch_adds_to_the_pollaczek_khinchine_wait():
    events = [{"matrix": [[0.2]], "classes": ["a", "b"]}]
    laws = {"a": {"type": "exponential", "mean": 1}, "b": {"type": "exponential", "mean": 2}}
    model = Multiclass(
        {
            "arrivals": {"type": "marked", "d0": [[-0.2]], "events": events},
            "service": {"type": "by_class", "classes": laws},
        }
    )
    wait = 0.2 * (5 + 3**2) / (2 * 0.4)
    times = [model.waiting_time({"a"}), model.waiting_time({"b"}), model.sojourn_time({"b"})]
    assert [time.moments[0] for time in times] == pytest.approx(
        [wait, wait + 1, wait + 3], **EXACTLY
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_one_class_agrees_with_the_full_chain(seed):
    spec = random_multiclass_model(seed, classes=1)
    model, times = Multiclass(spec), oracle.customer_times(spec)
    for name, time in {
        "waiting_time": model.waiting_time({"a"}),
        "sojourn_time": model.sojourn_time({"a"}),
        "virtual_waiting_time": model.virtual_waiting_time(),
    }.items():
        assert time.moments == pytest.approx(times[name].moments, **EXACTLY)
        assert time.cdf(0.7) == pytest.approx(times[name].cdf(0.7), **EXACTLY)
    steady = oracle.steady_state(spec)
    for name in ("in_system", "in_queue", "at_arrivals", "at_departures"):
        pmf = model.count_pmf({"a"}, name)
        assert pmf[:20] == pytest.approx(np.array(steady[name]["pmf"][:20]), **EXACTLY)
