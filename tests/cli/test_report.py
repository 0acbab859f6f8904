"""`solve` as people read it."""

import numpy as np
import pytest

from queuecli.report.chart import bar_chart
from queuecli.report.screen import Screen
from queuemodels.results import Estimates, absent, mean_only

pytestmark = pytest.mark.usefixtures("exact")


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_summary(run):
    text = run("solve", "mm1.yaml").stdout
    assert text.startswith("Till: M/M/1 at load 0.8, solved by exact\n")
    assert ["in_system", "4", "4.47214", "3", "10", "20"] in [row[:6] for row in rows(text)]
    sojourn = ["sojourn_time", "5", "5", "3.46574", "11.5129", "23.0259"]
    assert sojourn in [row[:6] for row in rows(text)]
    assert ["server", "busy", "0.8", "idle", "0.2"] in rows(text)
    assert all(words in text for words in ("█", "levels at 100", "identities within 2e-16"))
    assert "\x1b" not in text


def test_no_note_is_about_what_the_report_does_not_show(run, run_json, exact, monkeypatch):
    def without_cdf(mean, analysis):
        return mean_only(exact.near(mean), cdf=absent("it has a kink"))

    monkeypatch.setattr(exact, "exponential", without_cdf)
    assert "kink" not in run("solve", "mm1.yaml").stdout
    assert "kink" in run("solve", "classes.yaml").stdout
    assert any("kink" in note for note in run_json("solve", "mm1.yaml")["diagnostics"]["notes"])


def test_large_errors_cost_digits(run, exact, monkeypatch):
    monkeypatch.setattr(exact, "ERROR", 1e-3)
    text = run("solve", "mm1.yaml").stdout
    assert ["in_system", "4.00", "4.5"] in [row[:3] for row in rows(text)]


def test_classes_cdfs_and_the_joint_pmf(run):
    text = run("solve", "classes.yaml").stdout
    lines = rows(text)
    voice = lines.index(["classes.voice", "arrival_rate", "0.2"])
    assert lines[voice + 1][:2] == ["in_system", "0.4"]
    assert ["sojourn_time", "0.393469", "0.864665"] in lines
    assert "P(voice = i, data.bulk = j), from a pmf of 3 x 3" in text


def test_measures_are_listed_in_full(run):
    asked = ("-m", "sojourn_time.cdf.values.1", "-m", "load")
    [cdf, load] = rows(run("solve", "classes.yaml", *asked).stdout)
    assert cdf == ["sojourn_time.cdf.values.1", "0.86466471676", "+-", "1e-12", "at", "4"]
    assert load[:2] == ["load", "0.5"]


def test_ascii_output(run):
    text = run("solve", "mm1.yaml", "--set", "name=Café", charset="ascii").stdout
    assert text.startswith(r"Caf\xe9: ")
    assert "#" in text
    assert r"\u" not in text


def test_a_name_stays_text_in_colour(run, folder, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    spec = (folder / "mm1.yaml").read_text().replace("Till", r'"[red]x[/b] :smile: \e[2J"')
    text = run("solve", "-", stdin=spec).stdout
    assert r"[red]x[/b] :smile: \x1b[2J" in text
    assert "\x1b[1m" in text
    assert "\x1b[2J" not in text


def test_a_narrow_screen_cuts_no_number(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "48")
    text = run("solve", "mm1.yaml").stdout
    assert max(map(len, text.splitlines())) <= 48
    assert all(quantile in text for quantile in ("3.46574", "11.5129", "23.0259"))


def test_bars_are_in_proportion():
    chart = bar_chart("n", Estimates(np.array([4, 2, 1, 1]) / 8, 1e-12), Screen())
    heights = [sum(line.plain[12 + 4 * n :].startswith("█") for line in chart) for n in range(4)]
    assert heights == [4, 2, 1, 1]
    assert chart[0].plain.split()[0] == "0.5"


def test_a_long_pmf_is_gathered_into_bars():
    chart = bar_chart("n", Estimates(np.full(5000, 1 / 5000), 1e-15), Screen())
    text = "\n".join(line.plain for line in chart)
    assert "100 to a bar" in text
    assert "0.02 │" in text
    assert max(line.cell_len for line in chart) <= 80


def test_the_chart_goes_where_the_mass_is():
    full_buffer = 0.5 ** np.arange(2001, 0, -1)
    *bars, axis = bar_chart("n", Estimates(full_buffer, 1e-15), Screen())
    assert "P(n = n)" in bars[0].plain
    assert axis.plain.split() == ["n", "1994", "1996", "1998", "2000"]
