"""Which backend runs, and what it borrows from another."""

import math

import pytest

import queuecli
from queuemodels.errors import LimitError
from queuemodels.results import Branch, Estimate, mean_only
from queuemodels.solvers import workload

POISSON = {"type": "poisson", "rate": 0.25}
EXPONENTIAL = {"type": "exponential", "mean": 2}
LOGNORMAL = {"type": "lognormal", "mean": 2, "cv": 1}
ONE = {"arrivals": POISSON | {"class": "a"}, "service": EXPONENTIAL}
TWO = ONE | {"arrivals": [POISSON | {"class": "a"}, POISSON | {"class": "b", "rate": 0.1}]}
BY_CLASS = {"type": "by_class", "classes": {"a": EXPONENTIAL, "b": EXPONENTIAL | {"mean": 1}}}


def refuse(*arguments):
    raise LimitError("too many phases")


@pytest.mark.parametrize(
    ("spec", "solver"),
    [
        (ONE, "embedded"),
        (ONE | {"analysis": {"joint": True}}, "workload"),
        (TWO, "workload"),
        (TWO | {"capacity": 5}, "embedded"),
    ],
)
def test_the_default_backend(spec, solver):
    assert queuecli.solve(spec).solver == solver


def test_times_are_borrowed_and_the_diagnostics_say_so():
    result = queuecli.solve(ONE)
    assert list(result.diagnostics.borrowed) == []
    assert result.classes.a.sojourn_time.quantiles.p50 == pytest.approx(4 * math.log(2))
    assert result.wait_probability == pytest.approx(0.5)
    times = ["waiting_time", "sojourn_time"]
    borrowed = [*times, "wait_probability", "virtual_waiting_time"]
    borrowed += (f"classes.a.{name}" for name in times)
    assert result.to_dict()["diagnostics"]["borrowed"] == dict.fromkeys(borrowed, "workload")


SLOTS = {
    "time": "discrete",
    "arrivals": [{"type": "bernoulli", "probability": 0.125, "class": name} for name in "ab"],
    "service": {"type": "deterministic", "value": 2},
}
BACKLOG = {"transient": {"initial": 5, "departures": 1}, "passage": {"from": 5, "to": 0}}


@pytest.mark.parametrize(("spec", "solver", "load"), [(TWO, "workload", 0.7), (SLOTS, "age", 0.5)])
def test_classes_that_share_a_service_borrow_from_embedded(spec, solver, load):
    result = queuecli.solve(spec | {"analysis": BACKLOG})
    assert result.solver == solver
    assert result.transient.by_departure.mean[1] == pytest.approx(4 + load)
    assert result.passage_time.mean == pytest.approx(5 * 2 / (1 - load))
    assert result.arrivals_per_service.mean == pytest.approx(load)
    assert "variance" in result.busy_period
    assert set(result.diagnostics.borrowed.to_dict().values()) == {"embedded"}


@pytest.mark.parametrize("spec", [TWO, SLOTS | {"arrivals": SLOTS["arrivals"][0]}])
def test_what_the_model_lacks_is_not_borrowed(spec):
    document = queuecli.solve(spec).to_dict()
    assert not {"transient", "passage_time"} & set(document)
    assert not any("could not add" in note for note in document["diagnostics"]["notes"])


@pytest.mark.parametrize(("spec", "load"), [(ONE, 2), (TWO, 2.8)])
def test_an_unstable_queue_gets_its_transient_from_embedded_alone(spec, load):
    slow = {"service": EXPONENTIAL | {"mean": 8}, "analysis": BACKLOG}
    document = queuecli.solve(spec | slow).to_dict()
    assert document["solver"] == "embedded"
    assert document["transient"]["by_departure"]["mean"][1] == pytest.approx(4 + load)
    assert "waiting_time" not in document
    assert "borrowed" not in document["diagnostics"]


def test_a_count_never_runs_the_lender(monkeypatch):
    monkeypatch.setattr(workload, "solve", lambda *_: pytest.fail("the lender ran"))
    asked = ["in_system.mean", "classes.a.in_system", "diagnostics"]
    assert queuecli.solve(ONE, asked).to_dict()["in_system"]["mean"] == pytest.approx(1)


@pytest.mark.parametrize(("spec", "solver"), [(ONE, "embedded"), (ONE | {"capacity": 5}, None)])
def test_nothing_is_borrowed_by_a_forced_backend_or_from_one_that_does_not_cover(spec, solver):
    document = queuecli.solve(spec, solver=solver).to_dict()
    assert "borrowed" not in document["diagnostics"]


@pytest.mark.parametrize(
    "solve", [refuse, lambda *_: Branch({"waiting_time": Branch({"mean": refuse})})]
)
def test_where_the_lender_refuses_the_own_entry_stands(monkeypatch, solve):
    monkeypatch.setattr(workload, "solve", solve)
    result = queuecli.solve(ONE)
    assert result.waiting_time.mean == pytest.approx(2)
    assert any("too many phases" in note for note in result.diagnostics.notes)
    assert result.waiting_time.quantiles.p99 == pytest.approx(4 * math.log(50))


def test_a_refusal_within_a_measure_leaves_the_rest_of_it(monkeypatch):
    wait = mean_only(Estimate(2.0, 0.0), cdf=refuse)
    lent = Branch({"waiting_time": wait, "diagnostics": Branch({"notes": ["from the lender"]})})
    monkeypatch.setattr(workload, "solve", lambda *_: lent)
    document = queuecli.solve(ONE).to_dict()
    assert list(document["waiting_time"]) == ["mean", "error"]
    notes = document["diagnostics"]["notes"]
    assert "from the lender" in notes
    assert any("no cdf of waiting_time" in note and "too many phases" in note for note in notes)


@pytest.mark.parametrize(
    ("spec", "features"),
    [
        (ONE | {"servers": 3, "service": LOGNORMAL}, ["more than one server", "phase-type"]),
        (TWO | {"service": BY_CLASS, "policy": {"start_at": 2}}, ["threshold", "differs by class"]),
    ],
)
def test_an_uncovered_model_names_each_feature_once_and_no_backend(spec, features):
    with pytest.raises(queuecli.UnsolvableError) as refusal:
        queuecli.solve(spec)
    message = str(refusal.value)
    assert [message.count(feature) for feature in features] == [1] * len(features)
    assert "embedded" not in message


def test_a_long_tail_under_slow_phases_goes_to_workload():
    """The two phases have one rate, so this is M/G/1."""
    arrivals = {"type": "mmpp", "generator": [[-1e-5, 1e-5], [1e-5, -1e-5]], "rates": [0.25, 0.25]}
    result = queuecli.solve({"arrivals": arrivals, "service": LOGNORMAL | {"cv": 2}})
    assert result.solver == "workload"
    assert abs(result.waiting_time.mean - 0.25 * 20 / (2 * 0.5)) <= result.waiting_time.error.mean
    assert abs(result.busy_period.mean - 2 / 0.5) <= result.busy_period.error.mean
    assert list(result.diagnostics.borrowed) == []
