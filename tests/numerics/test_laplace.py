"""The inverter against closed forms: each true error is within the stated one."""

import math
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from scipy.special import gammainc, gammaln, ndtr

import inversion_cases as cases
from queuemodels import distributions as laws
from queuemodels.errors import UnsolvableError
from queuemodels.numerics.laplace import Inverter
from queuemodels.numerics.lattice import Breaks

ROOT_2 = math.sqrt(2)
NEAR = np.concatenate([[0], np.geomspace(1e-7, 0.03, 8), -np.geomspace(1e-7, 0.03, 8)])


def cdf_inverter(transform, breaks=(), **options):
    options = {"noise": 1e-14, "tolerance": 1e-9} | options
    return Inverter(lambda s: transform(s).reshape(-1, 1) / s[:, None], breaks=breaks, **options)


def assert_inverts(inverter, times, exact, within=1e-9):
    values, errors = inverter.at(times)
    missed = abs(values - np.reshape([exact(time) for time in times], values.shape))
    assert (missed <= errors).all(), (missed / errors).max()
    assert errors.max() <= within


@pytest.mark.parametrize(("load", "noise"), [(0.9, 1e-14), (0.999, 1e-12)])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
def test_exponential_service(load, noise, tolerance):
    inverter = cdf_inverter(cases.waiting(load, laws.Gamma(1, 1)), noise=noise, tolerance=tolerance)
    times = np.linspace(0, 7, 200) / (1 - load)
    assert_inverts(inverter, times, lambda t: 1 - load * math.exp((load - 1) * t), tolerance)


@pytest.mark.parametrize("unit", [1, 1e-9, 0.1, 3e9])
def test_fixed_service_in_any_unit(unit):
    inverter = cdf_inverter(cases.waiting(0.9 / unit, laws.Deterministic(unit)), [unit])
    times = unit * np.concatenate([1 + NEAR, [2, 3, 5, 20, 40, 100]])
    assert_inverts(inverter, times, lambda t: cases.fixed_waiting_cdf(0.9, [1], t / unit))
    assert inverter.evaluations < 2500


def test_two_fixed_services():
    inverter = cdf_inverter(cases.waiting(0.4, cases.fixed(1, 3)), [1, 3])
    times = [0.98, 1, 1.02, 3, 3.02, 4, 11.5]
    assert_inverts(inverter, times, partial(cases.fixed_waiting_cdf, 0.4, [1, 3]))


def test_incommensurate_services():
    inverter = cdf_inverter(cases.waiting(0.7, cases.fixed(1, ROOT_2)), [1, ROOT_2])
    exact, kinks = partial(cases.fixed_waiting_cdf, 0.7, [1, ROOT_2]), [1, ROOT_2, 2, 1 + ROOT_2]
    assert_inverts(inverter, np.add.outer(kinks, [-0.1, 0.1]).ravel(), exact)
    assert_inverts(inverter, np.add.outer(kinks, NEAR).ravel(), exact, 1e-4)


def test_a_purely_atomic_law():
    inverter = cdf_inverter(cases.fixed_busy_period(0.95), [1])
    exact = partial(cases.fixed_busy_period_cdf, 0.95)
    assert_inverts(inverter, np.concatenate([2 + NEAR, [0.5, 1, 7, 30.5, 100]]), exact)
    # These steps are too fine to resolve, and must show in the error.
    assert_inverts(inverter, [1000, 1000.5, 3000, 3000.9], exact, 1e-4)


@pytest.mark.parametrize("other", [ROOT_2, 65 / 64])
@pytest.mark.parametrize("budget", [3000, 30_000])
def test_crowded_atoms(other, budget):
    transform = cases.geometric_sum(0.97, cases.fixed(1, other))
    inverter = cdf_inverter(transform, [1, other], budget=budget)
    times = np.concatenate([other + NEAR, np.geomspace(1, 300, 150)])
    assert_inverts(inverter, times, partial(cases.geometric_pair_sum_cdf, 0.97, [1, other]), 0.2)


@pytest.mark.parametrize("shape", [0.3, 10, 20, 100, 1000])
def test_sums_of_gammas_with_their_late_ripples(shape):
    term = laws.Gamma(shape, shape)
    inverter = cdf_inverter(cases.geometric_sum(0.97, term), cycles=term.cycles)
    exact = partial(cases.geometric_gamma_sum_cdf, 0.97, term)
    assert_inverts(inverter, np.geomspace(0.01, 500, 150), exact)


@pytest.mark.parametrize(("shape", "rate"), [(0.05, 1), (0.3, 1), (1.5, 1), (1, 1e6)])
@pytest.mark.parametrize("weight", [1, 1e-5])
def test_a_steep_rise_after_a_break(shape, rate, weight):
    law = laws.Gamma(shape, rate)
    inverter = cdf_inverter(
        lambda s: np.exp(-s) * (1 - weight + weight * law.transform(s)), [1], budget=10_000
    )

    def exact(time):
        return (time >= 1) * (1 - weight + weight * gammainc(shape, rate * max(time - 1, 0)))

    assert_inverts(inverter, 1 + NEAR, exact, math.inf)
    assert_inverts(inverter, [0.8, 1.25, 2, 3], exact)


def test_heavy_tails():
    times = np.concatenate([1 + NEAR, np.geomspace(0.1, 1e4, 30)])
    pareto = cdf_inverter(laws.Pareto(1.5, 1).transform, [1])
    assert_inverts(pareto, times, lambda t: max(1 - t**-1.5, 0))
    lognormal = cdf_inverter(laws.Lognormal(0, 1.5).transform)
    assert_inverts(lognormal, times, lambda t: ndtr(math.log(t) / 1.5))


def test_waiting_under_a_gamma_service_of_small_shape():
    def transform(s):
        return 0.25 / (s - 0.75 * (1 - (1 + s / 0.3) ** -0.3))

    def exact(time):
        with mp.workdps(30):
            return float(mp.invertlaplace(transform, time))

    assert_inverts(cdf_inverter(cases.waiting(0.75, laws.Gamma(0.3, 0.3))), [1e-4, 1, 50], exact)


def test_an_empirical_law():
    sample = np.random.default_rng(1).exponential(size=500)
    inverter = cdf_inverter(cases.fixed(*sample).transform, sample, budget=6000)
    assert_inverts(inverter, np.geomspace(0.05, 8, 200), lambda t: np.mean(sample <= t), 0.2)


def test_a_poisson_process_and_its_growing_mean():
    counts = np.arange(300)

    def transform(s):
        return np.column_stack([np.exp(-np.log(1 + s)[:, None] * (counts + 1)), s**-2])

    def exact(time):
        return np.append(np.exp(counts * math.log(time) - time - gammaln(counts + 1)), time)

    inverter = Inverter(transform, breaks=[], noise=1e-13, tolerance=1e-9)
    assert_inverts(inverter, [0.1, 0.9], exact)
    assert_inverts(inverter, [3, 50, 200], exact, 200e-9)


def test_noise_shows_in_the_error():
    random, clean = np.random.default_rng(2), cases.waiting(0.9, laws.Deterministic(1))
    inverter = cdf_inverter(
        lambda s: clean(s)[:, 0] * (1 + random.uniform(-1e-8, 1e-8, len(s))), [1], noise=1e-8
    )
    exact = partial(cases.fixed_waiting_cdf, 0.9, [1])
    assert_inverts(inverter, np.arange(0.5, 12, 0.25), exact, 1e-6)


def test_calls_share_evaluations_and_do_not_change_each_other():
    first, second = (cdf_inverter(cases.waiting(0.9, laws.Deterministic(1)), [1]) for _ in "ab")
    times = [0.6, 1, 2.5, 5, 30]
    together, spent = first.at(times)[0], first.evaluations
    apart = [second.at([time])[0][0] for time in reversed(times)][::-1]
    assert abs(together - apart).max() < 1e-13
    second.at(times)
    assert second.evaluations == spent


def test_the_budget_holds():
    inverter = cdf_inverter(cases.waiting(0.7, cases.fixed(1, ROOT_2)), [1, ROOT_2], budget=5000)
    inverter.at([1, ROOT_2, 2, 6])
    assert inverter.evaluations <= 5000


def test_a_transform_that_overflows_is_refused():
    with pytest.raises(UnsolvableError):
        cdf_inverter(lambda s: np.full(len(s), np.nan)).at([1])


@pytest.mark.parametrize(
    ("points", "step"),
    [([0.1, 0.3], 0.1), ([1 / 3, 0.5, 1.2], 1 / 30), ([1, 1.37], 0.01), ([1, ROOT_2], None)],
)
def test_lattices(points, step):
    assert Breaks(np.array(points)).step == (step and pytest.approx(step, rel=1e-15))
