"""Closed forms, the FIFO solvers where the discipline cannot matter, and refusals."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import fixed_quad
from scipy.stats import poisson as poisson_law

import queuecli
from truth import assert_cdf, assert_true_to

DISCIPLINES = ["priority", "preemptive_resume"]
EXPONENTIAL = {"type": "exponential", "mean": 1}
FIXED = {"type": "deterministic", "value": 1}
PAIRS = {"type": "geometric", "mean": 2}


def poisson(rate, **more):
    return {"type": "poisson", "rate": rate, **more}


def mmpp(switching, *rates, **more):
    generator = [[-switching, switching], [switching, -switching]]
    return {"type": "mmpp", "generator": generator, "rates": list(rates), **more}


def regular(phases, mean):
    return {"type": "renewal", "interarrival": {"type": "erlang", "phases": phases, "mean": mean}}


def spec(discipline, streams, services, **analysis):
    names = list("abc"[: len(streams)])
    return {
        "arrivals": [each | {"class": name} for name, each in zip(names, streams, strict=True)],
        "service": {"type": "by_class", "classes": dict(zip(names, services, strict=True))},
        "policy": {"discipline": discipline, "priorities": names},
        "analysis": {"quantiles": [0.9]} | analysis,
    }


def assert_agree(first, second):
    assert abs(first.mean - second.mean) <= first.error.mean + second.error.mean


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize("rates", [(0.2, 0.3, 0.49), (0.9, 1e-12, 0.05), (1e-7, 2e-7, 1e-7)])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_cobham_and_the_second_moment(discipline, rates, unit):
    services = [
        {"type": "deterministic", "value": unit},
        {"type": "pareto", "shape": 4, "mean": unit},
        {"type": "lognormal", "cv": 2, "mean": unit},
    ]
    model = spec(discipline, [poisson(rate / unit) for rate in rates], services)
    result = queuecli.solve(model, [f"classes.{name}.waiting_time.moments" for name in "abc"])
    means = queuecli.solve(model, [f"classes.{name}.waiting_time.mean" for name in "abc"])
    seconds, thirds = np.cumsum(np.multiply(rates, [[1, 9 / 8, 5], [1, 27 / 16, 125]]), axis=1)
    for rank, name in enumerate("abc"):
        above, with_own = 1 - math.fsum(rates[:rank]), 1 - math.fsum(rates[: rank + 1])
        last = rank if discipline == "preemptive_resume" else -1
        mean = seconds[last] / (2 * above * with_own)
        if discipline == "preemptive_resume":
            mean += math.fsum(rates[:rank]) / above
        assert_true_to(means, f"classes.{name}.waiting_time.mean", mean * unit)
        if discipline == "priority":
            spread = seconds[rank] / with_own + (seconds[rank - 1] / above if rank else 0)
            second = thirds[-1] / (3 * with_own * above**2) + mean * spread / above
            found = result.to_dict()["classes"][name]["waiting_time"]["moments"][1]
            assert found == pytest.approx(second * unit**2, rel=1e-11, abs=0)


@pytest.mark.parametrize(("discipline", "finite"), [("priority", 1), ("preemptive_resume", 3)])
def test_a_heavy_tail_reaches_a_higher_class_only_without_preemption(discipline, finite):
    heavy = {"type": "pareto", "shape": 2.5, "mean": 1}
    model = spec(discipline, [poisson(0.3), poisson(0.3)], [EXPONENTIAL, heavy])
    result = queuecli.solve(model, [f"classes.{name}.sojourn_time.moments" for name in "ab"])
    high, low = (result.to_dict()["classes"][name]["sojourn_time"]["moments"] for name in "ab")
    assert [each is not None for each in high] == [order < finite for order in range(3)]
    assert low[0] > 0
    assert low[1:] == [None, None]


def erlang_sum(rate, times):
    """P(wait ≤ t)/(1 − load) in M/D/1 with services of 1."""
    lags = (np.arange(8) - np.atleast_1d(times)[:, None]) * rate
    terms = lags ** np.arange(8) * np.exp(-lags) / [math.factorial(k) for k in range(8)]
    return np.where(lags <= 0, terms, 0.0).sum(axis=1)


def integral(function, low, high):
    """Of a function that is smooth between whole numbers."""
    edges = [low, *range(math.floor(low) + 1, math.ceil(high)), high]
    return sum(fixed_quad(function, a, b, n=20)[0] for a, b in pairwise(edges))


KINKS = [0, 0.4, 0.999, 1, 1.001, 2, 2.5, 3, 5]


def test_the_top_class_of_md1_on_its_kinks():
    model = spec("priority", [poisson(0.3), poisson(0.5)], [FIXED, FIXED], cdf_at=KINKS)
    exact = [
        0.2 * erlang_sum(0.3, t)[0] + 0.5 * integral(lambda x: erlang_sum(0.3, x), t - 1, t)
        for t in KINKS
    ]
    assert_cdf(queuecli.solve(model).classes.a.waiting_time, exact)


def test_the_interrupted_class_of_md1_on_its_jumps():
    """Work x, the customer's own included, meets n interruptions by the Borel-Tanner law."""

    def with_interruptions(n, most_found):
        def chance(found):
            return (found + 1) / (found + 1 + n) * poisson_law.pmf(n, 0.3 * (found + 1 + n))

        def weighted(found):
            density = 0.2 * 0.8 * (erlang_sum(0.8, found) - erlang_sum(0.8, found - 1))
            return density * chance(found)

        return 0.2 * chance(0) + integral(weighted, 0, most_found)

    model = spec("preemptive_resume", [poisson(0.3), poisson(0.5)], [FIXED, FIXED], cdf_at=KINKS)
    exact = [sum(with_interruptions(n, t - n) for n in range(int(t) + 1)) for t in KINKS]
    assert_cdf(queuecli.solve(model).classes.b.waiting_time, exact)


CORNERS = {
    "load 0.99": [mmpp(0.1, 0.8, 0.2), poisson(0.245, batch=PAIRS)],
    "tiny rate": [mmpp(0.1, 0.8, 0.2), mmpp(1, 1e-12, 0), poisson(0.3)],
    "regular": [regular(8, 2), poisson(0.49)],
    "slow": [mmpp(1e-6, 0.5, 0.1), poisson(0.3)],
    "slow, overloaded": [mmpp(1e-3, 1.1, 0.1), poisson(0.2)],
}


@pytest.mark.parametrize("name", CORNERS)
@pytest.mark.parametrize(
    ("discipline", "service"), [("priority", FIXED), ("preemptive_resume", EXPONENTIAL)]
)
def test_like_services_leave_the_total_count_as_under_fifo(name, discipline, service):
    model = spec(discipline, CORNERS[name], [service] * len(CORNERS[name]))
    model["costs"] = {"holding": 2, "setup": 5}
    asked = ["in_system.mean", "busy_period.mean", "idle_period.mean", "cost"]
    ranked, fifo = (queuecli.solve(each, asked) for each in (model, model | {"policy": {}}))
    for measure in "in_system", "busy_period", "idle_period":
        assert_agree(getattr(ranked, measure), getattr(fifo, measure))
    assert ranked.cost.total == pytest.approx(fifo.cost.total, rel=1e-9)


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize("switching", [1e-7, 30])
def test_phases_that_are_alike_change_nothing(discipline, switching):
    services = [
        {"type": "gamma", "shape": 0.5, "mean": 1},
        {"type": "erlang", "phases": 2, "mean": 1},
    ]
    plain, phased = (
        queuecli.solve(spec(discipline, [high, poisson(0.59)], services, cdf_at=[0, 1, 30, 900]))
        for high in (poisson(0.2, batch=PAIRS), mmpp(switching, 0.2, 0.2, batch=PAIRS))
    )
    first, second = plain.classes.b.waiting_time, phased.classes.b.waiting_time
    assert_agree(first, second)
    missed = abs(first.cdf["values"] - second.cdf["values"]).max()
    assert missed <= first.error.distribution + second.error.distribution


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize(
    "tail", [{"type": "pareto", "shape": 4.1}, {"type": "lognormal", "cv": 40}]
)
def test_a_long_tail_under_several_phases(discipline, tail):
    """Phases that are alike change no moment; those that differ are held against FIFO."""
    services, asked = [tail | {"mean": 1}] * 2, ["classes.b.sojourn_time.moments", "in_system.mean"]
    plain, phased = (
        queuecli.solve(spec(discipline, [high, poisson(0.4)], services), asked).to_dict()
        for high in (poisson(0.4), mmpp(0.05, 0.4, 0.4))
    )
    first, second = (each["classes"]["b"]["sojourn_time"]["moments"] for each in (plain, phased))
    assert second == pytest.approx(first, rel=1e-11)
    model = spec(discipline, [mmpp(0.05, 0.7, 0.1), poisson(0.4)], services)
    if discipline == "priority":
        both = (queuecli.solve(each, asked[1:]) for each in (model, model | {"policy": {}}))
        assert_agree(*(each.in_system for each in both))


TWO = spec("priority", [poisson(0.2), poisson(0.2)], [EXPONENTIAL, FIXED])
PARETO = {"type": "pareto", "shape": 1.5, "mean": 1}


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (spec("priority", [poisson(0.5), poisson(0.5)], [FIXED, FIXED]), "unstable"),
        (TWO | {"capacity": 5}, "`priority` discipline together with a `capacity`"),
        (TWO | {"servers": 2}, "more than one server"),
        (TWO | {"patience": EXPONENTIAL}, "`patience`"),
        (spec("priority", [mmpp(1, 0.1, 0.2), poisson(0.2)], [FIXED, PARETO]), "infinite variance"),
        (spec("priority", [regular(6, 4), regular(6, 4)], [FIXED, FIXED]), "36 phases"),
        (spec("priority", [mmpp(1e6, 0.1, 0.2), mmpp(1, 0.1, 0.2)], [FIXED] * 2), "limit"),
    ],
)
def test_a_refusal_names_the_reason(model, reason):
    with pytest.raises(queuecli.UnsolvableError, match=reason):
        queuecli.solve(model)


def test_many_phases_leave_the_moments():
    model = spec("preemptive_resume", [poisson(0.3), regular(17, 4)], [EXPONENTIAL] * 2)
    result = queuecli.solve(model).to_dict()
    assert result["classes"]["a"]["sojourn_time"]["mean"] == pytest.approx(1 / 0.7, rel=1e-12)
    assert any("16 arrival phases" in note for note in result["diagnostics"]["notes"])
