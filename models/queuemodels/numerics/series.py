"""Generating functions with non-negative matrix coefficients, handled without subtraction."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import convolve, renewal_sequence, require_entries
from queuemodels.numerics.jets import ORDERS, jet_of, jet_product, jet_shifted


@dataclass(frozen=True, eq=False)
class Series:
    """Σ head[n] z^(start + n), plus a tail of powers from `cut` on, known only by its jet."""

    head: Array
    cut: int | None = None
    start: int = 0
    tail: Array | None = None

    @classmethod
    def of(
        cls, coefficients: Array, cut: int | None, start: int = 0, tail: Array | None = None
    ) -> "Series":
        """The series whose coefficients past the cut have joined the tail."""
        if cut is not None and start + len(coefficients) > cut:
            kept = max(cut - start, 0)
            tail = _sum(tail, jet_of(coefficients[kept:], start + kept))
            coefficients, start = coefficients[:kept], min(start, cut)
        return cls(coefficients, cut, start, tail)

    @property
    def end(self) -> int:
        return self.start + len(self.head)

    @cached_property
    def head_jet(self) -> Array:
        return jet_of(self.head, self.start)

    @property
    def jet(self) -> Array:
        return self.head_jet if self.tail is None else self.head_jet + self.tail

    @property
    def total(self) -> Array:
        """The value at z = 1."""
        return np.asarray(self.head.sum(axis=0) + self.tail_mass)

    @property
    def tail_mass(self) -> Array:
        return np.zeros(self.head.shape[1:]) if self.tail is None else self.tail[0]

    def dense(self, length: int | None = None) -> Array:
        """The coefficients from the power 0."""
        length = self.end if length is None else length
        table = np.zeros((length, *self.head.shape[1:]), self.head.dtype)
        table[self.start : self.end] = self.head[: max(length - self.start, 0)]
        return table

    def lumped(self, last: int) -> Array:
        """The coefficients up to `last`, which takes all later ones too."""
        table = self.dense(last + 1)
        table[last] = self.since(last).total
        return table

    def whole(self) -> Array:
        """Every coefficient, with the tail's mass as the one at the cut."""
        return self.dense() if self.tail is None or self.cut is None else self.lumped(self.cut)

    def lowered(self) -> "Series":
        """The series over z."""
        tail = None if self.tail is None else jet_shifted(self.tail, -1)
        return Series(self.head, self.cut, self.start - 1, tail)

    def since(self, power: int) -> "Series":
        """The terms from a power on."""
        dropped = max(power - self.start, 0)
        return Series(self.head[dropped:], self.cut, self.start + dropped, self.tail)

    def mapped(self, linear: Callable[[Array], Array]) -> "Series":
        """A linear map of every coefficient; it is given a stack of them."""
        tail = None if self.tail is None else linear(self.tail)
        return Series(linear(self.head), self.cut, self.start, tail)

    def kronecker(self, outer: Array) -> "Series":
        """outer ⊗ each coefficient."""
        require_entries(self.head.size * outer.size, "the phases of the chain")

        def product(stack: Array) -> Array:
            length, rows, columns = stack.shape
            blocks = outer[None, :, None, :, None] * stack[:, None, :, None, :]
            return np.asarray(blocks.reshape(length, len(outer) * rows, outer.shape[1] * columns))

        return self.mapped(product)

    def scaled(self, factor: float) -> "Series":
        return self.mapped(lambda stack: factor * stack)

    def windowed(self, negligible: float) -> "Series":
        """Without the coefficients at either end whose entries are all negligible."""
        if not len(self.head):
            return self
        kept = np.flatnonzero(self.head.reshape(len(self.head), -1).max(axis=1) > negligible)
        low, high = (int(kept[0]), int(kept[-1]) + 1) if len(kept) else (0, 0)
        return Series(self.head[low:high], self.cut, self.start + low, self.tail)

    def trimmed(self, negligible: float) -> "Series":
        """Without the last coefficients, as far as they are negligible in the low moments."""
        if not len(self.head):
            return self
        length = significant_length(self.dense().sum(axis=2).max(axis=1), negligible)
        return Series(self.head[: max(length - self.start, 0)], self.cut, self.start, self.tail)

    def __add__(self, other: "Series") -> "Series":
        terms = [each for each in (self, other) if len(each.head)] or [self]
        start, end = min(each.start for each in terms), max(each.end for each in terms)
        head = np.zeros((end - start, *self.head.shape[1:]))
        for each in terms:
            head[each.start - start : each.end - start] += each.head
        return Series(head, self.cut, start, _sum(self.tail, other.tail))

    def __matmul__(self, other: "Series") -> "Series":
        return self.product(other, convolve(self.head, other.head))

    def product(self, other: "Series", heads: Array) -> "Series":
        """The product, for a caller that has a faster way to multiply the heads."""
        tail = None if self.tail is None else jet_product(self.tail, other.jet)
        if other.tail is not None:
            tail = _sum(tail, jet_product(self.head_jet, other.tail))
        return Series.of(heads, self.cut, self.start + other.start, tail)


@dataclass(frozen=True, eq=False)
class Renewal:
    """x(z) = source(z) + x(z) feedback(z), where feedback(0) is 0: Ramaswami's recursion."""

    source: Series
    feedback: Series

    @cached_property
    def visits(self) -> Array:
        """(I − feedback(1))⁻¹, which grows as a queue nears its limit."""
        total = self.feedback.total
        return np.linalg.inv((np.eye(len(total)) - total).T).T

    @cached_property
    def sensitivity(self) -> float:
        """How much the recursion magnifies a relative error in one step."""
        return float(abs(self.visits).sum(axis=1).max())

    @cached_property
    def jet(self) -> Array:
        jet, feedback = self.source.jet.copy(), self.feedback.jet
        for order in range(ORDERS):
            jet[order] += (jet[:order] @ feedback[order:0:-1]).sum(axis=0)
            jet[order] = jet[order] @ self.visits
        return jet

    def jet_errors(self, source: Array, feedback: Array) -> Array:
        """By order, of the jet's total, from the errors of the source's and the feedback's jets."""
        totals, errors = abs(self.jet).sum(axis=(1, 2)), np.zeros(ORDERS)
        growth = abs(self.feedback.jet).sum(axis=2).max(axis=1)
        for order in range(ORDERS - 1):
            own = source[order] + totals[: order + 1] @ feedback[order::-1]
            inherited = errors[:order] @ growth[order:0:-1]
            errors[order] = (own + inherited) * self.sensitivity
        return errors

    def coefficients(self, length: int, *, fast: bool = True) -> Array:
        source, feedback = self.source.dense(length), self.feedback.dense()
        return renewal_sequence(source, feedback[:length], length, fast=fast)


def identity(size: int, cut: int | None) -> Series:
    return Series(np.eye(size)[None], cut)


def significant_length(masses: Array, negligible: float) -> int:
    """How many terms of a distribution are needed for its mass and its low moments."""
    counts = np.arange(float(len(masses)))
    moment = masses * counts
    scale = max(1.0, moment @ counts / max(moment.sum(), 1e-300))
    left = np.cumsum((masses * (1 + counts / scale) ** 3)[::-1])
    return max(len(masses) - int(np.searchsorted(left, negligible)), 1)


def _sum(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return np.asarray(first + second)
