"""Moments of the counts: the generating function with Taylor series in place of its variables.

A series is a small triangular matrix, so X(z) becomes one larger matrix. The rational fit is good
there unless the age has a heavy tail, which spoils its derivatives at 0. For that case a second
route takes the eigenvalue of X at 0 apart, and gives it the age's exact moments.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Batch
from queuemodels.fifo.ages import Ages
from queuemodels.fifo.transforms import ClassName
from queuemodels.numerics.rational import Rational


class Expansion:
    """The part of the generating function with the server busy, around z = 1.

    `steps` has z − 1, a nilpotent matrix, for each class that is counted.
    """

    def __init__(self, ages: Ages, steps: Mapping[ClassName, Array], *, served: bool) -> None:
        self.ages, self.steps = ages, steps
        self.terms = len(next(iter(steps.values())))
        arrivals, unit = ages.model.arrivals, np.eye(self.terms)
        self.growth = np.sum(
            [np.kron(self._batch(event.batch) - unit, event.matrix) for event in arrivals.events], 0
        )
        self.matrix = np.kron(unit, ages.model.arrivals.generator) + self.growth
        self.rests = np.zeros((self.terms, ages.states))
        for rest in ages.rests:
            others = self._batch(rest.later)
            if served and rest.name in steps:
                others = others + others @ steps[rest.name]
            self.rests[:, rest.states] = (self._powers(rest.name)[:, 0] @ others).T @ rest.left.jet[
                :4
            ]

    def _powers(self, name: ClassName) -> Array:
        step = self.steps.get(name, np.zeros((self.terms, self.terms)))
        return np.array([np.linalg.matrix_power(step, order) for order in range(4)])

    def _batch(self, batch: Batch) -> Array:
        pgfs = (
            np.tensordot(self.ages.model.sizes[part.size].pgf.jet[1:4, 0], powers[1:], 1)
            + powers[0]
            for part in batch
            for powers in [self._powers(part.class_name)]
        )
        return np.asarray(reduce(np.matmul, pgfs, np.eye(self.terms)))

    def coefficients(self) -> tuple[Array, Array]:
        """By term and phase, with their errors; each term by whichever route is the better."""
        split, split_error = self._split()
        model = self.ages.model
        if model.arrivals.phases > 1 and model.finite_moments == 3:
            fine, coarse = (self._fitted(fit, self.matrix) for fit in self.ages.fits)
            error = self._by_term(abs(fine - coarse)) * self._coarseness
            gap, size = self._by_term(abs(fine - split)), self._by_term(abs(split)) + 1e-300
            # Where the routes clash, the split one, which uses the fit too, may be a little off.
            shared = np.where(gap > error + split_error, np.minimum(2 * gap, 16 * split_error), 0.0)
            # A fit that is shown to miss one term misses the later ones by as large a share.
            error = np.maximum(error, np.maximum.accumulate((gap - split_error) / size) * size)
            split_error = np.maximum(split_error, shared)
            better = np.repeat(error < split_error, model.arrivals.phases)
            split, split_error = np.where(better, fine, split), np.minimum(error, split_error)
        return split.reshape(self.terms, -1), split_error

    @property
    def _coarseness(self) -> float:
        """Where one pole fewer ruins a fit, only a part of the difference speaks for the error.

        Where both fits are down to rounding, they err alike, and their difference falls short.
        """
        fine, coarse = self.ages.fits
        most = min(max(1e-12 / (fine.error or 1.0), 1.0), 8.0)
        return min(most, 100 * fine.error / (coarse.error or 1.0))

    def _by_term(self, row: Array) -> Array:
        return np.asarray(row.reshape(self.terms, -1).sum(axis=1))

    def _fitted(self, fit: Rational, matrix: Array) -> Array:
        rows = (self.rests @ self.ages.by_state(fit)).reshape(-1, 1, len(matrix))
        return np.real(fit.of_matrices(lambda index: rows[index], -matrix[None])).ravel()

    def _split(self) -> tuple[Array, Array]:
        ages, ladder = self.ages, self.ages.model.ladder
        right, root, left = self._perron()
        rows = (self.rests @ ages.transforms(ages.series)).reshape(-1, len(self.matrix))
        total, error = np.zeros(len(self.matrix)), np.zeros(len(self.matrix))
        for order in range(4):
            power = np.linalg.matrix_power(root / ladder.rate, order)
            total += rows[order] @ right @ power @ left
            size = abs(rows[order]) @ abs(right) @ abs(power) @ abs(left)
            error += (ladder.error + ladder.misplaced[order] + 8 * EPSILON) * size
        if ages.model.arrivals.phases > 1:
            projector = right @ left
            others = np.eye(len(projector)) - projector
            fine, coarse = (
                self._fitted(fit, self.matrix - ages.radius * projector) @ others
                for fit in ages.fits
            )
            total, error = total + fine, error + abs(fine - coarse) * self._coarseness
            error += ages.fits[0].error * abs(others[: ages.model.arrivals.phases]).max(axis=0)
        return total, self._by_term(error)

    def _perron(self) -> tuple[Array, Array, Array]:
        """U, χ and V with X U = U χ, V X = χ V and V U = I, by perturbation from z = 1."""
        ages, unit = self.ages, np.eye(self.terms)
        shares = ages.model.arrivals.phase_shares
        scale = abs(ages.model.arrivals.generator).max() or 1.0
        # Without the part along the shares, which would magnify rounding once for each order.
        apart = np.eye(len(shares)) - shares
        inverse = np.linalg.inv(scale * shares - ages.model.arrivals.generator)
        deviation = np.kron(unit, apart @ inverse @ apart)
        ones, weights = np.kron(unit, np.ones((len(shares), 1))), np.kron(unit, shares)
        right, left = ones, weights
        for _ in range(4):
            root = weights @ self.growth @ right
            right = ones + deviation @ (self.growth @ right - right @ root)
            left = weights + (left @ self.growth - root @ left) @ deviation
        return right, root, np.linalg.inv((left @ right).T).T @ left


ONE_VARIABLE = np.eye(4, k=1)
TWO_VARIABLES = np.kron(np.eye(2), np.eye(2, k=1)), np.kron(np.eye(2, k=1), np.eye(2))
"""Their terms are 1, z₁ − 1, z₂ − 1 and the product."""
