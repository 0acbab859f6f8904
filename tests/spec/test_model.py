"""Each word of the language gives the model that its definition says."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

from queuecli.spec import json_schema, load_text
from queuemodels.distributions import Deterministic, Gamma, Geometric
from queuemodels.queue import Analysis, Costs, Joint, Passage, PerService, Policy, Vacation

POISSON = "arrivals: {type: poisson, rate: 0.1}\n"
SLOTS = "time: discrete\narrivals: {type: bernoulli, probability: 0.1}\n"
ONE = "{type: deterministic, value: 1}"
TWO = "{type: deterministic, value: 2}"
SERVICE = f"service: {ONE}\n"


def queue_of(text):
    return load_text(text, name="a").queue


@pytest.mark.parametrize(
    ("arrivals", "service", "mean", "variance"),
    [
        (POISSON, "exponential, mean: 2", 2, 4),
        (POISSON, "exponential, rate: 2", 0.5, 0.25),
        (POISSON, "deterministic, value: 2.5", 2.5, 0),
        (POISSON, "erlang, phases: 4, mean: 2", 2, 1),
        (POISSON, "erlang, phases: 4, phase_rate: 4", 1, 0.25),
        (POISSON, "gamma, shape: 0.5, mean: 2", 2, 8),
        (POISSON, "gamma, cv: 3, mean: 2", 2, 36),
        (POISSON, "gamma, cv: 0, mean: 2", 2, 0),
        (POISSON, "gamma, shape: 3, rate: 2", 1.5, 0.75),
        (POISSON, "gamma, shape: 3, scale: 2", 6, 12),
        (POISSON, "hyperexponential, probabilities: [0.5, 0.5], means: [1, 3]", 2, 6),
        (POISSON, "hyperexponential, probabilities: [0.5, 0.5], rates: [1, 1/3]", 2, 6),
        (POISSON, "uniform, low: 1, high: 7", 4, 3),
        (POISSON, "uniform, low: 3, high: 3", 3, 0),
        (POISSON, "lognormal, mean: 2, cv: 1.5", 2, 9),
        (POISSON, "lognormal, mu: -0.5, sigma: 1", 1, math.e - 1),
        (POISSON, "weibull, shape: 0.5, scale: 1", 2, 20),
        (POISSON, "weibull, shape: 0.5, mean: 4", 4, 80),
        (POISSON, "pareto, shape: 3, minimum: 2", 3, 3),
        (POISSON, "pareto, shape: 3, mean: 3", 3, 3),
        (POISSON, "pmf, values: [0, 1], probabilities: [0.5, 0.5]", 0.5, 0.25),
        (POISSON, "Phase-Type, initial: [1, 0], generator: [[-2, 2], [0, -2]]", 1, 0.5),
        (POISSON, f"mixture, weights: [0.5, 0.5], components: [{ONE}, {TWO}]", 1.5, 0.25),
        (SLOTS, "uniform, low: 1, high: 7", 4, 4),
        (SLOTS, "geometric, mean: 4", 4, 12),
        (SLOTS, "geometric, p: 0.5", 2, 2),
        (SLOTS, "deterministic, value: 0.1 * 3 * 10", 3, 0),
        (SLOTS, "phase_type, initial: [1, 0], transitions: [[0.5, 0.5], [0, 0.5]]", 4, 4),
    ],
)
def test_distributions(arrivals, service, mean, variance):
    time = queue_of(f"{arrivals}service: {{type: {service}}}").service
    assert (time.mean, time.moment(2) - mean**2) == pytest.approx((mean, variance), abs=1e-12)


@pytest.mark.parametrize(
    ("time", "arrivals", "rates"),
    [
        ("continuous", "{type: poisson, rate: 2, batch: {type: geometric, mean: 3}}", {None: 6}),
        (
            "continuous",
            "{type: renewal, interarrival: {type: gamma, cv: 1/3, mean: 4}}",
            {None: 0.25},
        ),
        ("continuous", "{type: mmpp, generator: [[-1, 1], [3, -3]], rates: [4, 8]}", {None: 5}),
        ("continuous", "{type: map, d0: [[-2, 2], [0, -2]], d1: [[0, 0], [2, 0]]}", {None: 1}),
        (
            "continuous",
            "{type: bmap, class: a, d0: [[-3]], batches: {1: [[1]], 2*2: [[2]]}}",
            {"a": 9},
        ),
        (
            "continuous",
            "{type: marked, d0: [[-3]], events: [{matrix: [[1]], classes: [b, b, a]}, "
            f"{{matrix: [[2]], class: a, batch: {TWO}}}]}}",
            {"b": 2, "a": 5},
        ),
        (
            "continuous",
            "[{type: poisson, rate: 1, class: a}, {type: poisson, rate: 2, class: a}]",
            {"a": 3},
        ),
        ("discrete", f"{{type: renewal, interarrival: {TWO}}}", {None: 0.5}),
        (
            "discrete",
            "{type: mmbp, transitions: [[0, 1], [1, 0]], probabilities: [0, 0.5]}",
            {None: 0.25},
        ),
        ("Discrete", "{type: map, d0: [[0.7]], d1: [[0.3]]}", {None: 0.3}),
    ],
)
def test_arrivals(time, arrivals, rates):
    found = queue_of(f"time: {time}\narrivals: {arrivals}\n{SERVICE}").arrivals.class_rates
    assert found == pytest.approx(rates)
    assert list(found) == list(rates)


def test_semi_markov_rows_may_be_flat_or_full():
    times = f"[{ONE}, [{TWO}, null]]"
    text = f"service: {{type: semi_markov, transitions: [[0.5, 0.5], [1, 0]], times: {times}}}"
    assert queue_of(POISSON + text).load == pytest.approx(0.1 * (2 / 3 + 2 / 3))


def test_per_service():
    queue = queue_of(
        """
        arrivals:
          type: per_service
          transitions: [[0, 1], [1, 0]]
          counts: [{type: poisson, mean: 0.5}, {type: uniform, low: 0, high: 2}]
          batch: {type: geometric, p: 0.5}
        capacity: 9
        policy: {start_at: 3}
        """
    )
    assert isinstance(queue.service, PerService)
    assert queue.load == pytest.approx(0.75)
    assert queue.arrivals.events[0].batch[0].size == Geometric(0.5)


def test_policy_costs_and_analysis():
    spec = load_text(
        f"{POISSON}{SERVICE}"
        f"policy: {{start_at: 4, setup: {TWO}, vacation: {{time: {ONE}, repeat: no}}}}\n"
        "patience: {type: exponential, rate: 3}\n"
        "costs: {setup: 7}\n"
        "analysis: {tolerance: 1e-6, quantiles: [0.25], joint: {up_to: 3}, "
        "passage: {from: 2, to: 0}}",
        name="a",
    )
    vacation = Vacation(Deterministic(1), repeat=False)
    assert spec.queue.policy == Policy("fifo", (), 4, 4, Deterministic(2), vacation)
    assert (spec.queue.patience, spec.queue.costs) == (Gamma(1, 3), Costs(setup=7))
    assert spec.analysis == Analysis(1e-6, (0.25,), None, Joint(3), None, Passage(2, 0))
    assert spec.document["analysis"]["joint"] == {"up_to": 3}


def test_a_setup_of_no_length_is_no_setup():
    policy = "policy: {setup: {type: deterministic, value: 0}}"
    assert queue_of(POISSON + SERVICE + policy).policy.always_on


def test_rounded_rows_are_repaired_with_a_warning():
    spec = load_text(
        "arrivals: {type: map, d0: [[-1.001]], d1: [[1]]}\n"
        "service: {type: pmf, values: [1, 2, 3], probabilities: [0.333, 0.333, 0.332]}",
        name="a",
    )
    assert spec.queue.arrivals.d0 == -1
    assert spec.queue.service.probabilities == pytest.approx(np.array([333, 333, 332]) / 998)
    assert [warning.split(": ")[:2] for warning in spec.warnings] == [
        ["a:1", "arrivals.d0.0"],
        ["a:2", "service.probabilities"],
    ]


def test_a_slotted_row_is_rescaled_across_its_matrices():
    queue = queue_of(
        "time: discrete\narrivals: {type: map, d0: [[0.5]], d1: [[0.501]]}\n" + SERVICE
    )
    assert queue.arrivals.rate == pytest.approx(501 / 1001, rel=1e-14)


def test_rounding_in_the_last_place_is_not_worth_a_warning():
    service = "service: {type: pmf, values: [1, 2, 3], probabilities: [0.7, 0.2, 0.1]}"
    assert load_text(POISSON + service, name="a").warnings == ()


def test_a_step_past_the_capacity_is_pointed_out():
    service = (
        f"service: {{type: by_queue_length, steps: [{{up_to: 9, time: {ONE}}}], otherwise: {TWO}}}"
    )
    (warning,) = load_text(f"{POISSON}{service}\ncapacity: 5", name="a").warnings
    assert "service.steps.0.up_to: the threshold 9" in warning


def test_expectations():
    first, second, third = load_text(
        f"parameters: {{rho: 0.1}}\n{POISSON}{SERVICE}expect:\n"
        "- {measure: a, equals: rho / (1 - rho), within: 1e-9, set: {rho: 0.5}, source: Table 1}\n"
        "- {measure: b, equals: null}\n"
        "- {measure: c, at_most: 2}\n",
        name="a",
    ).expectations
    assert (first.equals, first.set, first.source, first.line) == (1, {"rho": 0.5}, "Table 1", 5)
    assert second.equals == math.inf
    assert (third.equals, third.at_most) == (None, 2)


def test_json_schema():
    schema = json.loads(json.dumps(json_schema(), allow_nan=False))
    assert (schema["required"], schema["additionalProperties"]) == (["arrivals"], False)
    exponential = schema["$defs"]["ExponentialSchema"]
    assert exponential["oneOf"] == [{"required": ["mean"]}, {"required": ["rate"]}]
    assert exponential["properties"]["rate"]["type"] == ["number", "string"]
    assert "class" in schema["$defs"]["PoissonSchema"]["properties"]


def test_loading_does_not_import_scipy():
    text = POISSON + "service: {type: weibull, shape: 2, mean: 1}"
    program = (
        f"import sys; from queuecli.spec import load_text; load_text({text!r}, name='a'); "
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
