"""The steady state of the chain at the starts of service.

Its level is the number present. Level 0 stands for a departure that empties the system, and leads
on by the idle policy. Above the last threshold the chain is of M/G/1 type, and Ramaswami's
recursion (Stochastic Models 4, 1988) gives both the levels and their moments.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import padded, renewal_sequence
from queuemodels.numerics.first_passage import first_passage, fold
from queuemodels.numerics.jets import ORDERS, binomials, jet_shifted
from queuemodels.numerics.markov import limit_matrix, occupation
from queuemodels.numerics.series import Series
from queuemodels.solvers.embedded.cycle import Cycle
from queuemodels.solvers.embedded.levels import Levels, Rows, stationary_levels


@dataclass(frozen=True, eq=False)
class UpperLevels:
    """The levels past the boundary, x(z) = source(z) + x(z) feedback(z), from z^first on."""

    first: int
    source: Series
    feedback: Series

    @cached_property
    def visits(self) -> Array:
        """(I − feedback(1))⁻¹, which grows as the queue nears its limit."""
        total = self.feedback.total
        return np.linalg.inv((np.eye(len(total)) - total).T).T

    @cached_property
    def jet(self) -> Array:
        jet, feedback = self.source.jet.copy(), self.feedback.jet
        for order in range(ORDERS):
            jet[order] += (jet[:order] @ feedback[order:0:-1]).sum(axis=0)
            jet[order] = jet[order] @ self.visits
        return jet

    def coefficients(self, length: int) -> Array:
        source, feedback = self.source.dense(length), self.feedback.dense()
        return renewal_sequence(source, feedback[:length], length, fast=True)


class Chain:
    """For each regime, `waiting` is the number who wait as a service starts, with the phase.

    `emptied` is the phase that an emptying departure leaves. Without a capacity the last regime
    goes on in `upper`. All are relative: `services` is their total.
    """

    emptied: Array
    waiting: list[Series]
    levels: Levels
    upper: UpperLevels | None = None

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle

    @cached_property
    def jets(self) -> list[Array]:
        jets = [each.jet for each in self.waiting]
        if self.upper is not None:
            jets[-1] = jets[-1] + self.upper.jet
        return jets

    @cached_property
    def services(self) -> float:
        return float(sum(jet[0].sum() for jet in self.jets))

    def coefficients(self, length: int) -> list[Array]:
        tables = [each.dense(min(each.end, length)) for each in self.waiting]
        if self.upper is not None:
            tables[-1] = padded(tables[-1], length) + self.upper.coefficients(length)
        return tables

    def _solve(self, bottom: Array, to_top: list[Array], top: int) -> Array:
        ranges = []
        for regime, stage, lumps in zip(
            self.cycle.regimes, self.cycle.services, to_top, strict=True
        ):
            blocks = stage.ending.dense(max(min(stage.ending.end, top + 1), 1))
            ranges.append(Rows(range(regime.first, (regime.last or top) + 1), blocks, lumps))
        self.levels = stationary_levels(bottom, ranges, top)
        return self.levels.vectors[:, None, :]

    def _split(self, vectors: Array) -> None:
        self.emptied = vectors[0]
        self.waiting = [
            Series(vectors[1:][each.first - 1 : each.last], self.cycle.clock.cut, each.first - 1)
            for each in self.cycle.regimes
        ]


class BoundedChain(Chain):
    """A departure leaves at most capacity − 1. Only a restart can find the system full."""

    def __init__(self, cycle: Cycle, capacity: int) -> None:
        super().__init__(cycle)
        top = capacity - 1
        full = cycle.restart.since(capacity).total
        bottom = cycle.restart.dense(min(cycle.restart.end, capacity))
        if full.any():
            bottom = padded(bottom, capacity)
            bottom[top] += full @ cycle.services[-1].ending.total
        vectors = self._solve(bottom, [_sums_from(each.ending) for each in cycle.services], top)
        self._split(np.concatenate([vectors, vectors[:1] @ full]))


def _sums_from(series: Series) -> Array:
    """Σ of the coefficients from each power on."""
    table = series.dense() if series.tail is None else series.lumped(series.cut or 0)
    return np.cumsum(table[::-1], axis=0)[::-1]


class UnboundedChain(Chain):
    upper: UpperLevels

    def __init__(self, cycle: Cycle) -> None:
        super().__init__(cycle)
        top, main = cycle.regimes[-1].first, cycle.services[-1].ending
        blocks = main.dense() if main.tail is None else main.lumped(main.cut or 0)
        self.passage = first_passage(blocks)
        folds = [self._fold(stage.ending) for stage in cycle.services]
        bottom = cycle.restart.dense(top + 1)
        bottom[top] = self._fold(cycle.restart).dense(top + 1)[top]
        self._split(self._solve(bottom, [each.dense() for each in folds], top))
        self.upper = self._upper_levels(folds[-1], top)

    def _upper_levels(self, folded: Series, top: int) -> UpperLevels:
        cycle = self.cycle
        moves = [
            part @ stage.ending for part, stage in zip(self.waiting, cycle.services, strict=True)
        ]
        moves.append(cycle.restart.mapped(lambda stack: self.emptied @ stack))
        down = cycle.services[-1].ending.dense(1)[0].sum(axis=1)
        stays = occupation(folded.dense(2)[1], down)
        source, feedback = (
            _lowered(series.mapped(lambda stack: stack @ stays))
            for series in (
                self._fold(reduce(add, moves).since(top + 1)).since(top + 1),
                folded.since(2),
            )
        )
        return UpperLevels(top, source, feedback)

    @cached_property
    def _limit(self) -> Array:
        return limit_matrix(self.passage.matrix)

    @cached_property
    def defect(self) -> float:
        """The relative error from taking the phase as forgotten on the way down from the cut."""
        cycle, cut = self.cycle, self.cycle.clock.cut
        if cut is None:
            return 0.0
        powers = np.array([np.linalg.matrix_power(self.passage.matrix, n) for n in (cut, cut // 4)])
        powers /= powers.sum(axis=2, keepdims=True)
        whole, quarter = abs(powers - self._limit).sum(axis=2).max(axis=1)
        # The moments depend on the whole way down; the pmf's end, on its first quarter.
        # A wrong phase then lasts for as long as the memory does, which is a part of the cut.
        return float(whole * cut / 8 + quarter / cut**2) * cycle.past_the_cut

    def _fold(self, series: Series) -> Series:
        """Σ series[n + k] Gᵏ for each n: a jump, and the passage back down to n.

        The tail H(z) of the result solves H(z)(zI − G) = z T(z) − z^cut T(G) G, where T is the
        given tail. So far out, G's powers have reached their limit Π, and T(G) G is T(1) Π.
        """
        passage, cut = self.passage.matrix, series.cut
        if series.tail is None or cut is None:
            return Series(fold(series.dense(), passage), cut)
        landing = series.tail[0] @ self._limit
        head = fold(np.concatenate([series.dense(cut), landing[None]]), passage)[:cut]
        known = jet_shifted(series.tail, 1) - binomials(float(cut))[:, None, None] * landing
        deviation = np.linalg.inv(np.eye(len(passage)) - passage + self._limit)
        tail = np.zeros_like(known)
        for order in range(ORDERS - 1):
            lower = tail[order - 1] if order else 0.0
            tail[order] = (known[order] - lower + known[order + 1] @ self._limit) @ deviation
        return Series(head, cut, 0, tail)


def _lowered(series: Series) -> Series:
    """The series over z."""
    tail = None if series.tail is None else jet_shifted(series.tail, -1)
    return Series(series.head, series.cut, series.start - 1, tail)
