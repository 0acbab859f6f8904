"""A spec that is not valid gets its key, its cause and its mend."""

import pytest

from queuecli.errors import SpecError
from queuecli.spec import load_text

ONE = "{type: deterministic, value: 1}"
SLOTS = {"time": "discrete", "arrivals": "{type: bernoulli, probability: 0.1}"}
CLASSES = {
    "arrivals": "[{type: poisson, rate: 1, class: voice}, {type: poisson, rate: 1, class: data}]"
}
PER_SERVICE = {"arrivals": f"{{type: per_service, transitions: [[1]], counts: [{ONE}]}}"}


def refusal(sections):
    sections = {"arrivals": "{type: poisson, rate: 0.1}", "service": ONE} | sections
    with pytest.raises(SpecError) as caught:
        load_text("\n".join(f"{key}: {value}" for key, value in sections.items()), name="a")
    return caught.value


def test_the_whole_message():
    assert str(refusal({"capcity": 5})) == "a:3: capcity: unknown key; did you mean `capacity`?"


def test_the_line_is_that_of_the_key_inside_unions_and_lists():
    error = refusal(
        {
            "service": "\n type: semi_markov\n transitions: [[1]]\n times:\n - - type: Mixture\n"
            "     weights: [1]\n     components:\n     - type: erlang\n"
            "       mean: 1\n       phases: 0"
        }
    )
    assert str(error) == "a:11: service.times.0.0.components.0.phases: must be at least 1, and is 0"


@pytest.mark.parametrize(
    ("service", "key", "words"),
    [
        ("2", "", "`{type: deterministic, value: 2}`"),
        ("{mean: 2}", "", "`type` is missing"),
        ("{Type: exponential}", ".Type", "did you mean `type`?"),
        ("{type: exponentail}", ".type", "did you mean `exponential`?"),
        ("{type: exponential}", "", "needs `mean` or `rate`"),
        ("{type: exponential, mean: 1, rate: 1}", ".rate", "cannot be given together"),
        ("{type: exponential, mean: -1}", ".mean", "must be above 0, and is -1"),
        ("{type: exponential, mean: 1e60}", "", "outside the limits"),
        ("{type: gamma, cv: 1, rate: 1}", ".rate", "`shape` with `rate`"),
        ("{type: erlang, mean: 1}", "", "`phases` is missing"),
        ("{type: deterministic, mean: 1}", ".mean", "did you mean `value`?"),
        ("{type: deterministic, value: 0}", "", "always 0"),
        ("{type: deterministic, value: -1}", ".value", "cannot be negative"),
        ("{type: uniform, low: 2, high: 1}", ".high", "at least `low`"),
        ("{type: pareto, shape: 1, minimum: 1}", ".shape", "mean is infinite"),
        ("{type: lognormal, mu: 900, sigma: 1}", "", "outside the limits"),
        ("{type: geometric, mean: 0.5}", ".mean", "at least 1"),
        ("{type: pmf, values: 1, probabilities: [1]}", ".values", "must be a list"),
        ("{type: pmf, values: [], probabilities: [1]}", ".values", "at least one entry"),
        ("{type: pmf, values: [1, 2], probabilities: [1]}", ".probabilities", "needs 2"),
        ("{type: pmf, values: [1], probabilities: [0.997]}", ".probabilities", "sum to 0.997"),
        ("{type: phase_type, initial: [1], generator: [[0]]}", ".generator.0", "never ends"),
        ("{type: phase_type, initial: [1], transitions: [[1.1]]}", ".transitions.0", "at most 1"),
        ("{type: phase_type, initial: [1, 0], generator: [[-1]]}", ".initial", "needs 1"),
        (f"{{type: by_class, classes: {{a: {ONE}}}}}", ".type", "class for every customer"),
        ("{type: semi_markov, transitions: [[1]], times: [[~]]}", ".times.0.0", "needs a"),
        (f"{{type: semi_markov, transitions: [[0.9]], times: [{ONE}]}}", ".transitions.0", "row 1"),
        (
            f"{{type: by_queue_length, steps: [&s {{up_to: 2, time: {ONE}}}, *s], "
            f"otherwise: {ONE}}}",
            ".steps.1.up_to",
            "increasing order",
        ),
    ],
)
def test_service(service, key, words):
    error = refusal({"service": service})
    assert (error.key, error.line) == ("service" + key, 2)
    assert words in error.cause


@pytest.mark.parametrize(
    ("arrivals", "key", "words"),
    [
        ("{type: poisson, rate: 0}", "", "no customers arrive"),
        ("{type: poisson, lambda: 1}", ".lambda", "did you mean `rate`?"),
        ("{type: exponential, rate: 1}", ".type", "`poisson`"),
        ("[{type: poisson, rate: x}]", ".0.rate", "`x` is not a number or a parameter"),
        ("{type: bernoulli, probability: 0.5}", ".type", "add `time: discrete`"),
        ("{type: poisson, rate: 1, batch: {type: exponential, mean: 2}}", ".batch.type", "whole"),
        (
            "{type: poisson, rate: 1, batch: {type: uniform, low: 0, high: 2}}",
            ".batch.low",
            "from 1",
        ),
        ("{type: poisson, rate: 1, batch: {type: poisson, mean: 2}}", ".batch.type", "geometric"),
        (f"{{type: renewal, interarrival: {ONE}}}", ".interarrival", "must be phase-type"),
        ("{type: mmpp, generator: [[-1, 1], [0, 0]], rates: [1, 0]}", "", "in the long run"),
        ("{type: mmpp, generator: [[-1, 1], [1]], rates: [1, 1]}", ".generator.1", "square"),
        (
            "{type: mmpp, generator: [[1, -1], [1, -1]], rates: [1, 1]}",
            ".generator.0.1",
            "negative",
        ),
        ("{type: mmpp, generator: [[0]], rates: [1, 1]}", ".rates", "needs 1"),
        ("{type: map, d0: [[-1e-9]], d1: [[1.003e-9]]}", ".d0.0", "must sum to 0"),
        ("{type: map, d0: [[0.7]], d1: [[0.3]]}", ".d0.0", "add `time: discrete`"),
        ("{type: map, d0: [[-1]], d1: [[1, 0], [0, 1]]}", ".d1", "as `d0` has"),
        ("{type: bmap, d0: [[-1]], batches: {0: [[1]]}}", ".batches.0", "go in `d0`"),
        ("{type: bmap, d0: [[-1]], batches: {1: [[1]], 01: [[1]]}}", ".batches.01", "repeated"),
        (
            "{type: marked, d0: [[-1]], events: [{matrix: [[1]], class: a, classes: [a]}]}",
            ".events.0.classes",
            "keep one form",
        ),
    ],
)
def test_arrivals(arrivals, key, words):
    error = refusal({"arrivals": arrivals})
    assert (error.key, error.line) == ("arrivals" + key, 1)
    assert words in error.cause


@pytest.mark.parametrize(
    ("sections", "key", "words"),
    [
        ({"service": ""}, "", "`service` is missing"),
        ({"version": 2}, "version", "reads format 1"),
        ({"time": "discreet"}, "time", "did you mean `discrete`?"),
        ({"servers": 14.01}, "servers", "write 14 or 15"),
        ({"servers": 3, "capacity": 2}, "capacity", "write 5"),
        ({"start_at": 3}, "start_at", "under `policy`"),
        ({"parameters": "{a: b, b: 1}"}, "parameters.a", "only earlier ones"),
        ({"parameters": "{a-b: 1}"}, "parameters.a-b", "name"),
        ({"capacity": 3, "policy": "{start_at: 4}"}, "policy.start_at", "above the `capacity`"),
        ({"policy": "{setup_at: 2}"}, "policy.setup_at", "at most `start_at`"),
        ({"policy": f"{{vacation: {ONE}}}"}, "policy.vacation.type", "under `time`"),
        (
            {"policy": f"{{vacation: {{time: {ONE}, repeat: 3}}}}"},
            "policy.vacation.repeat",
            "`true`",
        ),
        (SLOTS | {"service": "{type: deterministic, value: 2.5}"}, "service.value", "whole number"),
        (SLOTS | {"patience": "{type: exponential, mean: 2}"}, "patience.type", "`geometric`"),
        (
            SLOTS | {"analysis": "{transient: {times: [0.5]}}"},
            "analysis.transient.times.0",
            "whole",
        ),
        ({"time": "discrete"}, "arrivals.type", "use `bernoulli`"),
        (
            CLASSES | {"service": f"{{type: by_class, classes: {{voice: {ONE}}}}}"},
            "service.classes",
            "`data`",
        ),
        (
            CLASSES | {"service": f"{{type: by_class, classes: {{vioce: {ONE}}}}}"},
            "service.classes.vioce",
            "`voice`?",
        ),
        (CLASSES | {"policy": "{discipline: priority}"}, "policy.discipline", "needs `priorities`"),
        (
            CLASSES | {"policy": "{discipline: priority, priorities: [data]}"},
            "policy.priorities",
            "`voice`",
        ),
        (PER_SERVICE, "service", "no clock"),
        (PER_SERVICE | {"service": "", "policy": f"{{setup: {ONE}}}"}, "policy.setup", "no clock"),
        ({"analysis": "{quantiles: [0.5, 99]}"}, "analysis.quantiles.1", "below 1"),
        ({"analysis": "{joint: {up_to: -1}}"}, "analysis.joint.up_to", "at least 0"),
        ({"analysis": "{transient: {initial: 1}}"}, "analysis.transient", "needs `times`"),
        (
            {"analysis": "{transient: {departures: 1, initial_phase: [0, 1]}}"},
            "analysis.transient.initial_phase",
            "needs 1",
        ),
        (
            {"capacity": 3, "analysis": "{passage: {from: 3, to: 0}}"},
            "analysis.passage.from",
            "at most 2",
        ),
        ({"expect": "[{measure: load, equals: 1}]"}, "expect.0.equals", "needs `within`"),
        ({"expect": "[{measure: load}]"}, "expect.0", "needs `equals`"),
        (
            {"expect": "[{measure: load, at_most: 1, set: {n: 1}}]"},
            "expect.0.set.n",
            "no parameter",
        ),
    ],
)
def test_between_sections(sections, key, words):
    error = refusal(sections)
    assert error.key == key
    assert words in error.cause
