"""Each distribution's Poisson weights, against numerical integration in 30 digits."""

import mpmath as mp
import numpy as np
import pytest

from queuemodels import distributions as laws

DENSITIES = {
    "gamma": (laws.Gamma(2.5, 3), lambda t: 3**2.5 * t**1.5 * mp.exp(-3 * t) / mp.gamma(2.5), 0),
    "lognormal": (laws.Lognormal(0.2, 0.7), lambda t: mp.npdf(mp.log(t), 0.2, 0.7) / t, 0),
    "weibull": (laws.Weibull(1.5, 1), lambda t: 1.5 * mp.sqrt(t) * mp.exp(-(t**1.5)), 0),
    "pareto": (laws.Pareto(4.5, 0.5), lambda t: 4.5 * 0.5**4.5 / t**5.5, 0.5),
    "phase type": (
        laws.PhaseType(np.array([1.0, 0]), np.array([[-1.0, 1], [0, -2]]), slotted=False),
        lambda t: 2 * (mp.exp(-t) - mp.exp(-2 * t)),
        0,
    ),
}


@pytest.mark.parametrize("name", DENSITIES)
def test_poisson_weights(name):
    law, density, low = DENSITIES[name]
    weights = law.poisson_weights(1.3, 9)
    for k in (0, 1, 8):
        exact = mp.quad(
            lambda t, k=k: density(t) * mp.exp(-1.3 * t) * (1.3 * t) ** k / mp.fac(k),
            [low, 1, 3, 10, 30, 100],
        )
        assert weights[k] == pytest.approx(float(exact), rel=1e-12)


@pytest.mark.parametrize("name", DENSITIES)
def test_weights_and_excess_make_up_the_mean(name):
    law, count = DENSITIES[name][0], 12
    weights, excess = law.poisson_weights(2.0, count), law.poisson_excess(2.0, count)
    assert weights.sum() + excess[0] == pytest.approx(1, rel=1e-13)
    mean = weights @ np.arange(count) + count * excess[0] + excess[1]
    assert mean == pytest.approx(2 * law.mean, rel=1e-13)
