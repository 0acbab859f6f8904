"""What is said about a model before it is solved: its label, and why it cannot be."""

import pytest
import yaml

import queuecli
from queuecli.kendall import kendall_label

POISSON = "arrivals: {type: poisson, rate: 2}\n"
EXPONENTIAL = "service: {type: exponential, mean: 1}\n"
SLOTS = "time: discrete\narrivals: {type: bernoulli, probability: 0.5}\n"
STEPS = """service:
  type: by_queue_length
  steps: [{up_to: 3, time: {type: deterministic, value: 0.1}}]
  otherwise: {type: deterministic, value: 2}
"""


@pytest.mark.parametrize(
    ("spec", "label"),
    [
        (POISSON + "service: {type: erlang, phases: 3, mean: 1}\ncapacity: 9", "M/E3/1/9"),
        (POISSON + "service: {type: lognormal, mean: 1, cv: 2}\nservers: 3", "M/G/3"),
        (POISSON + STEPS, "M/D(n)/1"),
        (POISSON + EXPONENTIAL + "policy: {start_at: 4}", "M/M/1 (start at 4)"),
        (SLOTS + "service: {type: geometric, mean: 1.5}", "Geo/Geo/1"),
        (
            "arrivals: {type: poisson, rate: 1, batch: {type: geometric, mean: 2}}\n" + EXPONENTIAL,
            "M[X]/M/1",
        ),
        (
            "arrivals: {type: mmpp, generator: [[-1, 1], [1, -1]], rates: [1, 2]}\n" + EXPONENTIAL,
            "MMPP/M/1",
        ),
    ],
)
def test_kendall_label(spec, label):
    assert kendall_label(queuecli.load(yaml.safe_load(spec))) == label


@pytest.mark.parametrize(
    ("spec", "mends"),
    [
        (
            POISSON + EXPONENTIAL,
            ["load is 2", "`arrivals.rate` below 1", "`service.mean` below 0.5"],
        ),
        (POISSON + "service: {type: exponential, rate: 1.5}", ["`service.rate` above 2"]),
        (POISSON + STEPS, ["`service.otherwise.value` below 0.5"]),
        (SLOTS + "service: {type: geometric, mean: 3}", ["`arrivals.probability` below 0.333333"]),
    ],
)
def test_an_unstable_queue_gets_a_mend(run, exact, spec, mends):
    message = run("solve", "-", stdin=spec, status=3).stderr
    assert all(mend in message for mend in mends), message


def test_an_uncovered_model_names_the_feature(run, exact):
    assert "several servers" in run("solve", "mm1.yaml", "--set", "servers=2", status=3).stderr


def test_an_unknown_solver_lists_the_solvers(run, exact):
    assert "solvers are exact" in run("solve", "mm1.yaml", "--solver", "x", status=2).stderr


def test_a_bad_spec_gets_one_message(run, write):
    [message] = run("solve", write("a.yaml", "capasity: 3"), status=2).stderr.splitlines()
    assert message.startswith("error: a.yaml:5")
    assert "`capacity`" in message
