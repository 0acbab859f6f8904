import csv
import io
import math
from pathlib import Path

import pytest

from queuecli.sweep import rows, running
from queuemodels.errors import LimitError

SPECS = Path(__file__).parents[2] / "specs"


def sojourn_tail(rate, servers, time):
    """P(sojourn > time) in M/M/c with a mean service of 1, from Erlang's C formula."""
    queued = rate**servers / math.factorial(servers) * servers / (servers - rate)
    waits = queued / (queued + sum(rate**k / math.factorial(k) for k in range(servers)))
    drain = servers - rate
    after_a_wait = (drain * math.exp(-time) - math.exp(-drain * time)) / (drain - 1)
    return (1 - waits) * math.exp(-time) + waits * after_a_wait


def test_means_are_within_their_errors_and_failures_keep_their_rows(sweep_json):
    document = sweep_json("--vary rate=0.1:0.3:0.1,1,-1 -m in_system.mean")
    *solved, unstable, invalid = document["rows"]
    assert [row["rate"] for row in solved] == [0.1, 0.2, 0.3]
    for row in solved:
        miss = abs(row["in_system.mean"] - row["rate"] / (1 - row["rate"]))
        assert miss <= row["errors"]["in_system.mean"] < 1e-9
        assert set(row) == {"rate", "in_system.mean", "errors"}
    assert "unstable" in unstable["error"]
    assert invalid["error"].startswith("arrivals.rate: ")
    assert document["best"] is None


def test_the_fewest_servers(sweep_json):
    document = sweep_json(
        "--set rate=3.5 --vary servers=7:3 --minimize servers "
        "--where 'sojourn_time.quantiles.p99 < 5'"
    )
    enough = [c for c in (7, 6, 5, 4) if sojourn_tail(3.5, c, 5) < 0.01]
    assert [row["servers"] for row in document["rows"] if row["qualifies"]] == enough
    assert len(document["rows"]) == 5
    assert document["best"]["servers"] == min(enough)


def test_the_cheapest_pair_of_thresholds(sweep_json):
    spec = SPECS / "papers" / "lee-cheapest-thresholds.yaml"
    best = sweep_json("--vary first=1:4 --vary gap=0,7:9 --minimize cost.total", spec=spec)["best"]
    assert (best["first"], best["gap"]) == (1, 8)
    assert best["cost.total"] == pytest.approx(10.6330730195, abs=1e-9)  # The full Markov chain.


def test_a_parameter_wins_over_a_measure(sweep_json):
    best = sweep_json("--vary load=3,9 --vary rate=0.5,0.2 --maximize load")["best"]
    assert (best["load"], best["rate"]) == (9, 0.5)
    assert sweep_json("--vary rate=0.5 -m load")["rows"][0]["load"] == 7


def test_every_condition_must_hold(sweep_json):
    options = "--vary rate=0.1:0.9:0.1 --where 'in_system.mean<load/2' --where 'rate != 0.7'"
    assert sweep_json(f"{options} --maximize rate")["best"]["rate"] == 0.6


def test_a_branch_stands_for_its_single_numbers(sweep_json):
    (row,) = sweep_json("--vary rate=0.5 -m in_system -m in_queue.moments")["rows"]
    assert row["in_system.variance"] == pytest.approx(2)
    assert row["in_system.quantiles.p99"] == 6
    assert row["in_queue.moments.0"] == pytest.approx(0.5)
    assert not any("pmf" in key for key in row)


def test_the_usual_measures_suit_the_model(sweep_json):
    limited, unlimited = sweep_json("--vary capacity=1,null")["rows"]
    assert limited["loss_probability"] == pytest.approx(0.8 / 1.8)
    assert unlimited["waiting_time.mean"] == pytest.approx(4)


def test_an_infinite_value_is_null_and_meets_no_limit(sweep_json):
    options = (
        "--set 'service={type: pareto, shape: 3, mean: 1}' --vary service.shape=1.5,3 "
        "--where 'waiting_time.mean <= 100' --minimize service.shape"
    )
    document = sweep_json(options)
    assert document["rows"][0]["waiting_time.mean"] is None
    assert document["best"]["waiting_time.mean"] == pytest.approx(0.8 * (4 / 3) / 0.4)


def test_a_measure_that_one_row_lacks_spares_the_others(sweep_json):
    row = sweep_json("--vary servers=1,2 -m server.busy -m utilization")["rows"][1]
    assert row["utilization"] == pytest.approx(0.4)
    assert "server.busy" not in row
    assert "not available" in row["notes"][0]


def test_the_table_marks_rows_and_gives_the_answer(sweep):
    text = sweep("--vary rate=0.5,0.75,0.9,1 --where 'in_system.mean < 5' --maximize rate").stdout
    lines = [line.split() for line in text.splitlines()]
    assert lines[3:7] == [
        ["0.5", "1"],
        ["best", "0.75", "3"],
        ["fails", "0.9", "9"],
        ["unstable", "1", "-"],
    ]
    assert "rate=0.75 has the greatest rate where in_system.mean < 5" in text


def test_csv_from_standard_input_to_a_file(sweep):
    options = "--vary rate=0.5,2 --minimize in_system.mean -o out.csv"
    assert not sweep(options, spec="-", stdin=Path("mm1.yaml").read_text()).stdout
    solved, unstable = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert abs(float(solved["in_system.mean"]) - 1) <= float(solved["in_system.mean error"])
    assert (solved["best"], unstable["best"], unstable["in_system.mean"]) == ("true", "false", "")
    assert "unstable" in unstable["error"]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--vary servers=1,2 --minimize throughput", "the best is within the errors of servers="),
        ("--vary servers=1,2 --vary rate=0.1 --minimize rate", "ties with servers=2"),
        ("--vary rate=0.5 --where 'in_system.mean == 1' --minimize rate", "may not qualify"),
        ("--vary rate=0.5,0.1 --where 'in_system.mean<1' --minimize rate", "side, at rate=0.5"),
        ("--vary rate=0.5 --where 'utilization<0.1' --minimize rate", "no row meets utilization"),
    ],
)
def test_doubts_are_told(sweep_json, options, note):
    (told,) = sweep_json(options)["notes"]
    assert note in told


def test_a_row_with_no_answer_casts_doubt_on_the_best(sweep_json, monkeypatch):
    solution_for = rows.solution_for

    def limited(spec, *more):
        if spec.queue.servers == 1:
            raise LimitError("past a limit")
        return solution_for(spec, *more)

    monkeypatch.setattr(rows, "solution_for", limited)
    notes = sweep_json("--vary servers=1,2 --minimize servers")["notes"]
    assert notes == ["a better row may be among those with no answer: servers=1"]


def test_alike_warnings_are_given_once(sweep):
    result = sweep("--vary rate=0.1:0.9:0.1 --set analysis.tolerance=1e-15 -m in_system.mean")
    (warning,) = result.stderr.splitlines()
    assert "9 rows, such as rate=0.1: the tolerance" in warning


def test_no_row_solved_is_status_3(sweep):
    assert "no row could be solved" in sweep("--vary rate=1,2", status=3).stdout


@pytest.mark.parametrize(
    ("options", "words", "status"),
    [
        ("--vary rat=1:9999", "did you mean `rate`", 2),
        ("--vary service.maen=1:9", "did you mean `mean`", 2),
        ("--vary rate=2 -m in_sytem.mean", "did you mean `in_system.mean`", 2),
        ("--vary rate=2 --where 'waiting_time.p99<2'", "`waiting_time.quantiles.p99`", 2),
        ("--vary servers=1 --minimize servrs", "did you mean `servers`", 2),
        ("--vary rate=2 --where in_system.mean", "one comparison in quotes", 2),
        ("--vary rate=2 --minimize rate --maximize rate", "give one", 2),
        ("--vary rate=2 --solver magic", "no solver `magic`", 2),
        ("--vary rate=2 --minimize cost.total", "it takes `costs`", 3),
        ("--vary rate=2 -m passage_time", "it takes `analysis.passage`", 3),
    ],
)
def test_slips_are_caught_before_any_row(sweep, monkeypatch, options, words, status):
    monkeypatch.setattr(running, "run", pytest.fail)
    assert words in sweep(options, status=status).stderr


def test_a_branch_cannot_decide(sweep):
    assert (
        "such as `in_system.mean`" in sweep("--vary rate=0.5 --minimize in_system", status=2).stderr
    )


def test_ctrl_c_keeps_the_rows_so_far(sweep_json, monkeypatch):
    def impatient(plan, index):
        if index == 2:
            raise KeyboardInterrupt
        return rows.solved_row(plan, index)

    monkeypatch.setattr(running, "solved_row", impatient)
    document = sweep_json("--vary rate=0.1:0.9:0.1 --maximize rate", status=130)
    assert [row["rate"] for row in document["rows"]] == [0.1, 0.2]
    assert not document["complete"]
    assert "cut short after 2 of 9 rows" in document["notes"][0]
