"""The workload backend against the age process and the full chain, within its stated errors.

For a longer run: ORACLE_SEEDS=200 pytest tests/workload/test_against_oracle.py
"""

import os

import numpy as np
import pytest

import oracle
import queuecli
from oracle.comparison import COUNTS, TOLERANCE
from oracle.multiclass import Multiclass, pmf_moments
from oracle.random_classes import random_multiclass_model
from queuecli.result.names import quantile_level
from queuecli.result.solution import solution_for

SEEDS = int(os.environ.get("ORACLE_SEEDS", "8"))
CDF_AT = [0, 0.01, 0.3, 1, 4, 25]


class Audit:
    """Collects every number that is off by more than the error stated for it."""

    def __init__(self, spec, **analysis):
        self.spec = spec | {"analysis": {"cdf_at": CDF_AT, **analysis}}
        self._solution = solution_for(queuecli.load(self.spec), "workload")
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

    def moments(self, path, exact):
        self.hold(f"{path}.mean", exact[0])
        self.hold(f"{path}.moments", exact, to_tolerance=False)
        self.hold(f"{path}.variance", exact[1] - exact[0] ** 2, to_tolerance=False)

    def count(self, path, pmf):
        self.moments(path, pmf_moments(pmf))
        length = len(self[f"{path}.pmf"].values)
        self.hold(f"{path}.pmf", np.pad(pmf, (0, length))[:length])
        self.hold(f"{path}.beyond", pmf[length:].sum())
        for name in self[f"{path}.quantiles"]:
            exact = np.searchsorted(pmf.cumsum(), quantile_level(name))
            self.hold(f"{path}.quantiles.{name}", exact)

    def time(self, path, exact):
        self.moments(path, exact.moments)
        self.hold(f"{path}.cdf.values", [exact.cdf(time) for time in CDF_AT])
        for name in self[f"{path}.quantiles"]:
            quantile, level = self[f"{path}.quantiles.{name}"], quantile_level(name)
            low, high = quantile.value - quantile.error, quantile.value + quantile.error
            below = exact.cdf(low) if low > 0 else 0
            is_true = below - oracle.ERROR <= level <= exact.cdf(high) + oracle.ERROR
            if not (is_true and quantile.error <= 1e-6 * max(1, quantile.value)):
                self._faults.append(
                    f"{path}.quantiles.{name}: {quantile}, where the cdf is {below}"
                )

    def close(self):
        assert not self._faults, "\n".join([*self._faults, str(self.spec)])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_several_classes(seed):
    spec = random_multiclass_model(seed)
    model = Multiclass(spec)
    is_whole = len(model.classes) == 2
    audit = Audit(spec, joint=is_whole or {"up_to": 5})
    for measure in COUNTS:
        audit.count(measure, model.count_pmf(model.classes, measure))
    for name in model.classes:
        audit.count(f"classes.{name}.in_system", model.count_pmf({name}))
    for prefix, names in {
        "": model.classes,
        **{f"classes.{c}.": {c} for c in model.classes},
    }.items():
        audit.time(f"{prefix}waiting_time", model.waiting_time(names))
        audit.time(f"{prefix}sojourn_time", model.sojourn_time(names))
    audit.time("virtual_waiting_time", model.virtual_waiting_time())
    audit.hold("wait_probability", 1 - model.waiting_time(model.classes).cdf(0))

    axes = audit["joint.classes"]
    audit.hold("joint.correlations", model.correlations(axes), to_tolerance=False)
    shape = audit["joint.pmf"].values.shape
    if np.prod(shape) <= 5000:
        pmf = model.joint_pmf(axes, shape)
        audit.hold("joint.pmf", pmf)
        audit.hold("joint.beyond", 1 - pmf.sum())
    else:
        for row, exact in enumerate(model.joint_pmf(axes, (min(shape[0], 12), shape[1]))):
            audit.hold(f"joint.pmf.{row}", exact)
    audit.close()


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_one_class(seed):
    spec = random_multiclass_model(seed, classes=1)
    audit, times = Audit(spec), oracle.customer_times(spec)
    audit.hold("wait_probability", times.pop("wait_probability"))
    for name, exact in times.items():
        audit.time(name, exact)
    audit.close()
