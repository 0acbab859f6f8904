"""The workload backend against the age process and the full chain, within its stated errors.

For a longer run: ORACLE_SEEDS=200 pytest tests/workload/test_against_oracle.py
"""

import os

import numpy as np
import pytest

import oracle
from audit import Audit
from oracle.comparison import COUNTS
from oracle.multiclass import Multiclass
from oracle.random_classes import random_multiclass_model

SEEDS = int(os.environ.get("ORACLE_SEEDS", "8"))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_several_classes(seed):
    spec = random_multiclass_model(seed)
    model = Multiclass(spec)
    is_whole = len(model.classes) == 2
    audit = Audit(spec | {"analysis": {"joint": is_whole or {"up_to": 5}}}, solver="workload")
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
    audit.hold("joint.correlations", model.correlations(axes), 1e-6)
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
    audit, times = Audit(spec, solver="workload"), oracle.customer_times(spec)
    audit.hold("wait_probability", times.pop("wait_probability"))
    for name, exact in times.items():
        audit.time(name, exact)
    audit.close()
