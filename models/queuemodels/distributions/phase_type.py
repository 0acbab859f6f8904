"""The time until a Markov chain exits, in continuous time or in steps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions.atomic import Unbounded
from queuemodels.distributions.base import EXCESS_ORDERS, PhaseForm, support_length
from queuemodels.numerics.exponentials import in_chunks
from queuemodels.numerics.markov import occupation
from queuemodels.numerics.poisson import mean_past

_MOST_PHASES_BY_LU = 24


@dataclass(frozen=True, eq=False)
class PhaseType(Unbounded):
    """`matrix` is a generator or, where `slotted`, a matrix of transition probabilities."""

    initial: Array
    matrix: Array
    slotted: bool

    @cached_property
    def _exits(self) -> Array:
        exits = float(self.slotted) - self.matrix.sum(axis=1)
        # A row that sums to 0 or 1 on paper has no exit, whatever its rounding says.
        return np.where(exits > 2 * EPSILON * abs(self.matrix).sum(axis=1), exits, 0.0)

    @cached_property
    def _occupation(self) -> Array:
        return occupation(self.matrix, self._exits)

    def sample(self, rng: "np.random.Generator", size: int) -> Array:
        phases = len(self.initial)
        leaving, cuts = self._jumps
        totals, running = np.zeros(size), np.arange(size)
        phase = rng.choice(phases, size, p=self.initial / self.initial.sum())
        while len(running):
            rates = leaving[phase]
            totals[running] += rng.geometric(rates) if self.slotted else rng.exponential(1 / rates)
            place = np.searchsorted(cuts, phase + rng.random(len(phase)), side="right")
            phase = place - phase * (phases + 1)
            running, phase = running[phase < phases], phase[phase < phases]
        return totals

    @cached_property
    def _jumps(self) -> tuple[Array, Array]:
        """How fast each phase is left, and where to: row i's cumulative shares plus i, flat."""
        phases = len(self.initial)
        moves = np.column_stack([self.matrix * (1 - np.eye(phases)), self._exits]).cumsum(axis=1)
        leaving = moves[:, -1]
        cuts = moves / np.where(leaving > 0, leaving, 1.0)[:, None] + np.arange(phases)[:, None]
        return np.minimum(leaving, 1.0) if self.slotted else leaving, cuts.ravel()

    def moment(self, order: int) -> float:
        columns = [np.ones(len(self.initial))]
        for power in range(1, order + 1):
            if self.slotted:
                # (1 + X)^power, expanded, where X is what is left after the first step.
                lower = sum(math.comb(power, k) * columns[k] for k in range(power))
                columns.append(self._occupation @ (self._exits + self.matrix @ lower))
            else:
                columns.append(power * self._occupation @ columns[-1])
        return float(self.initial @ columns[-1])

    @property
    def at_zero(self) -> float:
        return 0.0

    @property
    def breaks(self) -> Array:
        return super().breaks if self.slotted else np.zeros(0)

    def _laplace(self, s: Array, *, tail: bool) -> Array:
        if self.slotted:
            return super()._laplace(s, tail=tail)
        size = len(self.initial)
        column = np.ones(size) if tail else self._exits

        def by_lu(part: Array) -> Array:
            systems = part[:, None, None] * np.eye(size) - self.matrix
            return np.asarray(np.linalg.solve(systems, column) @ self.initial)

        def by_schur(part: Array) -> Array:
            first = self._resolve(part, column[:, None])
            residual = column[:, None] - part * first + self.matrix @ first
            return np.asarray(self.initial @ (first + self._resolve(part, residual)))

        if size <= _MOST_PHASES_BY_LU:
            return in_chunks(by_lu, s, size**2)
        return in_chunks(by_schur, s, size)

    @cached_property
    def _schur(self) -> tuple[Array, Array]:
        from scipy.linalg import schur

        triangle, basis = schur(self.matrix, output="complex")
        return triangle, basis

    def _resolve(self, s: Array, columns: Array) -> Array:
        """(sI − matrix)⁻¹ columns, a column for each s. A defective matrix has a Schur form too."""
        triangle, basis = self._schur
        solved = basis.conj().T @ columns * np.ones(len(s))
        for row in reversed(range(len(triangle))):
            solved[row] += triangle[row, row + 1 :] @ solved[row + 1 :]
            solved[row] /= s - triangle[row, row]
        return np.asarray(basis @ solved)

    def horizon(self, negligible: float) -> float:
        if self.slotted:
            return _steps_until(self.initial, self.matrix, negligible)
        rate = float(-self.matrix.diagonal().min())
        steps = _steps_until(
            self.initial, np.eye(len(self.matrix)) + self.matrix / rate, negligible
        )
        return max(mean_past(steps), steps - 2 * math.log(negligible)) / rate

    def pmf(self, negligible: float) -> Array:
        steps = support_length(self.horizon(negligible)) - 1
        return np.append(0.0, _exit_sequence(self.initial, self.matrix, self._exits, steps))

    def poisson_weights(self, rate: float, count: int) -> Array:
        if self.slotted:
            return super().poisson_weights(rate, count)
        stay = occupation(self.matrix, self._exits + rate)
        return _exit_sequence(self.initial, rate * stay, stay @ self._exits, count)

    def discounted_weights(self, rate: float, count: int, s: Array) -> Array:
        if self.slotted:
            return super().discounted_weights(rate, count, s)
        stay = np.linalg.inv((s + rate)[:, None, None] * np.eye(len(self.matrix)) - self.matrix)
        row, weights = self.initial[None] @ stay, np.empty((len(s), count), complex)
        for ticks in range(count):
            weights[:, ticks], row = row[:, 0] @ self._exits, rate * row @ stay
        return weights

    def poisson_excess(self, rate: float, count: int) -> Array:
        if self.slotted:
            return super().poisson_excess(rate, count)
        step = rate * occupation(self.matrix, self._exits + rate)
        rows = [self.initial @ np.linalg.matrix_power(step, count)]
        for _ in range(1, EXCESS_ORDERS):
            rows.append(rate * rows[-1] @ self._occupation)
        return np.asarray(np.sum(rows, axis=1))

    def phase_count(self, *, slotted: bool) -> int:
        return len(self.initial) if slotted == self.slotted else 0

    def phase_type(self, *, slotted: bool) -> PhaseForm | None:
        form = PhaseForm(self.initial, self.matrix, self._exits)
        return form if slotted == self.slotted else None


def _steps_until(initial: Array, step: Array, negligible: float) -> int:
    """The fewest steps after which at most `negligible` is left, found by squaring."""
    powers = [step]
    while (initial @ powers[-1]).sum() > negligible and len(powers) < 60:
        powers.append(powers[-1] @ powers[-1])
    steps, row = 0, initial
    for exponent, power in reversed(list(enumerate(powers))):
        if (row @ power).sum() > negligible:
            steps, row = steps + 2**exponent, row @ power
    return steps + 1


def _exit_sequence(initial: Array, step: Array, exits: Array, count: int) -> Array:
    """initial stepᵏ exits for k < count, as √count rows times √count columns."""
    side = math.isqrt(count) + 1
    rows, columns = [initial], [exits]
    stride = np.linalg.matrix_power(step, side)
    for _ in range(side - 1):
        rows.append(rows[-1] @ stride)
        columns.append(step @ columns[-1])
    return np.asarray((np.array(rows) @ np.array(columns).T).ravel()[:count])
