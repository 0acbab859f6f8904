"""Cdfs and quantiles from transforms, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import gammaincinv

import inversion_cases as cases
from queuemodels import distributions as laws
from queuemodels.errors import UnavailableError
from queuemodels.queue import Analysis
from queuemodels.results import Estimate, Moments
from queuemodels.times import Times

ROOT_2 = math.sqrt(2)


def time_of(transform, mean, at_zero=0.0, breaks=(), scale=None, **analysis):
    times = Times(
        lambda s: transform(s).reshape(-1, 1),
        breaks=breaks,
        noise=1e-14,
        analysis=Analysis(**analysis),
    )
    raw = Estimate(mean, 0.0), Estimate(math.inf, 0.0), Estimate(math.inf, 0.0)
    return times.branch(0, lambda: Moments.from_raw(*raw), at_zero, scale=scale), times.inverter


def assert_cdf(time, exact, within=1e-9):
    at, cdf = time["cdf"]["at"], time["cdf"]["values"]
    assert (abs(cdf.values - [exact(point) for point in at]) <= cdf.error).all()
    assert cdf.error.max() <= time["error"]["distribution"] <= within
    assert (np.diff([0, *cdf.values[np.argsort(at)], 1]) >= 0).all()


def assert_quantiles(time, exact, relative=1e-8):
    for name, value in zip(time["quantiles"], exact, strict=True):
        found = time["quantiles"][name]
        assert abs(found.value - value) <= found.error <= relative * value, name


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_smooth_law(unit):
    time, inverter = time_of(cases.waiting(0.9 / unit, laws.Gamma(1, 1 / unit)), 9 * unit, 0.1)
    assert (time["mean"].value, time["error"]["mean"], inverter.evaluations) == (9 * unit, 0, 0)
    assert_quantiles(time, [10 * unit * math.log(0.9 / left) for left in (0.5, 0.1, 0.01)])
    assert_cdf(time, lambda t: 1 - 0.9 * math.exp(-0.1 * t / unit))
    assert 12 <= len(time["cdf"]["at"]) <= 26
    assert time["cdf"]["values"].values[-1] > 0.995
    assert inverter.evaluations <= 1100


def test_points_in_any_order_and_far_out():
    at = (5, 0, 1e4, 5, 900, 1e-6, 1e12)
    time, _ = time_of(cases.waiting(0.5, laws.Gamma(1, 1)), 1, 0.5, cdf_at=at)
    assert time["cdf"]["at"].tolist() == list(at)
    assert_cdf(time, lambda t: 1 - 0.5 * math.exp(-0.5 * t))
    assert time["quantiles"]["p50"] == Estimate(0, 0)


def test_a_sojourn_time_with_an_atom():
    waiting = cases.waiting(4, laws.Deterministic(0.1))
    time, _ = time_of(lambda s: waiting(s)[:, 0] * np.exp(-0.1 * s), 0.4 / 3, breaks=[0.1])
    assert time["quantiles"]["p50"] == Estimate(0.1, 0)
    assert_cdf(time, lambda t: cases.fixed_waiting_cdf(0.4, [1], round(10 * t - 1, 9)) * (t >= 0.1))


def test_quantiles_of_an_atomic_law_are_exact():
    time, _ = time_of(cases.fixed_busy_period(0.8), 5, breaks=[1])
    cdf = [cases.fixed_busy_period_cdf(0.8, served) for served in range(100)]
    assert_quantiles(time, np.searchsorted(cdf, [0.5, 0.9, 0.99]), relative=0)
    assert_cdf(time, lambda t: cases.fixed_busy_period_cdf(0.8, t))


def test_a_level_that_an_atom_just_reaches():
    time, _ = time_of(cases.fixed(1, 3).transform, 2, breaks=[1, 3], quantiles=(0.5,))
    assert time["quantiles"]["p50"].value == 1


def test_atoms_off_any_lattice():
    law = cases.fixed(1, ROOT_2)
    time, _ = time_of(law.transform, law.mean, breaks=law.breaks, cdf_at=(0.9, 1, 1.0001, 1.2))
    assert_cdf(time, lambda t: 0.5 * (t >= 1), 0.51)
    assert time["cdf"]["values"].values[1] == pytest.approx(0.5, abs=1e-9)
    assert time["quantiles"]["p90"].value == ROOT_2


def test_an_infinite_mean():
    time, _ = time_of(laws.Pareto(0.5, 1).transform, math.inf, breaks=[1], scale=3)
    assert_quantiles(time, [4, 100, 10_000], relative=1e-7)
    assert_cdf(time, lambda t: 1 - max(t, 1) ** -0.5)
    assert time["cdf"]["values"].values[-1] > 0.99


def test_quantiles_far_below_the_mean():
    time, _ = time_of(laws.Gamma(0.05, 1).transform, 0.05, quantiles=(0.1, 0.5, 0.999))
    assert_quantiles(time, gammaincinv(0.05, [0.1, 0.5, 0.999]), relative=1e-7)


def test_a_time_that_is_always_zero():
    time, _ = time_of(np.ones_like, 0, 1.0)
    assert_cdf(time, lambda t: 1)
    assert time["quantiles"]["p99"] == Estimate(0, 0)


def test_a_quantile_within_the_error_of_the_end_is_left_out():
    time, _ = time_of(laws.Gamma(1, 1).transform, 1, quantiles=(1 - 1e-14,))
    with pytest.raises(UnavailableError):
        time["quantiles"][next(iter(time["quantiles"]))]


def test_a_transform_of_no_distribution_is_not_clipped_into_one():
    time, _ = time_of(lambda s: 1.01 / (1 + s), 1, cdf_at=(20,))
    with pytest.raises(UnavailableError):
        time["cdf"]["values"]
