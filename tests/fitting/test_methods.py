from dataclasses import replace

import numpy as np
import pytest

from fitting import logs
from queuecli.fit.sections import exact_waits
from queuemodels.fitting.batch_sizes import BatchSizes
from queuemodels.fitting.calibration import LOADS
from queuemodels.fitting.em import estimate
from queuemodels.fitting.process import Process
from queuemodels.fitting.quick_wait import quick_waits
from queuemodels.fitting.trace import Trace

TRUTH = Process(
    orders=np.array([1, 2]),
    means=np.array([0.4, 2.0]),
    transitions=np.array([[0.95, 0.05], [0.1, 0.9]]),
    sizes=np.array([1]),
    size_shares=np.ones((2, 1)),
).at_unit_rate()


@pytest.fixture(scope="module")
def sample():
    rng, count = np.random.default_rng(3), 100_000
    stays = rng.geometric([0.05, 0.1], (count // 10, 2)).ravel()
    states = np.repeat(np.arange(len(stays)) % 2, stays)[:count]
    return Trace(rng.gamma(TRUTH.orders[states], (TRUTH.means / TRUTH.orders)[states]))


def test_em_finds_the_process_and_the_likelihood_of_one_plain_pass(sample):
    start = replace(TRUTH, means=np.array([0.7, 1.5]), transitions=np.full((2, 2), 0.5))
    found = estimate(start, sample.pauses, BatchSizes.of(sample), 60, lambda _: None)
    process = found.process
    assert process.means == pytest.approx(TRUTH.means, rel=0.03)
    assert process.transitions == pytest.approx(TRUTH.transitions, abs=0.006)
    fast, slow = process.orders / process.means
    gaps = sample.pauses
    densities = np.column_stack(
        [fast * np.exp(-fast * gaps), slow**2 * gaps * np.exp(-slow * gaps)]
    )
    belief, total = process.shares, 0.0
    for density in densities:
        joint = belief * density
        total += np.log(joint.sum())
        belief = joint / joint.sum() @ process.transitions
    assert found.log_likelihood == pytest.approx(total, abs=3)


def test_the_statistics_of_a_process_are_those_of_its_sample(sample):
    assert TRUTH.variability == pytest.approx(sample.variability, rel=0.04)
    assert TRUTH.autocorrelation(5) == pytest.approx(sample.autocorrelation(5), abs=0.015)
    assert TRUTH.dispersion(20) == pytest.approx(sample.dispersion(20), rel=0.06)


def test_the_replay_is_lindleys_recursion(rng):
    times = logs.batches(rng, 600)
    trace = Trace(np.diff(times))
    service = 0.7 / trace.rate
    assert trace.replayed_wait(0.7) * service == pytest.approx(logs.replayed_wait(times, service))


def test_quick_waits_are_exact_for_poisson_batches_and_close_otherwise():
    triples = Process(np.array([1]), np.array([3.0]), np.eye(1), np.array([3]), np.eye(1))
    assert quick_waits(triples, LOADS) == pytest.approx((LOADS + 2) / (2 * (1 - LOADS)))
    assert quick_waits(TRUTH, LOADS) == pytest.approx(exact_waits(TRUTH), rel=0.05)


def test_a_grid_of_sizes_keeps_their_mean(rng):
    trace = Trace(np.diff(np.repeat(logs.poisson(rng, 400), rng.integers(1, 300, 400))))
    sizes = BatchSizes.of(trace)
    assert len(sizes.grid) < len(np.unique(trace.sizes))
    assert sizes.pooled @ sizes.grid == pytest.approx(trace.sizes.mean())
