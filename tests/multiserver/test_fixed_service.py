"""Fixed service: M/D/c by its formulas, and other arrivals by the backends of one server."""

import numpy as np
import pytest

import queuecli
from audit import Audit
from properties.outcomes import disagreements, mismatch, outcome_of
from queuecli.result.solution import Run
from queuecli.result.verification import verification_of

from . import formulas
from .formulas import FIXED, poisson_queue

# On the atoms at multiples of the service time, and just beside them.
CDF_AT = [0, 0.2, 0.9999, 1, 1.0001, 2, 2.5, 3, 7]
BURSTS = {"type": "mmpp", "generator": [[-0.3, 0.3], [1, -1]], "rates": [0.1, 0.8]}
SIZES = {"type": "pmf", "values": [1, 4], "probabilities": [0.7, 0.3]}
ARRIVALS = {
    "bursts": BURSTS,
    "batches": {"type": "poisson", "rate": 0.3, "batch": SIZES},
    "bursts of batches": BURSTS | {"batch": SIZES},
    "regular": {"type": "renewal", "interarrival": {"type": "erlang", "phases": 3, "mean": 1.5}},
    "classes": [
        BURSTS | {"class": "a"},
        {"type": "poisson", "rate": 0.1, "batch": SIZES, "class": "b"},
    ],
}


@pytest.mark.parametrize(
    ("rate", "servers"), [(1e-3, 2), (1.5, 2), (6.93, 7), (45, 50), (950, 1000), (20, 200)]
)
def test_crommelins_series(rate, servers):
    audit = Audit(poisson_queue(rate, servers, FIXED), slack=1e-11)
    waits, queued = formulas.crommelin(rate, servers)
    audit.hold("wait_probability", waits)
    audit.hold("in_queue.mean", queued)
    audit.hold("waiting_time.moments.0", queued / rate)
    audit.hold("in_system.mean", queued + rate)
    audit.close()


@pytest.mark.parametrize(("rate", "servers"), [(0.1, 2), (2.4, 3), (27, 30)])
def test_franxs_formula(rate, servers):
    audit = Audit(poisson_queue(rate, servers, FIXED, analysis={"cdf_at": CDF_AT}))
    pmf = formulas.fixed_counts(rate, servers, 300)
    for name in "in_system", "at_arrivals", "at_departures":
        audit.count(name, pmf)
    cdf = formulas.franx_cdf(rate, servers, pmf)
    audit.distribution("waiting_time", cdf)
    audit.distribution("sojourn_time", lambda time: cdf(time - 1) if time >= 1 else 0)
    # The distributional form of Little's law: the queue is the arrivals during a wait.
    queue = formulas.waiting_of(pmf, servers)
    falling = np.cumprod(np.arange(len(queue)) - np.arange(3.0)[:, None], axis=0)
    audit.moments("waiting_time", falling @ queue / rate ** np.arange(1, 4))
    audit.close()


def is_steady_or_a_count(path):
    return not (path[0] == "transient" and "virtual_waiting_time" in path) and (
        path[0] not in ("busy_period", "virtual_waiting_time")
    )


@pytest.mark.parametrize("name", ARRIVALS)
def test_one_server_agrees_with_its_own_backends(name):
    transient = {"initial": 3, "times": [0, 0.4, 1, 2, 6.5]}
    spec = {"arrivals": ARRIVALS[name], "service": FIXED}
    spec["analysis"] = {"cdf_at": CDF_AT, "transient": transient}
    ours, theirs = (outcome_of(spec, each, is_steady_or_a_count) for each in ("multiserver", None))
    assert theirs.solver != "multiserver"
    shared = {path[0] for path in ours.figures if path in theirs.figures}
    assert {"waiting_time", "sojourn_time", "at_departures", "transient"} <= shared
    assert disagreements(ours, theirs) == []


@pytest.mark.parametrize("servers", [2, 5])
def test_batches_that_fill_the_servers_wait_as_one_customer(servers):
    analysis = {"cdf_at": CDF_AT, "transient": {"initial": 0, "times": [0.5, 2, 9.3]}}
    alone = {"arrivals": BURSTS, "service": FIXED, "analysis": analysis}
    batches = BURSTS | {"batch": {"type": "deterministic", "value": servers}}
    one, many = (
        outcome_of(spec, None, is_steady_or_a_count)
        for spec in (alone, alone | {"arrivals": batches, "servers": servers})
    )
    times = [path for path in one.figures if path[0] in ("waiting_time", "sojourn_time")]
    counts = [("in_system", "mean"), ("transient", "by_time", "mean")]
    assert len(times) > 10
    for path in times + counts:
        expected = one.figures[path] * (servers if path in counts else 1)
        assert mismatch(path, many.figures[path], expected) == []


@pytest.mark.parametrize("name", ["bursts of batches", "classes"])
def test_several_servers_agree_with_the_simulator(name):
    spec = {"arrivals": ARRIVALS[name], "service": FIXED | {"value": 4}, "servers": 3}
    spec["analysis"] = {"cdf_at": [0, 2, 4, 8, 9], "transient": {"initial": 5, "times": [4, 9]}}
    pairs = verification_of(queuecli.load(spec), Run(customers=100_000, seed=1)).pairs
    assert len(pairs) > 20
    assert [pair for pair in pairs if pair.outcome == "disagrees"] == []
