import math
from pathlib import Path

import numpy as np
import pytest

import queuecli

pytestmark = pytest.mark.usefixtures("exact")

MM1 = {"arrivals": {"type": "poisson", "rate": 0.8}, "service": {"type": "exponential", "mean": 1}}


def test_every_public_name_exists():
    assert {"load", "solve"} <= set(queuecli.__all__)
    assert all(hasattr(queuecli, name) for name in queuecli.__all__)


def test_a_spec_in_any_form():
    for spec in (MM1, "mm1.yaml", Path("mm1.yaml"), queuecli.load(MM1)):
        assert queuecli.solve(spec).in_system.mean == pytest.approx(4)


def test_measures_are_attributes_computed_on_first_use(exact):
    result = queuecli.solve(MM1)
    assert result["sojourn_time.mean"] == pytest.approx(5)
    assert result.busy_period.variance == math.inf
    assert exact.computed == []
    assert isinstance(result.in_system.pmf, np.ndarray)
    result.in_system.pmf[0] = 9
    assert result.in_system.pmf[0] == pytest.approx(0.2)
    assert exact.computed == ["in_system"]


def test_to_dict_is_the_json_document(run_json, exact):
    whole = queuecli.solve("mm1.yaml").to_dict()
    exact.computed.clear()
    assert whole == run_json("solve", "mm1.yaml")
    assert queuecli.solve("mm1.yaml").server.to_dict() == whole["server"]
    part = queuecli.solve("mm1.yaml", ["load"]).to_dict()
    assert part == run_json("solve", "mm1.yaml", "-m", "load")


def test_absent_and_misspelt_measures():
    result = queuecli.solve(MM1)
    assert list(result.waiting_time) == ["mean", "error"]
    with pytest.raises(AttributeError, match="only means of waits"):
        _ = result.waiting_time.variance
    with pytest.raises(KeyError, match="did you mean `throughput`"):
        result["thruput"]
    with pytest.raises(queuecli.SpecError):
        queuecli.solve(MM1, ["thruput"])
    with pytest.raises(queuecli.UnsolvableError, match="several servers"):
        queuecli.solve(MM1 | {"servers": 2})
