"""A random choice among distributions."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions.base import Distribution, PhaseForm


@dataclass(frozen=True)
class Mixture(Distribution):
    weights: tuple[float, ...]
    components: tuple[Distribution, ...]

    @property
    def _choices(self) -> list[tuple[float, Distribution]]:
        return [pair for pair in zip(self.weights, self.components, strict=True) if pair[0] > 0]

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        weights, components = zip(*self._choices, strict=True)
        counts = rng.multinomial(size, np.array(weights) / math.fsum(weights))
        draws = [each.sample(rng, count) for each, count in zip(components, counts, strict=True)]
        return rng.permutation(np.concatenate(draws))

    def moment(self, order: int) -> float:
        return math.fsum(weight * each.moment(order) for weight, each in self._choices)

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        return np.asarray(sum(w * each._laplace(s, tail=tail) for w, each in self._choices))

    @property
    def at_zero(self) -> float:
        return math.fsum(weight * each.at_zero for weight, each in self._choices)

    @property
    def breaks(self) -> Array:
        return np.unique(np.concatenate([each.breaks for _, each in self._choices]))

    @property
    def cycles(self) -> Array:
        return np.unique(np.concatenate([each.cycles for _, each in self._choices]))

    def horizon(self, negligible: float) -> float:
        return max(each.horizon(negligible) for _, each in self._choices)

    def poisson_weights(self, rate: float, count: int) -> Array:
        return np.asarray(sum(w * each.poisson_weights(rate, count) for w, each in self._choices))

    def discounted_weights(self, rate: float, count: int, s: Array) -> Array:
        parts = (w * each.discounted_weights(rate, count, s) for w, each in self._choices)
        return np.asarray(sum(parts))

    def poisson_excess(self, rate: float, count: int) -> Array:
        return np.asarray(sum(w * each.poisson_excess(rate, count) for w, each in self._choices))

    def pmf(self, negligible: float) -> Array:
        tables = [weight * each.pmf(negligible) for weight, each in self._choices]
        total = np.zeros(max(map(len, tables)))
        for table in tables:
            total[: len(table)] += table
        return total

    def phase_count(self, *, slotted: bool) -> int:
        counts = [each.phase_count(slotted=slotted) for _, each in self._choices]
        return sum(counts) if all(counts) else 0

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        size = self.phase_count(slotted=slotted)
        initial, matrix, exits = np.zeros(size), np.zeros((size, size)), np.zeros(size)
        start = 0
        for weight, each in self._choices:
            form = each.phase_type(slotted=slotted) if size else None
            if form is None:
                return None
            block = slice(start, start + len(form.initial))
            initial[block] = weight * form.initial
            matrix[block, block], exits[block] = form.matrix, form.exits
            start = block.stop
        return PhaseForm(initial, matrix, exits)
