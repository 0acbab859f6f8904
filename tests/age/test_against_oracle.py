"""The age backend against the chain of the servers' workloads, within its stated errors.

For a longer run: ORACLE_SEEDS=60 pytest tests/age/test_against_oracle.py
"""

import os

import numpy as np
import pytest

import oracle
import queuecli
from oracle.comparison import TOLERANCE
from oracle.multiclass import pmf_moments
from oracle.random_slotted import ARRIVALS, random_slotted_model
from oracle.slotted_servers import SlottedServers
from queuecli.result.names import quantile_level
from queuecli.result.solution import solution_for

SEEDS = int(os.environ.get("ORACLE_SEEDS", len(ARRIVALS)))
# Each seed runs on one server, and on two or three.
CASES = [(seed, servers) for seed in range(SEEDS) for servers in (1, 2 if seed % 3 else 3)]
CDF_AT = [0, 1, 2.5, 7, 30, 5000]


class Audit:
    """Collects every number that is off by more than the error stated for it."""

    def __init__(self, spec):
        self.spec = spec | {"analysis": {"cdf_at": CDF_AT}}
        self._solution = solution_for(queuecli.load(self.spec), "age")
        self._faults = []

    def __getitem__(self, path):
        return self._solution.find(path).entry

    def hold(self, path, exact, *, to_tolerance=True):
        entry = self[path]
        value = entry.values if hasattr(entry, "values") else entry.value
        scale = np.maximum(1, np.abs(exact))
        miss, error = np.abs(value - np.array(exact)), entry.error
        if not np.all(miss <= error + oracle.ERROR * scale):
            self._faults.append(f"{path}: off by {np.max(miss):.1e}, stated {np.max(error):.1e}")
        # A large stated error would make the comparison toothless.
        if not np.all(error <= scale * (TOLERANCE if to_tolerance else 1e-6)):
            self._faults.append(f"{path}: the stated error is as large as {np.max(error):.1e}")

    def distribution(self, path, pmf):
        moments = pmf_moments(pmf)
        self.hold(f"{path}.mean", moments[0])
        self.hold(f"{path}.moments", moments, to_tolerance=False)
        self.hold(f"{path}.variance", moments[1] - moments[0] ** 2, to_tolerance=False)
        length = len(self[f"{path}.pmf"].values)
        self.hold(f"{path}.pmf", np.pad(pmf, (0, length))[:length])
        self.hold(f"{path}.beyond", pmf[length:].sum())
        for name in self[f"{path}.quantiles"]:
            # Where the cdf meets the level exactly, rounding must not carry the oracle past it.
            exact = np.searchsorted(pmf.cumsum(), quantile_level(name) - oracle.ERROR)
            self.hold(f"{path}.quantiles.{name}", exact)

    def time(self, path, pmf):
        self.distribution(path, pmf)
        self.hold(f"{path}.cdf.values", [pmf[: int(time) + 1].sum() for time in CDF_AT])

    def close(self):
        assert not self._faults, "\n".join([*self._faults, str(self.spec)])


def hold_everything(spec, model):
    audit, everyone = Audit(spec), model.classes
    groups = {"": everyone} | {f"classes.{name}.": {name} for name in everyone - {None}}
    for prefix, names in groups.items():
        audit.hold(f"{prefix}arrival_rate", model.arrival_rate(names))
        audit.hold(f"{prefix}load", model.load(names))
        audit.time(f"{prefix}waiting_time", model.waiting_time(names))
        audit.time(f"{prefix}sojourn_time", model.sojourn_time(names))
        if model.servers == 1:
            audit.distribution(f"{prefix}in_system", model.in_system(names))
        else:
            stay = pmf_moments(model.sojourn_time(names))[0]
            audit.hold(f"{prefix}in_system.mean", model.arrival_rate(names) * stay)
    audit.hold("utilization", model.load(everyone))
    audit.hold("wait_probability", 1 - model.waiting_time(everyone)[0])
    audit.hold("in_queue.mean", pmf_moments(model.in_queue(everyone))[0])
    if model.servers == 1:
        audit.distribution("in_queue", model.in_queue(everyone))
        audit.distribution("at_arrivals", model.at_arrivals())
        audit.distribution("at_departures", model.at_departures())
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
