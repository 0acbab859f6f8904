import csv

import pytest
from pytest import approx

from queuecli import dispatch

pytestmark = pytest.mark.usefixtures("exact")


def test_table(run):
    lines = run("compare", "half.yaml", "mm1.yaml").stdout.splitlines()
    assert lines[0] == "A  Half: M/M/1 at load 0.5, solved by exact"
    assert ["in_system.mean", "1", "4", "+3", "+300%"] in [line.split() for line in lines]
    assert ["server.idle", "0.5", "0.2", "-0.3", "-60%"] in [line.split() for line in lines]


def test_many_specs_fit_the_screen(run):
    text = run("compare", "half.yaml", *["mm1.yaml"] * 5).stdout
    assert max(map(len, text.splitlines())) <= 80
    assert "F-A" in text


def test_json(run_json):
    result = run_json("compare", "mm1.yaml", "half.yaml", "classes.yaml")
    assert [each["name"] for each in result["results"]][:2] == ["Till", "Half"]
    half, classes = result["differences"]
    assert half["in_system.mean"] == approx({"absolute": -3, "relative": -0.75, "error": 5e-12})
    assert "relative" not in half["server.setup"]
    assert "busy_period.variance" not in half
    assert "classes.voice.arrival_rate" not in classes


def test_csv(run):
    text = run("compare", "mm1.yaml", "half.yaml", "-m", "in_system.mean", "-f", "csv").stdout
    [row] = csv.DictReader(text.splitlines())
    assert row["measure"] == "in_system.mean"
    assert float(row["Half difference"]) == approx(-3)
    assert float(row["Half relative difference"]) == approx(-0.75)


def test_across_backends(run, run_json, exact, monkeypatch):
    monkeypatch.setitem(dispatch.BACKENDS, "twin", exact.__name__)
    command = ("compare", "mm1.yaml", "mm1.yaml", "--solver", "exact", "--solver", "twin")
    assert [each["solver"] for each in run_json(*command)["results"]] == ["exact", "twin"]
    assert run(*command, "-m", "in_system.mean").stdout.split()[-3:] == ["4", "4", "~0"]


def test_cdfs_at_different_points_are_not_subtracted(run, run_json):
    command = ("compare", "mm1.yaml", "half.yaml", "-m", "sojourn_time.cdf")
    assert "different points" in run(*command).stderr
    assert run_json(*command)["differences"] == [{}]
    [differences] = run_json(*command, "--set", "analysis.cdf_at=[1]")["differences"]
    assert list(differences) == ["sojourn_time.cdf.values.0"]


def test_different_time_units_are_pointed_out(run, write):
    specs = write("s.yaml", "time_unit: s"), write("ms.yaml", "time_unit: ms")
    assert "time units differ (s, ms)" in run("compare", *specs).stderr


def test_usage(run):
    assert "two or more" in run("compare", "mm1.yaml", status=2).stderr
    solvers = ["--solver", "exact"] * 3
    assert "once for each" in run("compare", "mm1.yaml", "half.yaml", *solvers, status=2).stderr
