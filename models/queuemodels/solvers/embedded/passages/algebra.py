"""Matrices that depend on the discount s: by their values at many points, or as Taylor series.

The first axis is the point, or the order. A polynomial has the power as its second axis. Work is
counted in nominal seconds, from the sizes alone, so that what is refused depends on no machine.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError
from queuemodels.numerics.jets import jet_product
from queuemodels.numerics.markov import occupation

ORDERS = 4
_MOST_ENTRIES = 2**24


class TooSlowError(LimitError):
    """The work is past an allowance that a spec may be able to raise."""


@dataclass
class Work:
    limit: float
    spent: float = 0.0
    in_arithmetic: float = 0.0
    """The part that grows with the number of points."""
    widest: int = 1
    """The most numbers that one array has held for each point."""

    def charge(self, seconds: float, overhead: float = 8e-6) -> None:
        self.in_arithmetic += seconds
        self.spent += seconds + overhead
        if self.spent > self.limit:
            raise TooSlowError(f"that would take more than about {self.limit:g} s")

    def hold(self, points: int, entries: int) -> None:
        self.widest = max(self.widest, entries)
        if points * entries > _MOST_ENTRIES:
            raise LimitError(
                f"that would take {points * entries:,} numbers; the limit is {_MOST_ENTRIES:,}"
            )


class Algebra(ABC):
    def __init__(self, length: int, work: Work) -> None:
        self.length, self.work = length, work

    @abstractmethod
    def constant(self, table: Array) -> Array:
        """What does not depend on s."""

    @abstractmethod
    def product(self, left: Array, right: Array) -> Array: ...

    @abstractmethod
    def repeated(self, moves: Array, then: Array, exits: Array) -> Array:
        """(I − moves)⁻¹ then. With no discount, `exits` has what the rows of `moves` lack of 1."""

    def each_times(self, polynomial: Array, right: Array) -> Array:
        tall = polynomial.reshape(self.length, -1, polynomial.shape[-1])
        return self.product(tall, right).reshape(*polynomial.shape[:-1], right.shape[-1])

    def power_sum(self, polynomial: Array, matrix: Array) -> Array:
        """Σ polynomial[k] matrixᵏ, by pairing terms."""
        while (terms := polynomial.shape[1]) > 1:
            odd = self.each_times(polynomial[:, 1::2], matrix)
            polynomial = polynomial[:, ::2].astype(odd.dtype)
            polynomial[:, : terms // 2] += odd
            matrix = self.product(matrix, matrix) if terms > 2 else matrix
        return polynomial[:, 0]

    def powers(self, matrix: Array, count: int) -> Array:
        table = self.constant(np.eye(matrix.shape[-1])[None])
        while (known := table.shape[1]) < count:
            table = np.concatenate([table, self.each_times(table[:, : count - known], matrix)], 1)
            matrix = self.product(matrix, matrix)
        return table

    def times_power(self, left: Array, matrix: Array, power: int) -> Array:
        while power:
            left = self.product(left, matrix) if power % 2 else left
            power //= 2
            matrix = self.product(matrix, matrix) if power else matrix
        return left


class AtPoints(Algebra):
    def constant(self, table: Array) -> Array:
        return np.broadcast_to(table.astype(complex), (self.length, *table.shape))

    def product(self, left: Array, right: Array) -> Array:
        (points, rows, inner), columns = left.shape, right.shape[2]
        self.work.hold(points, rows * max(inner, columns))
        if inner == 1:
            self.work.charge(points * rows * columns * 6e-9)
            return np.asarray(left * right)
        entries = rows * (inner + columns)
        self.work.charge(points * (3e-7 + 3e-9 * entries + 2.5e-10 * rows * inner * columns))
        return np.asarray(left @ right)

    def repeated(self, moves: Array, then: Array, exits: Array) -> Array:
        size = moves.shape[1]
        if size == 1:
            return np.asarray(then / (1 - moves))
        self.work.charge(len(moves) * (5e-7 + 6e-8 * size**2 + 4e-10 * size**3))
        return np.asarray(np.linalg.solve(np.eye(size) - moves, then))


class AsSeries(Algebra):
    """In powers of −s, or in slots of e^(−s) − 1, so that nothing is subtracted."""

    def __init__(self, work: Work) -> None:
        super().__init__(ORDERS, work)

    def constant(self, table: Array) -> Array:
        self.work.hold(ORDERS, table.size)
        series = np.zeros((ORDERS, *table.shape))
        series[0] = table
        return series

    def product(self, left: Array, right: Array) -> Array:
        (_, rows, inner), columns = left.shape, right.shape[2]
        self.work.hold(ORDERS, rows * max(inner, columns))
        self.work.charge(rows * columns * (2e-8 + 7e-10 * inner), overhead=3e-5)
        return jet_product(left, right)

    def repeated(self, moves: Array, then: Array, exits: Array) -> Array:
        self.work.charge(2e-9 * moves.shape[1] ** 3, overhead=5e-5)
        stays, series = occupation(moves[0], exits[0].sum(axis=1)), np.zeros(then.shape)
        for order in range(ORDERS):
            earlier = (moves[order:0:-1] @ series[:order]).sum(axis=0)
            series[order] = stays @ (then[order] + earlier)
        return series


def side_by_side(polynomial: Array) -> Array:
    length, _, rows, _ = polynomial.shape
    return polynomial.swapaxes(1, 2).reshape(length, rows, -1)


def widened(table: Array, axis: int, size: int) -> Array:
    """With zeros added along an axis, up to a size."""
    if table.shape[axis] >= size:
        return table
    shape = list(table.shape)
    shape[axis] = size - shape[axis]
    return np.concatenate([table, np.zeros(shape, table.dtype)], axis)
