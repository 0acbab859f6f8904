"""`recursion` against closed forms, the paper's figures and its own limits."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import queuecli
from truth import assert_pmf, assert_true_to

PAPERS = Path(__file__).parents[2] / "specs" / "papers"
EXPONENTIAL = {"type": "exponential", "mean": 1}


def poisson(rate, name=None, **more):
    return {"type": "poisson", "rate": rate, **more} | ({"class": name} if name else {})


def solve(arrivals, service=EXPONENTIAL, measures=None, **analysis):
    spec = {"arrivals": arrivals, "service": service, "analysis": analysis}
    return queuecli.solve(spec, measures, solver="recursion")


def paper(case, measures=None, **overrides):
    overrides = {"analysis.tolerance": 1e-6, "analysis.joint": True} | overrides
    spec = queuecli.load(PAPERS / f"masuyama-takine-{case}.yaml", overrides)
    return queuecli.solve(spec, measures, solver="recursion")


def multinomial(rates, shape, unnamed=0.0):
    """M/M/1 with a mean service of 1, where each customer's class is drawn independently."""
    table = np.zeros(shape)
    shares = [rate / (1 - unnamed) for rate in rates]
    for counts in np.ndindex(shape):
        orders = math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))
        table[counts] = (1 - sum(shares)) * orders * math.prod(map(pow, shares, counts))
    return table


@pytest.mark.parametrize("epsilon", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_mm1(epsilon, unit):
    result = solve(poisson(0.75 / unit), EXPONENTIAL | {"mean": unit}, tolerance=epsilon)
    assert_true_to(result, "in_system.mean", 3)
    assert_true_to(result, "waiting_time.mean", 3 * unit)
    assert_pmf(result.in_system, 0.25 * 0.75 ** np.arange(400), 2 * epsilon)
    assert result.in_system.error.kind == "bound"


def test_geometric_batches():
    """With p = 1/2 and ρ = 1/2, P(n) = (1/8)(3/4)ⁿ⁻¹ from n = 1."""
    result = solve(poisson(0.25, batch={"type": "geometric", "mean": 2}), tolerance=1e-10)
    assert_true_to(result, "in_system.mean", 2)
    assert_pmf(result.in_system, [0.5, *(0.125 * 0.75 ** np.arange(300))])


def test_each_class_waits_as_pollaczek_and_khinchine_say():
    times = {"a": {"type": "deterministic", "value": 1}, "b": EXPONENTIAL | {"mean": 4}}
    result = solve(
        [poisson(0.25, "a"), poisson(0.125, "b")], {"type": "by_class", "classes": times}
    )
    wait = (Fraction(1, 4) + Fraction(32, 8)) / 2 / Fraction(1, 4)
    assert_true_to(result, "classes.a.waiting_time.mean", wait)
    assert_true_to(result, "classes.b.sojourn_time.mean", wait + 4)
    assert_true_to(result, "classes.b.in_system.mean", (wait + 4) / 8)


@pytest.mark.parametrize(
    ("rates", "unnamed", "joint", "epsilon"),
    [
        ((0.5,), 0, True, 1e-8),
        ((0.5,), 0.2, {"up_to": 3}, 1e-8),
        ((0.2, 0.4), 0, True, 1e-8),
        ((0.2, 0.4), 0, {"up_to": 0}, 1e-8),
        ((0.2, 0.4), 0, {"up_to": 3}, 1e-2),
        ((0.2, 0.4), 0, {"up_to": 100_000}, 1e-6),
        ((0.5, 1e-7), 0.1, True, 1e-8),
        ((0.1, 0.05, 0.15), 0, True, 1e-6),
        ((0.1, 0.2, 0.3, 0.15), 0, {"up_to": 2}, 1e-8),
    ],
)
def test_like_classes_are_multinomial(rates, unnamed, joint, epsilon):
    streams = [poisson(rate, f"c{index}") for index, rate in enumerate(rates)]
    result = solve(streams + [poisson(unnamed)] * bool(unnamed), joint=joint, tolerance=epsilon)
    exact = multinomial(rates, result.joint.pmf.shape, unnamed)
    error = result.joint.error.distribution
    assert abs(result.joint.pmf - exact).max() <= error <= 2 * epsilon
    assert (result.joint.pmf <= exact + 1e-14).all()
    assert abs(result.joint.beyond - (1 - exact.sum())) <= error
    alone = multinomial(rates[:1], (200,), unnamed + sum(rates[1:]))
    assert_pmf(result.classes.c0.in_system, alone, 2 * epsilon)


def test_table_3():
    joint = paper("p-gd", **{"analysis.joint": {"up_to": 4}}).joint
    for counts, printed in {(1, 0): 2.472e-2, (0, 1): 6.530e-2, (1, 3): 2.141e-2}.items():
        assert abs(joint.pmf[counts] - printed) <= 5e-6 + joint.error.distribution


@pytest.mark.parametrize(
    ("case", "printed"), [("p-gd", 40.8865), ("i-gd", 39.3295), ("n-gi", 29.28)]
)
def test_table_4(case, printed):
    assert abs(paper(case, ["in_system.mean"], g=10).in_system.mean - printed) <= 5e-5


@pytest.mark.parametrize(
    ("case", "size", "computed", "stored"),
    [("p-gd", 1, 1.021e6, 27225), ("n-gi", 1, 1.411e4, 1764), ("n-gd", 2, 8.895e5, 41209)],
)
def test_the_work_is_that_of_tables_1_and_2(case, size, computed, stored):
    diagnostics = paper(case, ["diagnostics"], g=size).diagnostics
    assert diagnostics.iterations.matrices_computed == pytest.approx(computed, rel=5e-4)
    assert diagnostics.truncation.matrices_stored == stored
    assert max(diagnostics.truncation.missing_from_A, diagnostics.truncation.missing_from_v) < 1e-6


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"capacity": 5}, "capacity"),
        ({"policy": {"start_at": 2}}, "thresholds"),
        ({"service": {"type": "pareto", "shape": 1.5, "mean": 1}}, "infinite variance"),
        ({"service": {"type": "pareto", "shape": 2.5, "mean": 1}}, "65,536"),
        ({"arrivals": poisson(0.99999)}, "65,536"),
        ({"arrivals": poisson(1)}, "unstable"),
        ({"arrivals": poisson(0.001, batch={"type": "deterministic", "value": 300})}, "256"),
        ({"arrivals": [poisson(0.1, n) for n in "abcdefgh"], "analysis": {"joint": True}}, "up_to"),
    ],
)
def test_refusals(change, reason):
    spec = {"arrivals": poisson(0.5), "service": EXPONENTIAL} | change
    with pytest.raises(queuecli.UnsolvableError, match=reason):
        queuecli.solve(spec, solver="recursion").to_dict()
