import csv

import pytest

pytestmark = pytest.mark.usefixtures("exact")


def expecting(*entries):
    return "expect:\n" + "".join(f"  - {{measure: {entry}}}\n" for entry in entries)


@pytest.mark.parametrize(
    ("entry", "outcome", "status"),
    [
        ("in_system.mean, equals: 4, within: 1e-9", "passed", 0),
        ("in_system.mean, equals: 4.1, within: 0.05", "failed", 1),
        ("in_system.mean, equals: 1, within: 1e-9, set: {rate: 0.5}", "passed", 0),
        ("in_system.pmf.2, equals: 0.13, within: 0.005, set: {rate: 0.5}", "passed", 0),
        ("in_system.quantiles.p99, at_most: 20", "passed", 0),
        ("in_system.quantiles.p99, at_most: 19", "failed", 1),
        ("in_system.quantiles.p95, at_least: 13", "passed", 0),
        ("load, at_least: 0.9", "failed", 1),
        ("busy_period.variance, equals: null", "passed", 0),
        ("busy_period.variance, at_most: 1e90", "failed", 1),
        ("busy_period.mean, equals: null", "failed", 1),
        ("in_sytem.mean, at_most: 5", "invalid", 2),
        ("in_system, at_most: 5", "invalid", 2),
        ("load, at_most: 5, set: {rate: 2}", "unsolvable", 3),
    ],
)
def test_outcomes(run, run_json, write, entry, outcome, status):
    spec = write("a.yaml", expecting(entry))
    [verdict] = run_json("check", spec, status=status)["expectations"]
    assert verdict["outcome"] == outcome
    assert run("check", spec, "--verbose", status=status).stdout.endswith(f"1 spec: 1 {outcome}\n")


def test_a_failure_says_what_was_found_and_where(run, write):
    spec = write("a.yaml", expecting("in_system.mean, equals: 4.5, within: 0.1, source: Table 9"))
    text = run("check", spec, status=1).stdout
    assert "line 6: in_system.mean" in text
    assert "is 4, expected 4.5 within 0.1 (off by 0.5)" in text
    assert "Table 9" in text


def test_an_absent_measure_fails_alone(run, write):
    spec = write("a.yaml", expecting("waiting_time.variance, at_most: 99", "load, at_most: 1"))
    text = run("check", spec, status=1).stdout
    assert "only means of waits are given" in text
    assert "1 passed, 1 failed" in text


def test_a_folder_is_run_past_a_bad_spec(run, write):
    write("all/a.yaml", "capasity: 3")
    write("all/deeper/b.yml", expecting("load, at_most: 1"))
    write("all/c.yaml", "")
    write("all/.hidden/d.yaml", "nonsense")
    text = run("check", "all", status=2).stdout
    assert "`capacity`" in text
    assert text.endswith("3 specs: 1 passed, 1 invalid\n")


def test_a_folder_without_specs_is_not_a_pass(run, folder):
    (folder / "empty").mkdir()
    assert "holds no .yaml" in run("check", "empty", status=2).stderr


def test_an_expectation_overrides_the_command_line(run, write):
    entries = ("load, equals: 0.1, within: 1e-9", "load, at_least: 0.5, set: {rate: 0.6}")
    text = run(
        "check", write("a.yaml", expecting(*entries)), "--set", "rate=0.1", "-f", "csv"
    ).stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert [float(row["value"]) for row in rows] == pytest.approx([0.1, 0.6])
    assert [row["set"] for row in rows] == ["", "rate=0.6"]
