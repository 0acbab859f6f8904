"""A transient in every format. The stand-in backend's mean count is 4 + 6 / 2^t."""

import pytest

import queuecli

pytestmark = pytest.mark.usefixtures("exact")


@pytest.fixture
def spec(write):
    request = "{initial: 10, times: [2, 0, 1], departures: 50}"
    return write("backlog.yaml", f"analysis: {{transient: {request}}}\n")


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_report_has_the_steady_state_beside_the_points_in_order(run, spec):
    lines = rows(run("solve", spec).stdout)
    start = lines.index("from 10, mean at time 0 1 2 steady")
    assert lines[start + 1 : start + 4] == [
        "in_system 10 7 5.5 4",
        "virtual_waiting_time 10 7 5.5 -",
        "",
    ]
    assert "from 10, mean at departure 0 10 20 30 40 50 steady" in lines


@pytest.mark.parametrize(
    ("charset", "start", "end"), [("utf-8", "█▃▁▁", "▁ steady ▁"), ("ascii", "#.__", "_ steady _")]
)
def test_many_points_make_a_sparkline(run, write, charset, start, end):
    many = write("many.yaml", f"analysis: {{transient: {{times: {list(range(0, 41, 2))}}}}}\n")
    text = run("solve", many, charset=charset).stdout
    assert any(line.startswith(start) and end in line for line in rows(text))
    assert max(map(len, text.splitlines())) <= 80


def test_the_reports_compute_only_what_they_show(run, write, exact):
    many = write("many.yaml", f"analysis: {{transient: {{times: {list(range(21))}}}}}\n")
    run("solve", many)
    assert exact.computed == ["in_system", *(f"mean at {time}" for time in range(0, 21, 4))]
    exact.computed.clear()
    run("compare", many, many)
    assert exact.computed == ["in_system"] * 2


def test_an_unstable_queue_reports_its_transient_alone(run, spec):
    lines = rows(run("solve", spec, "--set", "rate=2").stdout)
    assert {"in_system 10 7 5.5 -", "note the queue is unstable"} <= set(lines)
    refusal = run("solve", spec, "--set", "rate=2", "-m", "in_system.mean", status=3)
    assert "no steady state" in refusal.stderr


def test_compare(run, run_json, spec):
    lines = rows(run("compare", spec, spec, "mm1.yaml", "--set", "name=x").stdout)
    start = lines.index("transient.by_time.mean")
    assert lines[start + 2].startswith("at time 1 7 7 ~0")
    assert lines[start + 4].startswith("steady 4 4 ~0")
    [differences] = run_json("compare", spec, spec)["differences"]
    assert differences["transient.by_departure.mean.50"]["absolute"] == 0


def test_compare_at_different_times_shows_those_shared(run, spec, write):
    other = write("other.yaml", "analysis: {transient: {times: [1, 9]}}\n")
    result = run("compare", spec, other)
    assert [line for line in rows(result.stdout) if "at time" in line] == ["at time 1 7 7"]
    assert "different points" in result.stderr


def test_json_and_csv(run, run_json, spec):
    by_time = run_json("solve", spec)["transient"]["by_time"]
    assert (by_time["times"], by_time["mean"]) == ([2, 0, 1], [5.5, 10, 7])
    assert by_time["pmf"][2][0] == pytest.approx(1 / 8)
    assert by_time["virtual_waiting_time"][1]["variance"] == pytest.approx(100)
    lines = run("solve", spec, "--format", "csv").stdout.splitlines()
    assert "transient.by_time.pmf.2.0,0.125,1e-12" in lines
    assert "transient.by_time.times.0,2.0," in lines


def test_one_probability_keeps_both_its_indices(run, run_json, spec):
    by_time = run_json("solve", spec, "-m", "transient.by_time.pmf.2.1")["transient"]["by_time"]
    assert by_time["pmf"] == [[], [], pytest.approx([1 / 8, 7 / 64])]
    assert set(by_time) == {"times", "pmf", "error"}
    [line] = rows(run("solve", spec, "-m", "transient.by_time.pmf.2.9999").stdout)
    assert line.startswith("transient.by_time.pmf.2.9999 0 ")
    assert line.endswith("at time 1")
    assert "3 entries" in run("solve", spec, "-m", "transient.by_time.pmf.3.0", status=2).stderr


def test_a_virtual_wait_does_not_pay_for_the_counts(run, spec, exact):
    [line] = rows(
        run("solve", spec, "-m", "transient.by_time.virtual_waiting_time.2.cdf.values.0").stdout
    )
    assert line.endswith("0.63212055883 +- 1e-12 at time 1 at 7")
    assert "transient" not in exact.computed


def test_python(spec):
    by_time = queuecli.solve(spec).transient.by_time
    assert by_time.mean.tolist() == [5.5, 10, 7]
    assert by_time.pmf[2][0] == by_time["pmf.2.0"] == pytest.approx(1 / 8)
    assert by_time.virtual_waiting_time[1].mean == 10
    assert by_time.virtual_waiting_time[1].to_dict()["mean"] == 10
