"""`solve` as scripts read it."""

import csv
import math
from pathlib import Path

import pytest
from pytest import approx

from queuemodels.results import Estimate

pytestmark = pytest.mark.usefixtures("exact")


def test_whole_document(run_json):
    result = run_json("solve", "mm1.yaml")
    assert list(result.items())[:4] == [
        ("version", 1),
        ("name", "Till"),
        ("model", "M/M/1"),
        ("solver", "exact"),
    ]
    assert result["in_system"]["moments"] == approx([4, 36, 484])
    assert result["in_system"]["pmf"][:3] == approx([0.2, 0.16, 0.128])
    assert result["in_system"]["quantiles"] == {"p50": 3, "p90": 10, "p99": 20}
    assert result["sojourn_time"]["cdf"]["values"][0] == approx(1 - 1 / math.e)
    assert result["busy_period"]["variance"] is None


def test_errors_of_plain_numbers_are_kept_apart(run_json):
    result = run_json("solve", "classes.yaml")
    assert sum(result["server"].values()) == approx(1)
    assert result["errors"]["server"]["busy"] == approx(0.5e-12, rel=1e-6, abs=0)
    assert result["errors"]["classes"]["voice"] == {
        "arrival_rate": approx(0.2e-12, rel=1e-6, abs=0)
    }
    assert "in_system" not in result["errors"]


def test_absences_with_one_reason_share_a_note(run_json):
    result = run_json("solve", "mm1.yaml")
    assert "wait_probability" not in result
    assert "variance" not in result["waiting_time"]
    [note] = [note for note in result["diagnostics"]["notes"] if "only means" in note]
    assert all(word in note for word in ("wait_probability", "waiting_time", "variance"))


def test_diagnostics_are_read_last_and_keep_empty_tables(run_json):
    diagnostics = run_json("solve", "mm1.yaml")["diagnostics"]
    assert diagnostics["residuals"] == {"pmfs": 1e-16}
    assert diagnostics["iterations"] == {}
    assert diagnostics["notes"][0] == "from closed forms"


def test_a_mean_costs_no_distribution(run_json, exact):
    result = run_json("solve", "mm1.yaml", "--measure", "in_system.mean")
    assert list(result) == ["version", "name", "model", "solver", "in_system"]
    error = {"mean": approx(4e-12, rel=1e-6, abs=0), "kind": "estimate"}
    assert result["in_system"] == {"mean": approx(4), "error": error}
    assert exact.computed == []


def test_list_entries_keep_their_index_and_their_error(run_json):
    asked = ("-m", "in_system.pmf.2", "-m", "sojourn_time.cdf.values.1", "-m", "joint.pmf.1.2")
    result = run_json("solve", "classes.yaml", *asked)
    assert result["in_system"]["pmf"] == approx([0.5, 0.25, 0.125])
    assert result["in_system"]["error"]["distribution"] == 1e-12
    assert result["sojourn_time"]["cdf"]["at"] == [1, 4]
    assert result["sojourn_time"]["cdf"]["values"][1] == approx(1 - math.exp(-2))
    assert result["joint"]["pmf"][1][2] == approx(0.5 * 3 * 0.2 * 0.3**2)
    assert result["joint"]["classes"] == ["voice", "data.bulk"]


def test_a_quantile_need_not_be_in_the_spec(run_json):
    result = run_json("solve", "mm1.yaml", "-m", "sojourn_time.quantiles.p99_9")
    assert result["sojourn_time"]["quantiles"] == {"p99_9": approx(5 * math.log(1000))}


def test_a_class_name_may_hold_a_dot(run_json):
    result = run_json("solve", "classes.yaml", "-m", "classes.data.bulk.in_system.mean")
    assert result["classes"]["data.bulk"]["in_system"]["mean"] == approx(0.6)


def test_a_complete_pmf_is_zero_past_its_end(run_json):
    assert run_json("solve", "mm1.yaml", "-m", "in_system.pmf.500")["in_system"]["pmf"][500] == 0


@pytest.mark.parametrize(
    ("measure", "status", "words"),
    [
        ("in_sytem.mean", 2, "did you mean `in_system.mean`?"),
        ("in_system.p99", 2, "did you mean `in_system.quantiles.p99`?"),
        ("in_system.moments.3", 2, "3 entries"),
        ("load.mean", 2, "a single value"),
        ("waiting_time.variance", 3, "only means of waits"),
        ("cost.total", 3, "`costs` section"),
    ],
)
def test_measures_that_lead_nowhere(run, measure, status, words):
    result = run("solve", "mm1.yaml", "-m", measure, status=status)
    assert words in result.stderr
    assert result.stdout == ""


def test_set_and_standard_input(run_json):
    changes = ("--set", "rate=1/4", "--set", "service.mean=2")
    result = run_json("solve", "-", *changes, stdin=Path("mm1.yaml").read_text())
    assert result["in_system"]["mean"] == approx(1)


def test_a_missed_tolerance_is_a_warning_and_a_note(run, run_json, exact, monkeypatch):
    assert run("solve", "mm1.yaml").stderr == ""
    monkeypatch.setattr(exact, "ERROR", 1e-5)
    assert "warning: the tolerance of 1e-09 was not reached" in run("solve", "mm1.yaml").stderr
    [note] = run_json("solve", "mm1.yaml", "-m", "in_system.mean")["diagnostics"]["notes"]
    assert "in_system.mean (relative error 1e-05)" in note


def test_not_a_number_is_refused(run, exact, monkeypatch):
    monkeypatch.setattr(exact, "near", lambda value: Estimate(math.nan, 0.0))
    assert "lost all accuracy in `load`" in run("solve", "mm1.yaml", "-m", "load", status=3).stderr


def test_csv(run):
    text = run("solve", "mm1.yaml", "--set", "name==1+1", "--format", "csv").stdout
    rows = {row["measure"]: row for row in csv.DictReader(text.splitlines())}
    assert float(rows["in_system.pmf.1"]["value"]) == approx(0.16)
    assert float(rows["in_system.pmf.1"]["error"]) == 1e-12
    assert rows["busy_period.variance"]["value"] == "inf"
    assert rows["name"]["value"] == "'=1+1"


def test_a_pmf_cut_short_has_a_note_and_nothing_past_its_end(run, run_json):
    command = ("solve", "mm1.yaml", "--set", "analysis.tolerance=1e-11")
    notes = run_json(*command)["diagnostics"]["notes"]
    assert any(note.startswith("the pmf of in_system stops at 103") for note in notes)
    assert "stops at 103" in run(*command, "-m", "in_system.pmf.500", status=3).stderr


def test_the_errors_of_a_list_reach_as_far_as_its_values(run_json):
    result = run_json("solve", "mm1.yaml", "--measure", "load", "--measure", "in_system.pmf.3")
    error = result["in_system"]["error"]["distribution"]
    assert result["errors"]["in_system"]["pmf"] == [error] * 4
