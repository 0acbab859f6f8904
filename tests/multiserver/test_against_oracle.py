"""The multiserver backend against the chain of each server's phase, within its stated errors.

For a longer run: ORACLE_SEEDS=200 pytest tests/multiserver/test_against_oracle.py
"""

import os

import numpy as np
import pytest

from audit import Audit
from oracle.random_servers import random_servers_model
from oracle.several_servers import SeveralServers

# The few have each mix of capacity and patience, batches, and both kinds of classes.
SEEDS = range(int(os.environ["ORACLE_SEEDS"])) if "ORACLE_SEEDS" in os.environ else (2, 3, 4, 8, 9)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_measure(seed):
    spec = random_servers_model(seed)
    model, audit = SeveralServers(spec), Audit(spec)
    for name, pmf in model.counts().items():
        audit.count(name, pmf)
    for path, value in model.scalars().items():
        audit.hold(path, value)
    for name, time in model.times(model.classes).items():
        audit.time(name, time)
    for each in filter(None, model.classes):
        audit.hold(f"classes.{each}.in_system.mean", model.mean_count([each]))
        for name, time in model.times([each]).items():
            audit.time(f"classes.{each}.{name}", time)
    pmfs = model.by_time()
    audit.hold("transient.by_time.mean", pmfs @ np.arange(pmfs.shape[1]))
    for row, pmf in enumerate(pmfs):
        audit.pmf(f"transient.by_time.pmf.{row}", f"transient.by_time.beyond.{row}", pmf)
    audit.close()
