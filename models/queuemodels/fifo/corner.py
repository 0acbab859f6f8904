"""The joint pmf where no count exceeds a bound: the generating function as a cut power series."""

from functools import reduce

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Batch
from queuemodels.fifo.ages import Ages
from queuemodels.fifo.sizes import Functions
from queuemodels.fifo.transforms import ClassName
from queuemodels.numerics.convolution import toeplitz

MAX_CORNER_WORK = 2**26


class Corner:
    def __init__(self, ages: Ages, shape: tuple[int, ...]) -> None:
        self.ages, self.shape = ages, shape
        self.names = ages.model.arrivals.classes
        self.size = int(np.prod(shape))
        events = ages.model.arrivals.events
        pgfs = np.array([self._times_batch(self._one(), event.batch).ravel() for event in events])
        self.jumps = np.flatnonzero(pgfs[:, 1:].any(axis=0)) + 1
        matrices = np.array([event.matrix for event in events])
        self.staying = ages.model.quiet + np.tensordot(pgfs[:, 0], matrices, 1)
        self.jumping = np.tensordot(pgfs[:, self.jumps].T, matrices, 1)

    @property
    def work(self) -> int:
        return self.size * (len(self.jumps) + 8) * self.ages.model.arrivals.phases

    def _one(self) -> Array:
        return np.eye(1, self.size).reshape(self.shape)

    def _coefficients(self, functions: Functions, name: ClassName) -> Array:
        if name not in self.names:
            return functions.jet[:1]
        return functions.first(self.shape[self.names.index(name)])

    def _times(self, table: Array, coefficients: Array, name: ClassName) -> Array:
        """The table times a series in one class's variable."""
        if name not in self.names:
            return np.asarray(table * coefficients.sum())
        axis = self.names.index(name)
        shifts = toeplitz(coefficients.reshape(-1, 1, 1), self.shape[axis], self.shape[axis])
        return np.moveaxis(np.moveaxis(table, axis, -1) @ shifts, -1, axis)

    def _times_batch(self, table: Array, batch: Batch) -> Array:
        for part in batch:
            pgf = self._coefficients(self.ages.model.sizes[part.size].pgf, part.class_name)
            table = self._times(table, pgf, part.class_name)
        return table

    def _rows(self, coefficients: Array) -> Array:
        """Σⱼ restⱼ(z) coefficients[j], by cell and phase."""
        rows = np.zeros((self.size, coefficients.shape[1]), complex)
        for rest in self.ages.rests:
            series = self._coefficients(rest.left, rest.name) @ coefficients[rest.states]
            others = self._times_batch(self._one(), rest.later)
            for phase, column in enumerate(series.T):
                rows[:, phase] += self._times(others, np.append(0.0, column), rest.name).ravel()
        return rows

    def _wavefronts(self) -> list[tuple[Array, Array]]:
        """The cells of each total count, and for each jump the cell that it comes from."""
        cells = np.indices(self.shape).reshape(len(self.shape), -1)
        totals = cells.sum(axis=0)
        order = np.argsort(totals, kind="stable")
        fronts = []
        for front in np.split(order, np.cumsum(np.bincount(totals))[:-1]):
            fits = reduce(np.logical_and, (c[front, None] >= c[self.jumps] for c in cells))
            sources = np.where(fits, front[:, None] - self.jumps, self.size)
            fronts.append((front, sources.astype(np.int32)))
        return fronts

    def probabilities(self) -> Array:
        """Horner's rule, in which y(X + p) = gain·x(X + zero) is solved front by front."""
        fit = self.ages.fits[0]
        coefficients, fronts = self.ages.by_state(fit), self._wavefronts()
        unit = np.eye(len(self.staying))
        jumping = self.jumping.reshape(-1, len(unit))
        total = self._rows(coefficients[-1])
        # The last row stays 0, for the jumps that would come from outside.
        change = np.zeros((self.size + 1, len(unit)), complex)
        for index, zero, pole, gain in fit.factors():
            resolvent = np.linalg.inv(self.staying + pole * unit)
            direct = gain * total @ (self.staying + zero * unit)
            for front, sources in fronts:
                arriving = change[sources].reshape(len(front), -1) @ jumping
                solved = (direct[front] + arriving) @ resolvent
                change[front], total[front] = gain * total[front] - solved, solved
            total += self._rows(coefficients[index])
        table = total.real.sum(axis=1)
        table[0] += self.ages.model.ladder.empty.sum()
        return np.asarray(table.reshape(self.shape))
