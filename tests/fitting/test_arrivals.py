import numpy as np
import pytest

import queuecli
from fitting import logs


def with_service(spec, time):
    return spec | {"service": {"type": "deterministic", "value": float(time)}}


def assert_predicts(spec, times):
    gap = np.diff(times).mean()
    assert not queuecli.load(with_service(spec, gap / 2)).warnings
    for load in (0.5, 0.7, 0.8):
        result = queuecli.solve(with_service(spec, load * gap))
        assert result.load == pytest.approx(load, rel=1e-12)
        assert 1 / 1.5 < result.waiting_time.mean / logs.replayed_wait(times, load * gap) < 1.5


@pytest.mark.parametrize("log", [logs.daily, logs.ramp, logs.bursts, logs.regular_cycle])
def test_the_fit_predicts_the_replayed_wait(fit, rng, log):
    times = log(rng, 5000)
    assert_predicts(fit("arrivals", rng.permutation(times)).spec, times)


def test_bursts_on_a_schedule(fit, rng):
    times = np.sort(np.repeat(np.arange(40) * 60.0, 50) + rng.random(2000))
    assert_predicts(fit("arrivals", times).spec, times)


def test_poisson_will_do(fit, rng):
    gaps = rng.exponential(0.25, 3000)
    outcome = fit("arrivals", gaps, "--gaps")
    rate = pytest.approx(1 / gaps.mean(), rel=1e-14)
    assert outcome.spec == {"arrivals": {"type": "poisson", "rate": rate}}
    assert "Plain Poisson will do" in outcome.summary


def test_regular_gaps_are_erlang(fit, rng):
    assert fit("arrivals", logs.regular(rng, 3000)).spec["arrivals"]["interarrival"]["phases"] == 4


def test_ties_are_batches(fit, rng):
    times = np.repeat(logs.poisson(rng, 2000), rng.choice([1, 4], 2000))
    outcome = fit("arrivals", times)
    batch = outcome.spec["arrivals"]["batch"]
    assert batch["values"] == [1, 4]
    assert batch["probabilities"] == pytest.approx([0.5, 0.5], abs=0.04)
    assert "--spread-ties" not in outcome.summary
    assert_predicts(outcome.spec, times)


def test_a_coarse_clock_is_pointed_out_and_can_be_undone(fit, rng):
    times = logs.ramp(rng, 3000) / 5
    as_batches = fit("arrivals", np.floor(times), "--phases", "8")
    assert "--spread-ties" in as_batches.summary
    assert_predicts(as_batches.spec, np.floor(times))
    spread = fit("arrivals", np.floor(times), "--spread-ties").spec
    wait = queuecli.solve(with_service(spread, 0.1)).waiting_time.mean
    assert wait == pytest.approx(logs.replayed_wait(times, 0.1), rel=0.25)


def test_the_phases_asked_for_come_the_same_each_time_in_any_unit(fit, rng):
    times = logs.drift(rng, 2000)
    first, again, tiny = (fit("arrivals", times * unit, "--phases", "3") for unit in (1, 1, 1e-9))
    assert first == again
    d0 = np.array(first.spec["arrivals"]["d0"])
    assert d0.shape == (3, 3)
    assert np.array(tiny.spec["arrivals"]["d0"]) == pytest.approx(d0 * 1e9, rel=1e-3)


def test_a_miss_is_warned_of(fit, rng):
    summary = fit("arrivals", logs.daily(rng, 3000), "--phases", "1").summary
    assert "understates the replayed wait" in summary
    assert "will do" not in summary


def test_a_mistake_over_gaps_is_warned_of(fit, rng):
    assert "add --gaps" in fit("arrivals", rng.exponential(size=60), "--phases", "1").summary
    times = logs.poisson(rng, 60)
    assert "leave out --gaps" in fit("arrivals", times, "--gaps", "--phases", "1").summary


def test_more_phases_than_gaps_are_refused(fit, rng):
    outcome = fit("arrivals", logs.poisson(rng, 6), "--phases", "8", status=2)
    assert "5 gaps are too few for --phases 8" in outcome.summary
