"""The checks themselves notice a wrong number, and the families reach every backend."""

from dataclasses import replace

import pytest

from queuecli import dispatch

from .families import FAMILIES, model
from .laws import broken_laws
from .outcomes import Figure, covering_backends, disagreements, outcome_of

SPEC = {
    "arrivals": [
        {"type": "poisson", "rate": 0.2, "class": "a"},
        {"type": "poisson", "rate": 0.3, "class": "b"},
    ],
    "service": {"type": "exponential", "mean": 1},
    "analysis": {"joint": True},
}


@pytest.fixture(scope="module")
def outcome():
    return outcome_of(SPEC)


def spoiled(outcome, measure, factor):
    path = tuple(measure.split("."))
    true = outcome.figures[path]
    wrong = Figure(true.value * factor, true.error)
    return replace(outcome, figures=outcome.figures | {path: wrong})


@pytest.mark.parametrize(
    ("measure", "factor"),
    [
        ("throughput", 1 + 1e-10),
        ("server.idle", 1 + 1e-10),
        ("classes.a.sojourn_time.mean", 1 + 1e-10),
        ("in_system.variance", 1 + 1e-7),
        ("in_system.pmf", 1 - 1e-7),
        ("joint.pmf", 1 + 1e-6),
        ("sojourn_time.cdf.values", 0.9),
        ("in_system.quantiles.p99", 2),
    ],
)
def test_a_wrong_number_is_noticed(outcome, measure, factor):
    assert broken_laws(SPEC, outcome) == disagreements(outcome, outcome) == []
    wrong = spoiled(outcome, measure, factor)
    assert broken_laws(SPEC, wrong)
    assert disagreements(outcome, wrong)


def test_the_families_reach_every_backend():
    specs = (model(family, seed) for family in FAMILIES for seed in range(8))
    assert {name for spec in specs for name in covering_backends(spec)} == set(dispatch.BACKENDS)
