"""What a newcomer is told, where a measure is absent or a first attempt goes wrong."""

import io
import shlex

import click
import pytest

from queuecli.commands import main
from queuecli.commands.output import complain
from queuecli.result.absences import absence_notes
from queuemodels.results import absent


def test_the_notes_of_a_priority_queue(run):
    spec = run("examples", "urgent-and-routine").stdout
    report = " ".join(run("solve", "-", stdin=spec).stdout.split())
    assert "note no distribution of in_system, in_queue or a class's in_system: the" in report
    assert report.endswith("note the `priority` solver does not give at_departures or at_arrivals")


def test_several_servers_are_not_blamed_for_what_priorities_rule_out(run):
    spec = run("examples", "urgent-and-routine").stdout
    told = run("solve", "-", "--set", "servers=2", stdin=spec, status=3).stderr
    assert "more than one server together with priorities" in told


def test_a_note_claims_no_more_than_is_absent():
    gone = absent("why")
    read = {
        ("classes", "a", "in_system", "variance"): gone,
        ("classes", "a", "in_system", "quantiles"): gone,
        ("classes", "a", "in_system", "pmf"): [1.0],
        ("classes", "b", "in_system", "variance"): 1.0,
    }
    assert absence_notes(read) == ["no variance or quantiles of classes.a.in_system: why"]


@pytest.mark.parametrize(
    ("options", "status", "told"),
    [
        ("-m Wq", 2, "did you mean `waiting_time.mean`?"),
        ("-m latency.p99", 2, "did you mean `sojourn_time.quantiles.p99`?"),
        ("--set agents=3", 2, "did you mean `servers`?"),
        ("--servers 3", 2, "write --set servers=N"),
        ("--set policy.discipline=lifo", 2, "the choices are `fifo`, `priority` and"),
        ("--set policy.discipline=FCFS", 2, "did you mean `fifo`?"),
        ("--set rate=2.5", 3, "`servers` of 3 or more"),
        ("--set rate=30", 3, "`servers` of 31 or more"),
        ("--set rate=49 --set service.mean=1/49", 3, "`servers` of 2 or more"),
        ("--set servers=2 --set 'service={type: lognormal, mean: 1, cv: 1}'", 3, "`erlang`"),
    ],
)
def test_a_mistake_comes_with_its_mend(run, options, status, told):
    assert told in run("solve", "mm1.yaml", *shlex.split(options), status=status).stderr


def test_a_sweep_that_decides_by_a_cdf_says_where_its_points_are_not_fixed(run_json):
    sweep = ["sweep", "mm1.yaml", "--vary", "rate=0.1,0.5"]
    sweep += ["--where", "waiting_time.cdf.values.0 > 0.8"]
    [note] = run_json(*sweep)["notes"]
    assert "analysis.cdf_at" in note
    assert run_json(*sweep, "--set", "analysis.cdf_at=[1]")["notes"] == []


def test_a_comparison_keeps_the_time_unit_on_one_line(run):
    run("examples", "urgent-and-routine", "-o", "jobs.yaml")
    assert run("compare", "jobs.yaml", "jobs.yaml").stdout.count("(time unit: min)") == 2


@pytest.mark.parametrize("is_terminal", [True, False])
def test_messages_are_wrapped_only_on_a_terminal(monkeypatch, is_terminal):
    stream = io.StringIO()
    monkeypatch.setattr(stream, "isatty", lambda: is_terminal)
    monkeypatch.setattr("sys.stderr", stream)
    command = "  queuecli" + " word" * 20
    complain(f"{' '.join(['word'] * 20)}\n{command}")
    *prose, last = click.unstyle(stream.getvalue()).splitlines()
    assert [len(line) for line in prose] == ([76, 31] if is_terminal else [106])
    assert last == command


@pytest.mark.parametrize("command", [*main.commands, "fit arrivals", "fit service"])
def test_help_fits_80_columns(run, command):
    assert max(map(len, run(*command.split(), "--help").stdout.splitlines())) <= 80
