"""The steady state of the chain at the starts of service.

Its level is the number present. Level 0 stands for a departure that empties the system, and leads
on by the idle policy. Above the last threshold the chain is of M/G/1 type, and Ramaswami's
recursion (Stochastic Models 4, 1988) gives both the levels and their moments.
"""

from functools import cached_property, reduce
from operator import add

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.first_passage import first_passage
from queuemodels.numerics.jets import ORDERS
from queuemodels.numerics.levels import Levels, Rows, stationary_levels
from queuemodels.numerics.markov import occupation
from queuemodels.numerics.series import Renewal, Series
from queuemodels.numerics.tails import tail_sums
from queuemodels.solvers.embedded.cycle import Cycle


class Chain:
    """For each regime, `waiting` is the number who wait as a service starts, with the phase.

    `emptied` is the phase that an emptying departure leaves. Without a capacity the last regime
    goes on in `upper`. All are relative: `services` is their total.
    """

    emptied: Array
    waiting: list[Series]
    levels: Levels
    upper: Renewal | None = None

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

    @cached_property
    def misplaced(self) -> Array:
        """The relative error of each order of the jets that a heavy tail adds under slow phases."""
        return np.zeros(ORDERS)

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
        to_top = [tail_sums(each.ending.whole()) for each in cycle.services]
        vectors = self._solve(bottom, to_top, top)
        self._split(np.concatenate([vectors, vectors[:1] @ full]))


class UnboundedChain(Chain):
    upper: Renewal

    def __init__(self, cycle: Cycle) -> None:
        super().__init__(cycle)
        top, main = cycle.regimes[-1].first, cycle.services[-1].ending
        self.passage = first_passage(main.whole())
        folds = [self.passage.folded(stage.ending) for stage in cycle.services]
        bottom = cycle.restart.dense(top + 1)
        bottom[top] = self.passage.folded(cycle.restart).dense(top + 1)[top]
        self._split(self._solve(bottom, [each.dense() for each in folds], top))
        self.upper = self._upper_levels(folds[-1], top)

    def _upper_levels(self, folded: Series, top: int) -> Renewal:
        cycle = self.cycle
        moves = [
            part @ stage.ending for part, stage in zip(self.waiting, cycle.services, strict=True)
        ]
        moves.append(cycle.restart.mapped(lambda stack: self.emptied @ stack))
        down = cycle.services[-1].ending.dense(1)[0].sum(axis=1)
        stays = occupation(folded.dense(2)[1], down)
        rising = reduce(add, moves).since(top + 1)
        self._folded, self._stay = (rising, cycle.services[-1].ending), stays.sum(axis=1).max()
        source, feedback = (
            series.mapped(lambda stack: stack @ stays).lowered()
            for series in (self.passage.folded(rising).since(top + 1), folded.since(2))
        )
        return Renewal(source, feedback)

    @cached_property
    def misplaced(self) -> Array:
        source, feedback = (self._stay * self.passage.misplaced(each) for each in self._folded)
        if not (source.any() or feedback.any()):
            return np.zeros(ORDERS)
        totals = np.maximum(abs(np.sum(self.jets, axis=0)).sum(axis=(1, 2)), 1e-300)
        return np.maximum.accumulate(self.upper.jet_errors(source, feedback) / totals)

    @cached_property
    def defect(self) -> float:
        """The relative error from taking the phase as forgotten on the way down from the cut."""
        cut = self.cycle.clock.cut
        return 0.0 if cut is None else self.passage.memory(cut) * self.cycle.past_the_cut
