"""What is drawn, held against closed forms. Nothing here needs matplotlib."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import comb

from queuecli.report.plots.curves import cdf_tail, pmf_series, pmf_tail
from queuecli.report.plots.results import comparison_picture, result_picture
from queuecli.result.findings import findings_of
from queuecli.result.solution import solution_for
from queuecli.spec import load
from queuemodels.results import Estimate, Estimates

SPECS = Path(__file__).parents[2] / "specs"


def findings(source, settings=None):
    return findings_of(solution_for(load(source, settings)), ["solver"])


def panels(source, settings=None, measures=()):
    picture = result_picture(findings(source, settings), measures, None)
    return {panel.title: panel for panel in picture.panels}


def test_the_curves_of_mm1_are_its_closed_forms():
    drawn = panels("mm1.yaml", {"analysis.cdf_at": [1]})
    (pmf,), (tail,) = drawn["pmf of in_system"].series, drawn["tail of in_system"].series
    wait, sojourn = drawn["tails of the times"].series
    assert pmf.y == pytest.approx(0.2 * 0.8**pmf.x, abs=1e-12)
    assert np.all(np.abs(tail.y - 0.8 ** (tail.x + 1)) <= tail.error)
    assert np.all(np.abs(wait.y - 0.8 * np.exp(-0.2 * wait.x)) <= wait.error)
    assert np.all(np.abs(sojourn.y - np.exp(-0.2 * sojourn.x)) <= sojourn.error)
    assert tail.y[-1] < 1e-8
    assert len(wait.x) > 50
    assert drawn["tail of in_system"].y.is_log
    assert not drawn["tail of in_system"].x.is_log


def test_a_tail_stops_above_its_error():
    counts = np.arange(60.0)
    from_pmf = pmf_tail("", Estimates(0.5 ** (counts + 1), 1e-6), Estimate(0.5**60, 1e-6))
    from_cdf = cdf_tail("", counts, Estimates(1 - 0.5**counts, 1e-6))
    for tail in (from_pmf, from_cdf):
        assert np.all(tail.y > tail.error)
        assert 1e-6 < tail.y[-1] < 1e-4


def test_the_tail_of_a_constant_time_keeps_a_whole_decade_in_view():
    constant = {"service": {"type": "deterministic", "value": 1}, "capacity": 1}
    tail = panels("mm1.yaml", constant)["tails of the times"]
    assert tail.series[0].y == pytest.approx(1)
    assert tail.y.limits == (0.1, 1)


def test_thinning_a_long_pmf_keeps_a_spike():
    values = np.full(100_000, 0.9e-5)
    values[54_321] += 0.1
    series = pmf_series("", Estimates(values, 0.0))
    assert len(series.x) <= 600
    assert series.x[series.y.argmax()] == 54_321


def test_a_heavy_tail_has_two_log_axes():
    pareto = {"service": {"type": "pareto", "shape": 2.5, "mean": 1}, "rate": 0.3}
    tail = panels("mm1.yaml", pareto, ["waiting_time"])["tail of waiting_time"]
    (series,) = tail.series
    assert tail.x.is_log
    slope = np.diff(np.log(series.y[-2:])) / np.diff(np.log(series.x[-2:]))
    assert slope == pytest.approx(-1.5, abs=0.02)


def test_the_heat_map_has_the_first_class_across():
    joint = panels("names.yaml", measures=["joint.pmf.1.1"])["joint pmf"]
    assert joint.x.label.startswith("_a")
    assert joint.values[2, 1] == pytest.approx(0.5 * comb(3, 1) * 0.2**2 * 0.3)


def test_a_transient_has_its_steady_state_unless_there_is_none():
    transient = {"analysis.transient": {"initial": 3, "times": [4, 0, 1]}}
    curve, steady = panels("mm1.yaml", transient)["mean in_system, by time"].series
    assert list(curve.x) == [0, 1, 4]
    assert (curve.y[0], steady.y[0]) == pytest.approx((3, 4))
    unstable = panels("mm1.yaml", transient | {"rate": 2})
    assert list(unstable) == ["mean in_system, by time", "pmf of in_system, by time"]
    assert len(unstable["mean in_system, by time"].series) == 1


@pytest.mark.parametrize(
    ("spec", "titles"),
    [
        (
            "papers/abhishek-example-3-per-service",
            ["pmf of at_departures", "tail of at_departures"],
        ),
        (
            "examples/packet-multiplexer",
            ["pmf of in_system", "tail of in_system", "tails of the times"],
        ),
    ],
)
def test_models_with_no_clock_and_in_slots(spec, titles):
    assert list(panels(SPECS / f"{spec}.yaml")) == titles


def test_measures_choose_the_panels():
    drawn = panels("mm1.yaml", measures=["in_queue.mean", "in_queue.pmf.2", "server"])
    assert list(drawn) == ["pmf of in_queue", "tail of in_queue", "server"]
    assert [(bar.label, bar.text) for bar in drawn["server"].bars[:2]] == [
        ("busy", "0.8"),
        ("idle", "0.2"),
    ]


def test_a_comparison_has_a_curve_for_each_spec():
    results = [findings("mm1.yaml"), findings("mm1.yaml", {"rate": 0.5})]
    pmfs = comparison_picture(results, ["in_system"], [None, None]).panels[0]
    assert [series.label for series in pmfs.series] == ["A  Till", "B  Till"]
    assert [series.y[0] for series in pmfs.series] == pytest.approx([0.2, 0.5])
