"""The joint distribution in each format, for M/M/1 with classes that are served alike."""

import csv
import io

import pytest

THREE = """\
arrivals:
  - {type: poisson, rate: 0.1, class: a}
  - {type: poisson, rate: 0.15, class: 'b,"0'}
  - {type: poisson, rate: 0.25, class: c}
service: {type: exponential, mean: 1}
"""


def first_row(text):
    lines = [line.split() for line in text.splitlines()]
    heading = next(at for at, line in enumerate(lines) if line[:3] == ["i", "\\", "j"])
    return [float(cell) for cell in lines[heading + 1][1:] if cell[0].isdigit()]


@pytest.mark.parametrize("charset", ["utf-8", "ascii"])
def test_the_report_shows_a_corner_and_the_correlation(run, charset):
    text = run("solve", "classes.yaml", charset=charset).stdout
    assert "P(voice = i, data.bulk = j)" in text
    assert first_row(text)[:3] == [0.5, 0.15, 0.045]
    assert "voice ~ data.bulk 0.3273" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "\\u" not in text


@pytest.mark.parametrize(("joint", "row"), [("true", [0.667, 0.133]), ("{up_to: 2}", [0.5, 0.075])])
def test_a_third_class_is_summed_out_or_held_at_zero(run, joint, row):
    text = run("solve", "-", stdin=f"{THREE}analysis: {{joint: {joint}}}").stdout
    assert first_row(text)[:2] == row
    assert ("c = 0)" in text) == (joint != "true")


def test_a_large_pmf_is_not_listed_line_by_line(run):
    text = run("solve", "-", "-m", "joint", stdin=THREE + "analysis: {joint: {up_to: 10}}").stdout
    assert len(text.splitlines()) < 40
    assert "--format csv" in text


def test_csv_has_every_entry_under_its_path(run, run_json):
    spec = THREE + "analysis: {joint: {up_to: 2}}"
    text = run("solve", "-", "-f", "csv", stdin=spec).stdout
    rows = {name: rest for name, *rest in csv.reader(io.StringIO(text))}
    joint = run_json("solve", "-", stdin=spec)["joint"]
    assert sum(name.startswith("joint.pmf.") for name in rows) == 27
    value, error = map(float, rows["joint.pmf.1.0.2"])
    assert (value, error) == (joint["pmf"][1][0][2], joint["error"]["distribution"])
    assert value == pytest.approx(0.5 * 3 * 0.1 * 0.25**2)
    assert float(rows['classes.b,"0.in_system.pmf.0'][0]) == pytest.approx(1 / 1.3)


def test_compare_has_the_correlations(run):
    assert "correlation voice ~ data.bulk" in run("compare", "classes.yaml", "mm1.yaml").stdout
