"""What every distribution offers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError
from queuemodels.numerics.circle import Circle
from queuemodels.numerics.exponentials import decays
from queuemodels.numerics.jets import ORDERS, binomials, jet_shifted
from queuemodels.numerics.poisson import mean_past, poisson_mixture, poisson_pmf, spread

_FADED = 40.0
MAX_WHOLE_VALUE = 2**22
EXCESS_ORDERS = ORDERS + 1
_NARROW_CV = 0.3


@dataclass(frozen=True, eq=False)
class PhaseForm:
    """The time until a chain exits. `matrix` holds rates or, in slots, probabilities."""

    initial: Array
    matrix: Array
    exits: Array


class Distribution(ABC):
    """A distribution on the non-negative numbers.

    Uniformization sees a time X through K, the number of events of a Poisson process during it.
    """

    @abstractmethod
    def moment(self, order: int) -> float:
        """A raw moment, which may be infinite."""

    @property
    def mean(self) -> float:
        return self.moment(1)

    @abstractmethod
    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        """Independent draws, as floats."""

    def transform(self, s: Array | complex) -> Array:
        """E e^(−sX), for complex s of any shape with Re s ≥ 0."""
        return self._at(s, 1.0, tail=False)

    def tail_transform(self, s: Array | complex) -> Array:
        """(1 − E e^(−sX)) / s, the transform of P(X > t), without cancellation."""
        return self._at(s, self.mean, tail=True)

    def _at(self, s: Array | complex, at_zero: float, *, tail: bool) -> Array:
        points = np.asarray(s, dtype=complex)
        values = np.full(points.shape, at_zero, dtype=complex)
        values[points != 0] = self._laplace(points[points != 0], tail=tail)
        return values

    @abstractmethod
    def _laplace(self, s: Array, *, tail: bool) -> Array:
        """Either transform, on a flat complex array that does not hold 0."""

    @property
    def at_zero(self) -> float:
        """P(X = 0)."""
        return 0.0

    @property
    def breaks(self) -> Array:
        """The positive points where the cdf is not smooth, increasing."""
        return np.zeros(0)

    @property
    def cycles(self) -> Array:
        """Where the density has a peak so narrow that long sums of such times still ripple."""
        is_narrow = self.moment(2) < (1 + _NARROW_CV**2) * self.mean * self.mean
        return np.array([self.mean] if is_narrow and len(self.breaks) != 1 else [])

    @abstractmethod
    def horizon(self, negligible: float) -> float:
        """A value that is exceeded with a probability of at most `negligible`."""

    @abstractmethod
    def poisson_weights(self, rate: float, count: int) -> Array:
        """P(K = k) for k < count."""

    def discounted_weights(self, rate: float, count: int, s: Array) -> Array:
        """E[e^(−sX); K = k] by point and k < count, for Re s > 0."""
        circle = Circle.for_terms(count)
        return circle.coefficients(self.transform(s[:, None] + rate * (1 - circle.points)))

    @abstractmethod
    def poisson_excess(self, rate: float, count: int) -> Array:
        """E[C(K − count, r); K ≥ count] for r < EXCESS_ORDERS; meaningless where infinite."""

    def pmf(self, negligible: float) -> Array:
        """The probabilities of 0, 1, 2, … up to the horizon; for whole-number distributions."""
        raise TypeError(f"{type(self).__name__} is not a whole-number distribution")

    def phase_count(self, *, slotted: bool) -> int:
        """The size of the phase-type form, or 0 where there is none."""
        return 0

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        """The exact phase-type form, where there is one."""
        return None


class Quadrature(Distribution):
    """A distribution whose expectations are sums over nodes."""

    is_atomic = False

    @abstractmethod
    def nodes(self, rate: float, until: float) -> tuple[Array, Array]:
        """Increasing times up to `until` and their weights, fine enough for Poisson(rate X)."""

    @abstractmethod
    def moment_past(self, order: int, time: float) -> float:
        """E[X^order; X > time]."""

    def poisson_weights(self, rate: float, count: int) -> Array:
        times, weights = self.nodes(rate, mean_past(count) / rate)
        return poisson_mixture(rate * times, weights, count)

    def discounted_weights(self, rate: float, count: int, s: Array) -> Array:
        until = min(mean_past(count) / rate, _FADED / s.real.min(), self.horizon(1e-18))
        turns = until * float(abs(s).max())
        if turns > 1000 * count + 20_000 and not self.is_atomic:
            return super().discounted_weights(rate, count, s)
        # The nodes for a higher rate are close enough to follow the oscillation too.
        times, weights = self.nodes(max(rate, turns * float(abs(s).max()) / 25), until)
        total = np.zeros((len(s), count), complex)
        chunk = max(2**20 // max(len(s), count), 1)
        for start in range(0, len(times), chunk):
            some = slice(start, start + chunk)
            kernel = weights[some, None] * poisson_pmf(
                np.arange(float(count)), rate * times[some, None]
            )
            total += decays(s, times[some]) @ kernel
        return total

    def poisson_excess(self, rate: float, count: int) -> Array:
        far = mean_past(count)
        times, weights = self.nodes(rate, far / rate)
        near = rate * times > count - spread(count)
        overshoot = poisson_mixture(rate * times[near], weights[near], int(far + spread(far)))[
            count:
        ]
        distant = [
            rate**order * self.moment_past(order, far / rate) / math.factorial(order)
            for order in range(EXCESS_ORDERS)
        ]
        table = binomials(np.arange(float(len(overshoot))), EXCESS_ORDERS)
        return np.asarray(table @ overshoot + excess_over(np.array(distant), count))


def excess_over(binomial_moments: Array, count: int) -> Array:
    """The binomial moments of K − count from those of K."""
    return jet_shifted(np.where(np.isfinite(binomial_moments), binomial_moments, 0.0), -count)


def support_length(largest: float) -> int:
    """The length of a pmf that runs from 0 to `largest`."""
    if largest > MAX_WHOLE_VALUE:
        raise LimitError(
            f"a whole-number distribution reaches {largest:,.0f}; the limit is {MAX_WHOLE_VALUE:,}"
        )
    return int(largest) + 1
