"""`simulate --verify` passes right values and catches wrong ones."""

import csv
import io
from dataclasses import replace

import pytest
import scipy.stats

import queuecli
from queuecli import dispatch
from queuecli.bundled import bundled_specs
from queuemodels import simulation
from queuemodels.results import Branch, Estimate, Estimates
from queuemodels.simulation.intervals import BATCHES

VERIFY = ("simulate", "--verify", "--customers", "5e4")
CLOCKED = {
    name: path for name, path in bundled_specs().items() if queuecli.load(path).queue.has_clock
}


def changed(branch, path, change):
    name, _, rest = path.partition(".")
    entry = changed(branch[name], rest, change) if rest else change(branch[name])
    return Branch({key: lambda key=key: branch[key] for key in branch} | {name: entry})


@pytest.fixture
def spoil(monkeypatch):
    """Changes one measure of the exact result."""
    solve = dispatch.solve

    def spoil(path, change):
        def spoiled(*arguments):
            solver, measures = solve(*arguments)
            return solver, changed(measures, path, change)

        monkeypatch.setattr(dispatch, "solve", spoiled)

    return spoil


def outcomes(document, outcome):
    return {each["measure"] for each in document["comparisons"] if each["outcome"] == outcome}


@pytest.mark.parametrize("name", CLOCKED)
def test_every_bundled_spec_with_a_clock_is_verified(run_json, name):
    document = run_json(*VERIFY, str(CLOCKED[name]))
    assert document["disagrees"] == 0
    assert document["agrees"] >= 10


def test_the_report_has_both_values_side_by_side(run):
    lines = run(*VERIFY, "half.yaml").stdout.splitlines()
    [(_, exact, simulated, _, mark)] = (row.split() for row in lines if "sojourn_time.mean" in row)
    assert (exact, mark) == ("2", "ok")
    assert float(simulated.partition("±")[0]) == pytest.approx(2, abs=0.1)
    assert lines[-1].startswith("verified: ")


def test_a_wrong_mean_fails_and_nothing_else_does(run, run_json, spoil):
    spoil("sojourn_time.mean", lambda mean: Estimate(1.1 * mean.value, mean.error))
    assert outcomes(run_json(*VERIFY, "half.yaml", status=1), "disagrees") == {"sojourn_time.mean"}
    assert "NOT VERIFIED: 1 of " in run(*VERIFY, "half.yaml", status=1).stdout


@pytest.mark.parametrize("path", ["in_system.pmf", "waiting_time.cdf.values"])
def test_a_wrong_distribution_fails(run, spoil, path):
    spoil(path, lambda array: Estimates(0.95 * array.values, array.error))
    rows = csv.DictReader(io.StringIO(run(*VERIFY, "half.yaml", "-f", "csv", status=1).stdout))
    assert {row["measure"].rpartition(".")[0] for row in rows if row["outcome"] != "agrees"} == {
        path
    }


def test_the_exact_error_is_allowed_for(run_json, spoil):
    spoil("sojourn_time.mean", lambda mean: Estimate(mean.value + 1, 1.0))
    assert "sojourn_time.mean" in outcomes(run_json(*VERIFY, "half.yaml"), "agrees")


def test_one_unlucky_run_is_no_disagreement(run_json, monkeypatch):
    simulate = simulation.simulate

    def unlucky(queue, analysis, *, customers, seed):
        measures = simulate(queue, analysis, customers=customers, seed=seed)
        return measures if seed else changed(measures, "throughput", lambda x: replace(x, value=9))

    monkeypatch.setattr(simulation, "simulate", unlucky)
    [pair] = run_json(*VERIFY, "half.yaml", "-m", "throughput")["comparisons"]
    assert (pair["outcome"], pair["seed"], pair["customers"]) == ("agrees", 1, 200_000)


def test_a_miss_in_a_run_that_is_too_short_decides_nothing(run):
    options = ("--set=rate=0.999", "--customers=500", "-m", "in_system.mean", "-m", "load")
    result = run("simulate", "--verify", "mm1.yaml", *options, status=3)
    assert "UNDECIDED" in result.stdout
    assert "raise --customers" in result.stderr


def test_more_comparisons_allow_more(run_json):
    def widening(*measures):
        pairs = run_json(*VERIFY, "half.yaml", *measures)["comparisons"]
        [pair] = (each for each in pairs if each["measure"] == "in_system.mean")
        return pair["allowed"] / pair["half_width"]

    assert widening("-m", "in_system.mean") == pytest.approx(1)
    comparisons = len(run_json(*VERIFY, "half.yaml")["comparisons"])
    student = scipy.stats.t(BATCHES - 1)
    assert widening() == pytest.approx(student.isf(0.005 / comparisons) / student.isf(0.005))


def test_a_mean_with_infinite_variance_is_untested(run_json):
    pareto = "--set=service={type: pareto, shape: 2.2, mean: 1}"
    document = run_json(*VERIFY, "half.yaml", pareto, "-m", "in_system.mean", "-m", "utilization")
    assert outcomes(document, "untested") == {"in_system.mean"}
    assert outcomes(document, "agrees") == {"utilization"}


def test_a_loss_too_rare_to_see_is_no_disagreement(run_json):
    options = ("--set=capacity=30", "--set=costs.loss=1e6", "-m", "loss_probability", "-m", "cost")
    assert run_json(*VERIFY, "half.yaml", *options)["disagrees"] == 0


def test_a_statistic_is_compared_where_it_is_named(run_json):
    document = run_json(*VERIFY, "half.yaml", "-m", "sojourn_time.quantiles.p75")
    assert outcomes(document, "agrees") == {"sojourn_time.quantiles.p75"}


def test_with_no_exact_result_nothing_is_simulated(run, exact, monkeypatch):
    monkeypatch.delattr(simulation, "simulate")
    message = run(*VERIFY, "mm1.yaml", "--set", "servers=2", status=3).stderr
    assert "no exact result" in message
    assert "several servers" in message
