"""Which backend runs, and what it borrows from another."""

import math

import pytest

import queuecli
from queuemodels.errors import LimitError
from queuemodels.results import Branch, Estimate, mean_only
from queuemodels.solvers import workload

POISSON = {"type": "poisson", "rate": 0.25}
EXPONENTIAL = {"type": "exponential", "mean": 2}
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
    with pytest.raises(KeyError, match=r"`workload` solver .* too many phases"):
        result["waiting_time.quantiles.p99"]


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
        (ONE | {"servers": 2}, ["more than one server"]),
        (TWO | {"service": BY_CLASS, "capacity": 5}, ["capacity", "differs by class"]),
    ],
)
def test_an_uncovered_model_names_each_feature_once_and_no_backend(spec, features):
    with pytest.raises(queuecli.UnsolvableError) as refusal:
        queuecli.solve(spec)
    message = str(refusal.value)
    assert [message.count(feature) for feature in features] == [1] * len(features)
    assert "embedded" not in message
