"""Phase-type service: mixtures of Erlangs by EM (Thümmler, Buchholz and Telek, 2006)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincc

from queuemodels.arrays import Array
from queuemodels.fitting.em import erlang_log_density, normalised
from queuemodels.fitting.histogram import Histogram

_FASTEST = 200.0
"""The highest rate of a phase, where the mean is 1."""
_ITERATIONS = 200
_ORDERS = (1, 2, 3, 4, 6, 9, 14, 20)


@dataclass(frozen=True, eq=False)
class ErlangMixture:
    orders: Array
    weights: Array
    means: Array

    def tail(self, times: Array) -> Array:
        stages = np.outer(times, self.orders / self.means)
        return np.asarray(gammaincc(self.orders, stages) @ self.weights)

    @property
    def variability(self) -> float:
        return float(self.weights @ (self.means**2 * (1 + 1 / self.orders)) - 1)

    def stretched(self, power: float) -> "ErlangMixture":
        """With the branches' means further apart or closer, and a mean of 1."""
        means = np.maximum(self.means**power, self.orders / _FASTEST)
        return replace(self, means=means / (self.weights @ means))


def mixtures(histogram: Histogram, most_phases: int) -> Iterator[ErlangMixture]:
    """Each has the data's mean and, where its shape allows, their variance."""
    for branches in (2, 3, 4):
        shapes = [
            ordered
            for orders in combinations_with_replacement(_ORDERS[: 12 - 2 * branches], branches)
            for ordered in dict.fromkeys((orders, orders[::-1]))
            if sum(orders) <= most_phases
        ]
        if shapes:
            for mixture in _likeliest(histogram, np.array(shapes)):
                yield _with_variability(mixture, histogram.second_moment - 1)


def _likeliest(histogram: Histogram, orders: Array) -> Iterator[ErlangMixture]:
    """All the shapes at once. Arrays go by bin, then shape, then branch."""
    seen = histogram.counts > 0
    shares = normalised(histogram.counts[seen])
    times = np.maximum(histogram.centres[seen], histogram.edges[0] / 2)
    shortest = times[np.searchsorted(np.cumsum(shares), 0.2)]
    spaced = np.geomspace(shortest, max(times[-1] / 3, 1.2), orders.shape[1])
    means, weights = np.tile(spaced, (len(orders), 1)), normalised(np.ones(orders.shape))
    for _ in range(_ITERATIONS):
        logs = erlang_log_density(times[:, None, None], orders, means) + np.log(weights)
        posterior = normalised(np.exp(np.maximum(logs - logs.max(axis=2, keepdims=True), -200)))
        weights = np.tensordot(shares, posterior, 1)
        means = np.maximum(np.tensordot(shares * times, posterior, 1) / weights, orders / _FASTEST)
    return map(ErlangMixture, orders, weights, means)


def _with_variability(mixture: ErlangMixture, variability: float) -> ErlangMixture:
    def excess(power: float) -> float:
        return mixture.stretched(power).variability - variability

    return mixture.stretched(brentq(excess, 0, 3) if excess(0) < 0 < excess(3) else 1)
