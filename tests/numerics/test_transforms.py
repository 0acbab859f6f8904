"""Each distribution's Laplace transform, against closed forms and integration in mpmath."""

import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest

from queuemodels import distributions as laws


def lognormal(mu, sigma):
    def transform(s):
        # Along a path turned towards the one on which e^(−sx) does not oscillate.
        turn = 1j * max(-2.0, min(2.0, mp.arg(s) / sigma))

        def integrand(z):
            return mp.exp(-((z - turn) ** 2) / 2 - s * mp.exp(mu + sigma * (z - turn)))

        return mp.fsum(map(integrand, mp.linspace(-14, 14, 449))) / 16 / mp.sqrt(2 * mp.pi)

    return laws.Lognormal(mu, sigma), transform


def pareto(shape):
    return laws.Pareto(shape, 0.5), lambda s: shape * mp.expint(mp.mpf(shape) + 1, s / 2)


def erlang(phases):
    generator = phases * (np.eye(phases, k=-1) - np.eye(phases))
    law = laws.PhaseType(np.eye(phases)[-1], generator, slotted=False)
    return law, lambda s: (1 + s / phases) ** -phases


def scaled_erfc(z):
    return mp.sqrt(mp.pi) * z * mp.exp(z * z) * mp.erfc(z)


LAWS = {
    "gamma": (laws.Gamma(0.3, 2), lambda s: (1 + s / 2) ** -mp.mpf(0.3)),
    "deterministic": (laws.Deterministic(2), lambda s: mp.exp(-2 * s)),
    "uniform": (laws.Uniform(1, 2), lambda s: (mp.exp(-s) - mp.exp(-2 * s)) / s),
    "geometric": (laws.Geometric(0.25), lambda s: 1 / (4 * mp.exp(s) - 3)),
    "lognormal": lognormal(0.25, 1.0),
    "narrow lognormal": lognormal(0.0, 2**-5),
    "weibull 1/2": (laws.Weibull(0.5, 1), lambda s: scaled_erfc(1 / (2 * mp.sqrt(s)))),
    "weibull 2": (laws.Weibull(2, 1), lambda s: 1 - scaled_erfc(s / 2)),
    "pareto without a mean": pareto(0.75),
    "pareto with barely one": pareto(1.03125),
    "pareto": pareto(2.5),
    "narrow pareto": pareto(40.5),
    "defective": erlang(3),
    "large and defective": erlang(40),
    "mixture": (
        laws.Mixture((0.25, 0.75), (laws.Deterministic(1), laws.Gamma(1, 1))),
        lambda s: mp.exp(-s) / 4 + 0.75 / (1 + s),
    ),
}
POINTS = np.array([[1e-9j, 1e-4, 0.02 - 0.3j, 1j], [2.5, 6.125j, 1 - 40j, 1e9j]])


@pytest.mark.parametrize("name", LAWS)
def test_transforms(name):
    law, exact = LAWS[name]
    both = law.transform(POINTS), law.tail_transform(POINTS)
    assert both[0].shape == both[1].shape == POINTS.shape
    with mp.workdps(32):
        for s, value, tail in zip(POINTS.flat, both[0].flat, both[1].flat, strict=True):
            expected = exact(mp.mpc(s))
            assert abs(value - expected) < 2e-15, s
            assert abs(tail * s / (1 - expected) - 1) < 4e-15, s
    assert (law.transform(0), law.tail_transform(0)) == (1, law.mean)


def test_a_narrow_weibull():
    for s in (0.5j, 2 + 30j):
        exact = mp.quad(
            lambda t, s=s: 20 * t**19 * mp.exp(-(t**20) - s * t), mp.linspace(0, 1.4, 15)
        )
        assert abs(laws.Weibull(20, 1).transform(s) - exact) < 2e-15


def test_many_atoms():
    count = 2**17
    law = laws.Discrete(np.arange(1, count + 1) / count, np.full(count, 1 / count))
    points = np.array([1e-9j, 0.5, 3 + 40j, -900j, 2.0**18 * 1j])
    with mp.workdps(32):
        for s in points:
            exact = -mp.expm1(-mp.mpc(s)) / mp.expm1(mp.mpc(s) / count) / count
            assert abs(law.transform(s) - exact) < 2e-15
            assert abs(law.tail_transform(s) * s / (1 - exact) - 1) < 4e-15


def test_breaks():
    parts = laws.Uniform(0, 2), laws.Pareto(3, 0.5), laws.Deterministic(2), erlang(2)[0]
    assert laws.Mixture((0.25,) * 4, parts).breaks.tolist() == [0.5, 2]
    assert laws.Discrete(np.array([3.0, 0, 1]), np.array([0.5, 0.5, 0])).breaks.tolist() == [3]


def test_cycles_are_the_narrow_peaks():
    parts = laws.Gamma(100, 50), laws.Gamma(2, 1), laws.Deterministic(3), laws.Pareto(0.5, 1)
    assert laws.Mixture((0.25,) * 4, parts).cycles.tolist() == [2]


def test_common_transforms_do_without_scipy():
    script = (
        "import sys; from queuemodels.distributions import *\n"
        "for law in Gamma(2, 1), Deterministic(1), Uniform(0, 1), Lognormal(0, 1):\n"
        "    law.transform(1j), law.tail_transform(1j)\n"
        "assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
