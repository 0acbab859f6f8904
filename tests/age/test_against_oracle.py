"""The age backend against the chain of the servers' workloads, within its stated errors.

For a longer run: ORACLE_SEEDS=60 pytest tests/age/test_against_oracle.py
"""

import os

import pytest

from audit import Audit
from oracle.multiclass import pmf_moments
from oracle.random_slotted import ARRIVALS, random_slotted_model
from oracle.slotted_servers import SlottedServers

SEEDS = int(os.environ.get("ORACLE_SEEDS", len(ARRIVALS)))
# Each seed runs on one server, and on two or three.
CASES = [(seed, servers) for seed in range(SEEDS) for servers in (1, 2 if seed % 3 else 3)]
CDF_AT = [0, 1, 2.5, 7, 30, 5000]


def hold_slots(audit, path, pmf):
    audit.count(path, pmf)
    audit.hold(f"{path}.cdf.values", [pmf[: int(time) + 1].sum() for time in CDF_AT])


def hold_everything(spec, model):
    audit, everyone = Audit(spec | {"analysis": {"cdf_at": CDF_AT}}, solver="age"), model.classes
    groups = {"": everyone} | {f"classes.{name}.": {name} for name in everyone - {None}}
    for prefix, names in groups.items():
        audit.hold(f"{prefix}arrival_rate", model.arrival_rate(names))
        audit.hold(f"{prefix}load", model.load(names))
        hold_slots(audit, f"{prefix}waiting_time", model.waiting_time(names))
        hold_slots(audit, f"{prefix}sojourn_time", model.sojourn_time(names))
        if model.servers == 1:
            audit.count(f"{prefix}in_system", model.in_system(names))
        else:
            stay = pmf_moments(model.sojourn_time(names))[0]
            audit.hold(f"{prefix}in_system.mean", model.arrival_rate(names) * stay)
    audit.hold("utilization", model.load(everyone))
    audit.hold("wait_probability", 1 - model.waiting_time(everyone)[0])
    audit.hold("in_queue.mean", pmf_moments(model.in_queue(everyone))[0])
    if model.servers == 1:
        audit.count("in_queue", model.in_queue(everyone))
        audit.count("at_arrivals", model.at_arrivals())
        audit.count("at_departures", model.at_departures())
    audit.close()


@pytest.mark.parametrize(("seed", "servers"), CASES)
def test_several_classes(seed, servers):
    spec = random_slotted_model(seed, servers)
    hold_everything(spec, SlottedServers(spec))


@pytest.mark.parametrize("servers", [1, 2, 3])
def test_measured_service_times_without_classes(servers, tmp_path):
    file = tmp_path / "times.csv"
    file.write_text("1\n4\n2\n1\n")
    arrivals = {
        "type": "bernoulli",
        "probability": 0.12 * servers,
        "batch": {"type": "uniform", "low": 1, "high": 3},
    }
    spec = {"time": "discrete", "servers": servers, "arrivals": arrivals}
    shares = {"type": "pmf", "values": [1, 2, 4], "probabilities": [0.5, 0.25, 0.25]}
    model = SlottedServers(spec | {"service": shares})
    hold_everything(spec | {"service": {"type": "empirical", "file": str(file)}}, model)
