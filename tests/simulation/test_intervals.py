"""Whether the intervals hold the truth as often as they claim, and say when they may not."""

import math

import pytest
from scipy.stats import binom

from queuemodels.errors import UnavailableError
from simulation.runs import EXPONENTIAL, find, markovian, poisson, run

SEEDS = 60


def warnings_of(spec, customers):
    return " ".join(run(spec, customers)["diagnostics"]["warnings"])


def test_intervals_cover_at_their_level():
    truths = {
        "in_system.mean": 7 / 3,
        "in_system.variance": 0.7 / 0.09,
        "in_system.pmf.0": 0.3,
        "sojourn_time.quantiles.p90": math.log(10) / 0.3,
        "waiting_time.cdf.values.0": 1 - 0.7 * math.exp(-6),
        "waiting_time.cdf.values.1": 1 - 0.7 * math.exp(-12),
        "busy_period.mean": 1 / 0.3,
        "throughput": 0.7,
    }
    spec = markovian(0.7, analysis={"cdf_at": [20, 40]})
    results = [run(spec, 30_000, seed) for seed in range(SEEDS)]
    for path, truth in truths.items():
        shares = [abs(value - truth) / error for value, error in (find(r, path) for r in results)]
        assert sum(share > 1 for share in shares) <= binom.ppf(0.999, SEEDS, 0.01), path
        if "cdf" not in path:
            # An interval three times too wide would cover as well.
            assert max(shares) > 0.5, path


def test_a_loss_that_was_never_seen_is_not_ruled_out():
    value, error = find(run(markovian(0.5, capacity=22), 10_000), "loss_probability")
    assert value == 0
    assert 0.5**23 < error < 0.02


def test_a_quantile_past_what_the_run_can_show_is_refused():
    result = run(markovian(0.5, analysis={"quantiles": [0.999999]}))
    with pytest.raises(UnavailableError, match="too short"):
        result["sojourn_time"]["quantiles"]["p99_9999"]


def test_a_passage_that_never_ends_is_refused():
    result = run(markovian(0.5, analysis={"passage": {"from": 0, "to": 60}}))
    with pytest.raises(UnavailableError, match=r"0 times.*may be too rare for any run"):
        result["passage_time"]


def test_an_ample_run_has_no_warning():
    assert warnings_of(markovian(0.5), 100_000) == ""


def test_a_short_run_near_saturation_is_warned_of():
    assert "independent observations" in warnings_of(markovian(0.99), 20_000)


def test_a_queue_that_is_still_filling_is_warned_of():
    assert "drifts" in warnings_of(markovian(2, capacity=100_000), 5000)


def test_a_phase_that_the_run_never_met_is_warned_of():
    arrivals = {"type": "mmpp", "generator": [[-1e-9, 1e-9], [1e-9, -1e-9]], "rates": [0.2, 0.4]}
    assert "arrival rate" in warnings_of({"arrivals": arrivals, "service": EXPONENTIAL}, 20_000)


def test_a_heavy_tail_is_warned_of_and_its_infinite_moments_are_infinite():
    result = run({"arrivals": poisson(0.3), "service": {"type": "pareto", "shape": 1.8, "mean": 1}})
    assert "infinite variance" in " ".join(result["diagnostics"]["warnings"])
    assert result["waiting_time"]["mean"].value == math.inf
    assert math.isfinite(result["busy_period"]["mean"].value)


def test_a_tail_too_long_for_the_run_is_warned_of():
    spec = {"arrivals": poisson(0.3), "service": {"type": "lognormal", "mean": 1, "cv": 5}}
    assert "long tail" in warnings_of(spec, 20_000)


def test_only_what_a_longer_run_would_mend_makes_it_too_short():
    assert run(markovian(0.99), 20_000)["diagnostics"]["too_short"]
    heavy = markovian(0.05) | {"service": {"type": "pareto", "shape": 3.5, "mean": 1}}
    diagnostics = run(heavy, 50_000)["diagnostics"]
    assert diagnostics["warnings"]
    assert not diagnostics["too_short"]
