"""Distributions with all their probability on separate values."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions.base import PhaseForm, Quadrature, support_length
from queuemodels.numerics.exponentials import AtomSum, mean_decay
from queuemodels.numerics.poisson import poisson_pmf, spread


class Atomic(Quadrature):
    is_atomic = True

    @property
    @abstractmethod
    def support(self) -> tuple[Array, Array]:
        """The values, increasing, and their positive probabilities."""

    def moment(self, order: int) -> float:
        return self.moment_past(order, -1.0)

    def moment_past(self, order: int, time: float) -> float:
        values, probabilities = self.support
        return float(np.sum(probabilities * values**order, where=values > time))

    def nodes(self, rate: float, until: float) -> tuple[Array, Array]:
        values, probabilities = self.support
        return values[values <= until], probabilities[values <= until]

    @property
    def at_zero(self) -> float:
        values, probabilities = self.support
        return float(probabilities[values == 0].sum())

    @property
    def breaks(self) -> Array:
        values = self.support[0]
        return values[values > 0]

    @cached_property
    def _atom_sum(self) -> AtomSum:
        return AtomSum(*self.support)

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        return self._atom_sum(s, tail=tail)


class Bounded(Atomic):
    """Finitely many values."""

    def horizon(self, negligible: float) -> float:
        return float(self.support[0][-1])

    def pmf(self, negligible: float) -> Array:
        values, probabilities = self.support
        table = np.zeros(support_length(values[-1]))
        table[np.rint(values).astype(int)] = probabilities
        return table

    def phase_count(self, *, slotted: bool) -> int:
        return round(self.horizon(0.0)) if slotted else 0

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        if not slotted:
            return None
        # The phase is the number of slots left.
        initial = self.pmf(0.0)[1:]
        return PhaseForm(initial, np.eye(len(initial), k=-1), np.eye(1, len(initial))[0])


class Unbounded(Atomic):
    """Whole numbers with a light tail, given by `pmf`."""

    @cached_property
    def support(self) -> tuple[Array, Array]:
        table = self.pmf(1e-30)
        values = np.flatnonzero(table)
        return values.astype(float), table[values]


@dataclass(frozen=True)
class Deterministic(Bounded):
    value: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return np.full(size, float(self.value))

    def moment(self, order: int) -> float:
        return float(self.value) ** order

    @property
    def support(self) -> tuple[Array, Array]:
        return np.array([float(self.value)]), np.ones(1)


@dataclass(frozen=True, eq=False)
class Discrete(Bounded):
    """Values in any order, which may repeat."""

    values: Array
    probabilities: Array

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return self.support[0][np.searchsorted(self._cuts, rng.random(size), side="right")]

    @cached_property
    def _cuts(self) -> Array:
        return np.cumsum(self.support[1])[:-1]

    @cached_property
    def support(self) -> tuple[Array, Array]:
        values, places = np.unique(np.asarray(self.values, dtype=float), return_inverse=True)
        probabilities = np.bincount(places, weights=self.probabilities)
        return values[probabilities > 0], probabilities[probabilities > 0]


@dataclass(frozen=True)
class Geometric(Unbounded):
    """P(k) = p (1 − p)^(k − 1) for k = 1, 2, …"""

    p: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return rng.geometric(self.p, size).astype(float)

    def moment(self, order: int) -> float:
        # The numerator is an Eulerian polynomial in 1 − p.
        eulerian = [
            sum((-1) ** j * math.comb(order + 1, j) * (k + 1 - j) ** order for j in range(k + 1))
            for k in range(max(order, 1))
        ]
        return math.fsum(c * (1 - self.p) ** k for k, c in enumerate(eulerian)) / self.p**order

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        decay = np.exp(-s)
        numerator = mean_decay(s) if tail else self.p * decay
        return np.asarray(numerator / (self.p * decay - np.expm1(-s)))

    def horizon(self, negligible: float) -> float:
        return 1.0 if self.p == 1 else math.ceil(math.log(negligible) / math.log1p(-self.p))

    def pmf(self, negligible: float) -> Array:
        table = np.zeros(support_length(self.horizon(negligible)))
        decay = math.log1p(-self.p) if self.p < 1 else 0.0
        table[1:] = self.p * np.exp(decay * np.arange(len(table) - 1))
        return table

    def phase_count(self, *, slotted: bool) -> int:
        return int(slotted)

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        form = PhaseForm(np.ones(1), np.array([[1.0 - self.p]]), np.array([float(self.p)]))
        return form if slotted else None


@dataclass(frozen=True)
class Poisson(Unbounded):
    expected: float

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        return rng.poisson(self.expected, size).astype(float)

    def horizon(self, negligible: float) -> float:
        return math.ceil(self.expected + spread(self.expected, -math.log(negligible)))

    def pmf(self, negligible: float) -> Array:
        counts = np.arange(float(support_length(self.horizon(negligible))))
        return poisson_pmf(counts, np.array(float(self.expected)))
