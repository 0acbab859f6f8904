import numpy as np
import pytest

from queuecli.report.plots.sweep import sweep_picture
from queuecli.spec import load
from queuecli.sweep.goals import Objective
from queuecli.sweep.outcome import sweep_of
from queuecli.sweep.plan import plan_of
from queuecli.sweep.rows import solved_row

MEAN = "in_system.mean"


def picture(*vary, measure=MEAN, where=(), objective=None):
    plan = plan_of(load("mm1.yaml"), vary, [measure], where, objective)
    rows = [solved_row(plan, index) for index in range(plan.grid.size)]
    return sweep_picture(sweep_of(plan, rows))


def marks(panel):
    return {each.label: (list(each.x), list(each.y)) for each in panel.marks}


def test_a_line_marks_the_best_the_excluded_and_the_unstable():
    goal = {"where": [f"{MEAN} < 2"], "objective": Objective("rate", maximize=True)}
    (panel,) = picture("rate=0.75,0.2,1.5,0.5", **goal).panels
    line, limit = panel.series
    assert list(line.x) == [0.2, 0.5, 0.75, 1.5]
    assert line.y == pytest.approx([0.25, 1, 3, np.nan], nan_ok=True)
    assert limit.y[0] == 2
    assert marks(panel) == {
        "fails --where": ([0.75], [pytest.approx(3)]),
        "unstable": ([1.5], []),
        "best": ([0.5], [pytest.approx(1)]),
    }


def test_two_long_lists_make_a_heat_map():
    (panel,) = picture("mean=1:5", "rate=0.05:0.3:0.05", objective=Objective(MEAN, True)).panels
    assert (panel.x.label, panel.y.label) == ("rate", "mean")
    assert panel.values[1, 4] == pytest.approx(1)
    assert np.isnan(panel.values[5, 4])
    assert marks(panel)["best"] == ([5], [2])


def test_further_names_get_panels_or_are_held_at_the_best():
    few = picture("rate=0.1:0.3:0.1", "mean=1,2", "capacity=5,null")
    assert [panel.title for panel in few.panels] == [
        f"{MEAN} at capacity=5",
        f"{MEAN} at capacity=null",
    ]
    names = (
        "rate=0.1:0.4:0.1",
        "mean=1:4",
        "capacity=2:5",
        "policy.start_at=1,2",
        "costs.loss=1,2",
    )
    many = picture(*names, objective=Objective(MEAN))
    (panel,) = many.panels
    assert "best" in marks(panel)
    assert "only the rows with capacity=2 policy.start_at=1" in many.omissions[0]


def test_rounding_is_not_drawn_as_a_trend():
    (panel,) = picture("policy.start_at=1:4", measure="utilization").panels
    assert panel.y.limits == pytest.approx((0.72, 0.88))
