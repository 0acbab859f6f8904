"""Each route to the wait's transform and to the transient, against an independent method."""

import pytest

from audit import Audit
from oracle.several_servers import SeveralServers
from queuemodels.solvers.multiserver import departures

from .formulas import erlang_c, poisson_queue

ERLANG = {"type": "erlang", "phases": 3, "mean": 1}
STIFF = {"type": "hyperexponential", "probabilities": [0.9, 0.1], "means": [0.1, 5]}


@pytest.mark.parametrize("by_ticks", [True, False])
@pytest.mark.parametrize(
    "spec", [poisson_queue(2.2, 3, ERLANG), poisson_queue(4, 2, STIFF, capacity=30)]
)
def test_either_route_is_right(spec, by_ticks, monkeypatch):
    monkeypatch.setattr(departures, "prefers_ticks", lambda *_: by_ticks)
    model, audit = SeveralServers(spec), Audit(spec)
    for name, time in model.times(model.classes).items():
        audit.time(name, time)
    audit.close()


@pytest.mark.parametrize("capacity", [{}, {"capacity": 9}])
def test_the_transient_of_batches_with_one_state_to_a_level(capacity):
    spec = poisson_queue(1.2, 3, patience={"type": "exponential", "mean": 4}, **capacity)
    spec["arrivals"]["batch"] = {"type": "geometric", "mean": 3}
    spec["analysis"] = {"transient": {"initial": 5, "times": [0.3, 8]}}
    audit = Audit(spec)
    for row, pmf in enumerate(SeveralServers(spec).by_time()):
        audit.pmf(f"transient.by_time.pmf.{row}", f"transient.by_time.beyond.{row}", pmf)
    audit.close()


def test_a_long_transient_ends_in_the_steady_state():
    spec = poisson_queue(2.2, 3, analysis={"transient": {"initial": 40, "times": [1e7]}})
    audit = Audit(spec)
    audit.hold("transient.by_time.mean", [2.2 + erlang_c(2.2, 3) * 2.2 / 0.8], 1e-8)
    audit.close()
