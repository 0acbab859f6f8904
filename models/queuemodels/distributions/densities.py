"""Densities with no closed-form transform, integrated by Gauss-Legendre panels.

Each is integrated in a variable u in which it is smooth. The panels are the density's own, cut
again wherever they are wider than the Poisson kernel.

A transform is integrated along a ray turned into the complex plane, on which e^(−sx) decays before
it can oscillate, so that one trapezoidal rule in log x serves every s.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions.base import Quadrature
from queuemodels.numerics.exponentials import log_one_plus, mean_decay, ramp_decay, ray_sum

_LARGEST_LOG = 700.0
_DEPTH = 40.0
"""A ray's rule leaves out e^−_DEPTH."""
_FRACTION_FROM, _FRACTION_TERMS = 3.0, 90


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    points, weights = np.polynomial.legendre.leggauss(20)
    return (points + 1) / 2, weights / 2


def panel_rule(edges: Array) -> tuple[Array, Array]:
    """The nodes and weights of a Gauss-Legendre rule on each interval between the edges."""
    points, weights = _gauss_legendre()
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * points).ravel(), (widths * weights).ravel()


def _exp(exponent: float) -> float:
    return math.exp(min(exponent, _LARGEST_LOG))


def _spaced(low: float, high: float, width: float) -> Array:
    return np.linspace(low, high, max(math.ceil((high - low) / width), 1) + 1)


def _ray(low: float, high: float, turn: float) -> tuple[Array, float]:
    """The nodes, `turn` below the real axis, and step of a rule for a strip of that half-width."""
    # A step of few bits keeps the nodes exactly equidistant.
    fraction, exponent = math.frexp(2 * math.pi * turn / _DEPTH)
    step = math.ldexp(math.floor(64 * fraction), exponent - 6)
    return step * np.arange(math.floor(low / step), math.ceil(high / step)) - 1j * turn, step


def _exponential_integral(order: float, z: Array) -> Array:
    """∫ e^(−zx) x^−order dx over x > 1, by its continued fraction, for |z| ≥ _FRACTION_FROM."""
    rest = np.zeros_like(z)
    for k in range(_FRACTION_TERMS, 0, -1):
        rest = k * (order + k - 1) / (z + (order + 2 * k) - rest)
    return np.asarray(np.exp(-z) / (z + order - rest))


def _exponential_integral_on_ray(order: float, z: Array) -> Array:
    """The same for any z but 0, in the variable log(x − 1)."""
    damped = math.log(2 * _DEPTH) - math.log(abs(z).min(initial=1.0))
    decayed = 1 + _DEPTH / (order - 1) if order > 1 else math.inf
    logs, step = _ray(-_DEPTH - math.log1p(order), min(damped, decayed), math.pi / 4)
    excess = np.exp(logs)
    weights = step * excess * np.exp(-order * log_one_plus(excess))
    return np.asarray(np.exp(-z) * ray_sum(z, excess, weights, tail=False))


class Density(Quadrature):
    @abstractmethod
    def _variable(self, times: Array) -> Array: ...

    @abstractmethod
    def _time(self, variable: Array) -> Array: ...

    @abstractmethod
    def _density(self, variable: Array) -> Array:
        """The density of the variable."""

    @abstractmethod
    def _edges(self) -> Array:
        """Panels in the variable that cover all but a negligible part of every finite moment."""

    def nodes(self, rate: float, until: float) -> tuple[Array, Array]:
        own = self._edges()
        top = min(own[-1], float(self._variable(np.array(until))))
        kernel = self._variable(np.arange(1.0, math.sqrt(rate * until), 2.0) ** 2 / rate)
        edges = np.unique(np.concatenate([own, kernel, [top]]))
        variable, weights = panel_rule(edges[(edges >= own[0]) & (edges <= top)])
        return self._time(variable), weights * self._density(variable)


@dataclass(frozen=True)
class Uniform(Density):
    low: float
    high: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return rng.uniform(self.low, self.high, size)

    def moment(self, order: int) -> float:
        return self.moment_past(order, self.low)

    def moment_past(self, order: int, time: float) -> float:
        start = min(max(time, self.low), self.high)
        powers = math.fsum(start**k * self.high ** (order - k) for k in range(order + 1))
        return powers / (order + 1) * (self.high - start) / (self.high - self.low)

    def horizon(self, negligible: float) -> float:
        return self.high

    @property
    def breaks(self) -> Array:
        return np.array([end for end in (self.low, self.high) if end > 0], dtype=float)

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        width, delay = self.high - self.low, np.exp(-s * self.low)
        if not tail:
            return np.asarray(delay * mean_decay(s * width))
        before = self.low * mean_decay(s * self.low)
        return np.asarray(before + delay * width * ramp_decay(s * width))

    def _variable(self, times: Array) -> Array:
        return (times - self.low) / (self.high - self.low)

    def _time(self, variable: Array) -> Array:
        return self.low + variable * (self.high - self.low)

    def _density(self, variable: Array) -> Array:
        return np.ones_like(variable)

    def _edges(self) -> Array:
        return np.array([0.0, 1.0])


@dataclass(frozen=True)
class Lognormal(Density):
    mu: float
    sigma: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return rng.lognormal(self.mu, self.sigma, size)

    def moment(self, order: int) -> float:
        return _exp(order * self.mu + (order * self.sigma) ** 2 / 2)

    def moment_past(self, order: int, time: float) -> float:
        score = (math.log(time) - self.mu) / self.sigma - order * self.sigma
        return self.moment(order) * math.erfc(score / math.sqrt(2)) / 2

    def horizon(self, negligible: float) -> float:
        return _exp(self.mu + self.sigma * math.sqrt(-2 * math.log(negligible)))

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        # The density grows by e^(turn² / 2) off the axis, which limits a narrow one's turn.
        scores, step = _ray(-9.0, 9.0 + self.sigma, min(1.0, math.pi / 4 / self.sigma))
        return ray_sum(s, self._time(scores), step * self._density(scores), tail=tail)

    def _variable(self, times: Array) -> Array:
        return np.asarray((np.log(times) - self.mu) / self.sigma)

    def _time(self, variable: Array) -> Array:
        return np.asarray(np.exp(self.mu + self.sigma * variable))

    def _density(self, variable: Array) -> Array:
        return np.asarray(np.exp(-(variable**2) / 2) / math.sqrt(2 * math.pi))

    def _edges(self) -> Array:
        return _spaced(-11.0, 12.0 + 5 * self.sigma, min(2.0, 1.5 / self.sigma))


@dataclass(frozen=True)
class Weibull(Density):
    shape: float
    scale: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return self.scale * rng.weibull(self.shape, size)

    def moment(self, order: int) -> float:
        if order / self.shape < 170:
            return self.scale**order * math.gamma(1 + order / self.shape)
        return _exp(order * math.log(self.scale) + math.lgamma(1 + order / self.shape))

    def moment_past(self, order: int, time: float) -> float:
        from scipy.special import gammaincc

        hazard = _exp(self.shape * math.log(time / self.scale))
        return self.moment(order) * float(gammaincc(1 + order / self.shape, hazard))

    def horizon(self, negligible: float) -> float:
        return _exp(math.log(self.scale) + math.log(-math.log(negligible)) / self.shape)

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        top = math.log(2 * _DEPTH + 4 / self.shape)
        variable, step = _ray(-_DEPTH, top, math.pi / 4 * min(1.0, self.shape))
        return ray_sum(s, self._time(variable), step * self._density(variable), tail=tail)

    def _variable(self, times: Array) -> Array:
        return np.asarray(self.shape * np.log(times / self.scale))

    def _time(self, variable: Array) -> Array:
        return np.asarray(self.scale * np.exp(variable / self.shape))

    def _density(self, variable: Array) -> Array:
        return np.asarray(np.exp(variable - np.exp(variable)))

    def _edges(self) -> Array:
        width = 1.5 * self.shape
        rising, falling = _spaced(-56.0, 0.0, min(2.0, width)), _spaced(0.0, 6.6, min(0.3, width))
        return np.concatenate([rising[:-1], falling])


@dataclass(frozen=True)
class Pareto(Density):
    shape: float
    minimum: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return self.minimum * (1 + rng.pareto(self.shape, size))

    def moment(self, order: int) -> float:
        return self.moment_past(order, self.minimum)

    def moment_past(self, order: int, time: float) -> float:
        if order >= self.shape:
            return math.inf
        start = max(time, self.minimum)
        survival = math.pow(self.minimum / start, self.shape)
        return survival * start**order * self.shape / (self.shape - order)

    def horizon(self, negligible: float) -> float:
        return _exp(math.log(self.minimum) - math.log(negligible) / self.shape)

    @property
    def breaks(self) -> Array:
        return np.array([float(self.minimum)])

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        z = s * self.minimum
        far = abs(z) >= _FRACTION_FROM
        # The tail beyond the minimum, or the whole density, is a power of x.
        order = self.shape if tail else self.shape + 1
        integral = np.empty_like(z)
        integral[far] = _exponential_integral(order, z[far])
        integral[~far] = _exponential_integral_on_ray(order, z[~far])
        return self.minimum * (mean_decay(z) + integral) if tail else self.shape * integral

    def _variable(self, times: Array) -> Array:
        return np.asarray(np.log(times / self.minimum))

    def _time(self, variable: Array) -> Array:
        return np.asarray(self.minimum * np.exp(variable))

    def _density(self, variable: Array) -> Array:
        return np.asarray(self.shape * np.exp(-self.shape * variable))

    def _edges(self) -> Array:
        return _spaced(0.0, min(100.0, _LARGEST_LOG / self.shape), min(1.5, 8 / self.shape))
