"""`queuecli simulate` and `queuecli.simulate`, on queues with closed forms."""

import csv
import io
import json
import math
import re
from pathlib import Path

import pytest

import queuecli
from queuecli.digits import interval
from queuemodels.results import Estimate
from queuemodels.simulation import DEFAULT_CUSTOMERS

SHORT = ("--customers", "2e4")


def test_the_document_has_intervals_that_hold_the_closed_forms(run_json):
    document = run_json("simulate", "half.yaml", "--customers", "1e5")
    assert (document["name"], document["solver"]) == ("Half", "simulation")
    for name, mean in {"in_system": 1, "waiting_time": 1, "sojourn_time": 2}.items():
        error = document[name]["error"]
        assert error["kind"] == "confidence"
        assert abs(document[name]["mean"] - mean) <= error["mean"] < mean / 10
    assert abs(document["utilization"] - 0.5) <= document["errors"]["utilization"]


def test_a_run_repeats_unless_the_seed_changes(run):
    def report(*seed):
        return run("simulate", "half.yaml", *SHORT, "-f", "json", *seed).stdout

    assert report() == report() == report("--seed", "0") != report("--seed", "1")


def test_the_report_shows_half_widths_and_no_missed_tolerance(run):
    result = run("simulate", "half.yaml", "--customers", "1e5")
    assert "simulated for 100,000 customers with seed 0" in " ".join(result.stdout.split())
    mean, half_width = re.search(r"^sojourn_time +([\d.]+)±([\d.]+)", result.stdout, re.M).groups()
    assert abs(float(mean) - 2) <= float(half_width) < 0.2
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (4.0213, 0.078, "4.02±0.08"),
        (4.026, 0.079, "4.03±0.09"),
        (3.987, 0.111, "3.99±0.12"),
        (1234.4, 56, "1234±57"),
        (21, 2, "21±2"),
        (0, 5.3e-6, "0±6e-6"),
        (0.8, 1e-16, "0.8"),
        (math.inf, 0, "inf"),
        (2.5, math.inf, "2.5±?"),
    ],
)
def test_a_written_interval_holds_the_computed_one(value, error, written):
    assert interval(Estimate(value, error)) == written


def test_help_gives_the_default_length(run):
    stated = re.search(r"Default:\s+(\de\d)", run("simulate", "--help").stdout)[1]
    assert float(stated) == DEFAULT_CUSTOMERS


def test_the_report_in_ascii(run):
    text = run("simulate", "classes.yaml", *SHORT, charset="ascii").stdout
    assert "+-" in text
    assert "\\x" not in text


def test_the_options_of_solve_work_here_too(run):
    options = ("--set", "rate=0.25", "-m", "sojourn_time.quantiles.p75", "-o", "out.csv")
    run("simulate", "-", *SHORT, *options, stdin=Path("mm1.yaml").read_text())
    [row] = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert row["measure"] == "sojourn_time.quantiles.p75"
    assert abs(float(row["value"]) - 1.386294 / 0.75) <= float(row["error"])


def test_a_short_run_warns_on_standard_error(run):
    options = ("--set", "rate=0.99", "--customers", "2000", "-m", "in_system.mean", "-f", "json")
    result = run("simulate", "mm1.yaml", *options)
    warnings = [line.removeprefix("warning: ") for line in result.stderr.splitlines()]
    assert warnings
    assert set(warnings) <= set(json.loads(result.stdout)["diagnostics"]["notes"])


@pytest.mark.parametrize(
    "option",
    ["--customers=0", "--customers=2.5", "--customers=nan", "--customers=1e30", "--seed=-1"],
)
def test_a_bad_length_or_seed_is_refused(run, option):
    assert "must be a whole number" in run("simulate", "mm1.yaml", option, status=2).stderr


def test_a_misspelt_measure_does_not_wait_for_the_run(run):
    result = run("simulate", "mm1.yaml", "--customers=1e15", "-m", "in_sytem.mean", status=2)
    assert "did you mean `in_system.mean`?" in result.stderr


def test_a_class_name_stays_text(run):
    spec = Path("classes.yaml").read_text().replace("voice", r'"[b]x\ny\e[2J"')
    text = run("simulate", "-", *SHORT, stdin=spec).stdout
    assert text.count(r"[b]x\ny\x1b[2J") == text.count("[b]x") > 2


def test_an_unstable_queue_gets_the_same_mend(run):
    assert "stable with" in run("simulate", "mm1.yaml", "--set", "rate=2", status=3).stderr


def test_solve_points_here_and_does_not_fall_back(run, exact):
    result = run("solve", "mm1.yaml", "--set", "servers=2", status=3)
    assert "`queuecli simulate`" in result.stderr
    assert result.stdout == ""


def test_python_gives_what_the_command_prints(run_json):
    result = queuecli.simulate("half.yaml", customers=2e4, seed=3)
    assert result.to_dict() == run_json("simulate", "half.yaml", *SHORT, "--seed", "3")
    assert abs(result.in_system.pmf[0] - 0.5) <= result.in_system.error.distribution
    assert result.diagnostics.notes == result.to_dict()["diagnostics"]["notes"]
    with pytest.raises(queuecli.SpecError, match="customers"):
        queuecli.simulate("half.yaml", customers=0)
