"""Erlang's formulas B, C and A, from one server to 10,000."""

import mpmath as mp
import numpy as np
import pytest

import queuecli
from audit import Audit
from truth import assert_true_to

from . import formulas
from .formulas import EXPONENTIAL, FIXED, poisson_queue


@pytest.fixture(autouse=True)
def _precise():
    with mp.workdps(30):
        yield


@pytest.mark.parametrize(
    ("rate", "servers"), [(1e-6, 2), (2, 3), (900, 1000), (10_000, 10_000), (1e6, 100)]
)
@pytest.mark.parametrize(
    "service",
    [
        EXPONENTIAL,
        FIXED,
        {"type": "lognormal", "mean": 1, "cv": 2},
        {"type": "pareto", "mean": 1, "shape": 1.5},
    ],
)
def test_erlang_b_with_any_service(rate, servers, service):
    audit = Audit(poisson_queue(rate, servers, service, capacity=servers), slack=0)
    blocked = formulas.erlang_b(rate, servers)
    audit.hold("loss_probability", blocked)
    audit.hold("in_system.mean", rate * (1 - blocked))
    audit.hold("wait_probability", 0)
    audit.hold("waiting_time.mean", 0)
    audit.hold("sojourn_time.mean", 1)
    audit.close()


def test_without_a_wait_the_sojourn_is_the_service():
    audit = Audit(poisson_queue(2, 3, FIXED, capacity=3))
    audit.distribution("sojourn_time", lambda time: float(time >= 1))
    audit.distribution("waiting_time", lambda time: 1.0)
    audit.close()


@pytest.mark.parametrize(
    ("rate", "servers"),
    [(1e-6, 2), (1, 50), (1.998, 2), (8, 10), (999.5, 1000), (9900, 10_000), (9990, 10_000)],
)
def test_erlang_c(rate, servers):
    audit = Audit(poisson_queue(rate, servers), slack=0)
    waits, decay = formulas.erlang_c(rate, servers), servers - mp.mpf(rate)
    audit.hold("wait_probability", waits)
    audit.hold("in_system.mean", rate + rate * waits / decay)
    audit.moments("waiting_time", [waits * mp.factorial(k) / decay**k for k in (1, 2, 3)])
    audit.distribution("waiting_time", lambda t: 1 - waits * mp.exp(-decay * t))
    audit.distribution(
        "sojourn_time",
        lambda t: 1 - mp.exp(-t) - waits * (mp.exp(-t) - mp.exp(-decay * t)) / (decay - 1),
    )
    audit.close()


@pytest.mark.parametrize(("rate", "servers"), [(1e-6, 2), (1, 50), (500, 1000)])
def test_a_rare_wait_keeps_its_digits(rate, servers):
    result, waits = queuecli.solve(poisson_queue(rate, servers)), formulas.erlang_c(rate, servers)
    assert_true_to(result, "waiting_time.mean", waits / (servers - mp.mpf(rate)))
    assert result.wait_probability == pytest.approx(float(waits), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("rate", "servers", "capacity", "impatience", "top"),
    [
        (990, 1000, 1100, 0, 1100),
        (3000, 1000, 1100, 0, 1100),
        (10_500, 10_000, 10_300, 0, 10_300),
        (200, 2, 400, 0, 400),
        (1e-5, 2, None, 1, 20),
        (3, 1, None, 0.1, 150),
        (1000, 1000, None, 0.5, 1600),
        (1500, 1000, 1200, 2, 1200),
        (10_100, 10_000, None, 1, 11_300),
        (5, 4, None, 1000, 30),
        (20, 10, None, 0.005, 2800),
    ],
)
def test_a_capacity_and_erlang_a(rate, servers, capacity, impatience, top):
    spec = poisson_queue(rate, servers) | ({"capacity": capacity} if capacity else {})
    if impatience:
        spec["patience"] = {"type": "exponential", "rate": impatience}
    audit, pmf = Audit(spec, slack=1e-14), formulas.birth_and_death(rate, servers, top, impatience)
    audit.pmf("in_system.pmf", "in_system.beyond", np.array(pmf, dtype=float))
    audit.hold("in_system.mean", mp.fdot(pmf, range(top + 1)))
    audit.hold("loss_probability", pmf[-1])
    if impatience:
        queued = mp.fdot(pmf[servers:], range(top + 1 - servers))
        audit.hold("abandonment_probability", impatience * queued / rate)
    waited, moments = formulas.served_waits(pmf, servers, impatience)
    audit.hold("wait_probability", waited)
    audit.moments("waiting_time", moments)
    audit.distribution("waiting_time", formulas.served_cdf(pmf, servers, impatience))
    audit.close()


def test_the_mean_wait_in_a_vast_impatient_queue():
    """With servers never free, λ exp(-θW) / θ is gamma of shape cμ / θ + 1."""
    patience = {"type": "exponential", "mean": 1000}
    result = queuecli.solve(poisson_queue(200, 100, patience=patience), ["waiting_time.mean"])
    assert_true_to(result, "waiting_time.mean", 1000 * (mp.log(200_000) - mp.digamma(100_001)))


@pytest.mark.parametrize(("rate", "servers", "batch"), [(3, 2, 1), (1000, 1000, 1), (40, 100, 3)])
def test_patience_as_long_as_a_service_makes_a_server_for_everyone(rate, servers, batch):
    """In the transient too: each customer is still there with probability exp(-t)."""
    times, initial = np.array([0, 0.5, 3, 20]), 7
    spec = poisson_queue(rate, servers, patience=EXPONENTIAL)
    spec["arrivals"]["batch"] = {"type": "deterministic", "value": batch}
    audit = Audit(spec | {"analysis": {"transient": {"initial": initial, "times": times.tolist()}}})
    means = initial * np.exp(-times) - rate * batch * np.expm1(-times)
    audit.hold("transient.by_time.mean", means)
    audit.hold("in_system.mean", rate * batch)
    audit.close()
