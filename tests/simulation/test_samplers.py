"""Samples against each distribution's own moments and transform."""

import numpy as np
import pytest

from queuemodels import distributions as d

SIZE = 100_000
CYCLIC = np.array([[-3.0, 2.0, 0.0], [0.5, -1.0, 0.25], [1.0, 0.0, -4.0]])


@pytest.mark.parametrize(
    "law",
    [
        d.Deterministic(2.5),
        d.Discrete(np.array([3.0, 0.0, 3.0, 1.5, 9.0]), np.array([0.2, 0.1, 0.3, 0.4, 0.0])),
        d.Geometric(0.3),
        d.Poisson(2.5),
        d.Gamma(0.4, 2.0),
        d.Uniform(1.0, 4.0),
        d.Lognormal(0.2, 0.5),
        d.Weibull(1.7, 2.0),
        d.Pareto(9.0, 2.0),
        d.Mixture((0.3, 0.0, 0.7), (d.Deterministic(4), d.Geometric(0.1), d.Gamma(2, 3))),
        d.PhaseType(np.array([0.6, 0.0, 0.4]), CYCLIC, slotted=False),
        d.PhaseType(np.array([0.6, 0.0, 0.4]), np.eye(3) + CYCLIC / 4, slotted=True),
    ],
    ids=lambda law: type(law).__name__,
)
def test_samples_have_the_moments_and_the_transform(law):
    # The first half alone, so that draws which come grouped by component would show.
    draws = law.sample(np.random.default_rng(1), 2 * SIZE)[:SIZE]
    pairs = [(draws**order, law.moment(order)) for order in (1, 2, 3)]
    for values, expected in [*pairs, (np.exp(-draws), law.transform(1.0).real)]:
        assert abs(values.mean() - expected) <= 4 * values.std() / SIZE**0.5 + 1e-12
    assert law.sample(np.random.default_rng(1), 0).shape == (0,)
