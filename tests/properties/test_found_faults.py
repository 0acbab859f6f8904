"""Small cases of the faults that random specs have turned up."""

import pytest

import queuecli
from queuemodels.clock import Clock


def test_moments_of_a_busy_period_past_the_limit_are_refused_before_the_work(monkeypatch):
    """A service lasts some 100,000 ticks of phases that change fast."""
    phases = {"type": "mmpp", "generator": [[-3000, 3000], [3000, -3000]], "rates": [0.2, 0.8]}
    result = queuecli.solve({"arrivals": phases, "service": {"type": "exponential", "mean": 1}})
    assert result.busy_period.mean == pytest.approx(2, rel=1e-3)

    ticks, advanced = [], Clock.advanced
    monkeypatch.setattr(Clock, "advanced", lambda *both: ticks.append(1) or advanced(*both))
    with pytest.raises(KeyError, match="would take more than"):
        result["busy_period.variance"]
    assert not ticks
