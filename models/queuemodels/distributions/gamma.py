"""The gamma distribution, of which the exponential and the Erlang are cases."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions.base import EXCESS_ORDERS, Distribution, PhaseForm, excess_over
from queuemodels.numerics.exponentials import log_one_plus
from queuemodels.numerics.poisson import log_poisson_pmf


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    rate: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return rng.standard_gamma(self.shape, size) / self.rate

    def moment(self, order: int) -> float:
        return math.prod((self.shape + k) / self.rate for k in range(order))

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        exponent = -self.shape * log_one_plus(s / self.rate)
        return np.asarray(-np.expm1(exponent) / s if tail else np.exp(exponent))

    def horizon(self, negligible: float) -> float:
        depth = -math.log(negligible)
        return (self.shape + math.sqrt(2 * depth * self.shape) + depth) / self.rate

    def poisson_weights(self, rate: float, count: int) -> Array:
        # The negative binomial, as a ratio of Poisson terms that are each computed accurately.
        events = np.arange(float(count))
        trials = events + self.shape
        logs = (
            log_poisson_pmf(events, trials * (rate / (rate + self.rate)))
            + log_poisson_pmf(np.array([self.shape]), trials * (self.rate / (rate + self.rate)))
            - log_poisson_pmf(trials, trials)
        )
        return np.asarray(self.shape / trials * np.exp(logs))

    def discounted_weights(self, rate: float, count: int, s: Array) -> Array:
        first = np.exp(-self.shape * log_one_plus((s + rate) / self.rate))
        if abs(first).min() > 1e-200:
            ticks = np.arange(1.0, count)
            ratios = np.outer(rate / (self.rate + rate + s), (ticks - 1 + self.shape) / ticks)
            return np.cumprod(np.column_stack([first, ratios]), axis=1)
        kept = -log_one_plus(s / (self.rate + rate))
        trials = np.arange(count) + self.shape
        return np.asarray(self.poisson_weights(rate, count) * np.exp(np.outer(kept, trials)))

    def poisson_excess(self, rate: float, count: int) -> Array:
        from scipy.special import betaincc

        orders = np.arange(EXCESS_ORDERS)
        whole = [rate**r * self.moment(r) / math.factorial(r) for r in range(EXCESS_ORDERS)]
        shares = betaincc(self.shape + orders, count - orders, self.rate / (rate + self.rate))
        return excess_over(np.array(whole) * shares, count)

    def phase_count(self, *, slotted: bool) -> int:
        phases = round(self.shape)
        return phases if not slotted and math.isclose(phases, self.shape, rel_tol=1e-15) else 0

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        phases = self.phase_count(slotted=slotted)
        if not phases:
            return None
        identity = np.eye(phases)
        matrix = self.rate * (np.eye(phases, k=1) - identity)
        return PhaseForm(identity[0], matrix, self.rate * identity[-1])
