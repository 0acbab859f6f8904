"""The four counts: their moments from the jets, and their pmfs from the levels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Literal

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Resolution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import MAX_ENTRIES, convolve_fast, padded
from queuemodels.numerics.jets import jet_product, jet_shifted, raw_moments
from queuemodels.numerics.series import Series
from queuemodels.queue import Analysis
from queuemodels.results import MAX_PMF_LENGTH, Estimate, Moments, Pmf, likely_length, pmf_target
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.cycle import idle_times
from queuemodels.solvers.embedded.resolution import chain_at, longest_cut

CountName = Literal["in_system", "in_queue", "at_departures", "at_arrivals"]


@dataclass(frozen=True, eq=False)
class Recipe:
    """A count, up to a factor: z^served Σ waiting(z) during(z) + idle(z), summed over regimes."""

    balance: Balance
    during: list[Series]
    served: int
    idle: Series | None

    @classmethod
    def of(cls, name: CountName, balance: Balance) -> "Recipe":
        services, arrivals = balance.cycle.services, balance.queue.arrivals
        if name == "at_departures":
            left = [each.ending.mapped(lambda s: s.sum(2, keepdims=True)) for each in services]
            return cls(balance, left, 0, None)
        weights = np.ones((arrivals.phases, 1))
        if name == "at_arrivals":
            weights = arrivals.event_total @ weights
        *during, idle = (
            time.mapped(lambda stack: stack @ weights)
            for time in (*(each.time for each in services), reduce(add, balance.idling.values()))
        )
        return cls(balance, during, int(name != "in_queue"), idle)

    @cached_property
    def jet(self) -> Array:
        pairs = zip(self.balance.chain.jets, self.during, strict=True)
        jet = jet_shifted(np.sum([jet_product(a, b.jet) for a, b in pairs], axis=0), self.served)
        return np.ravel(jet if self.idle is None else jet + self.idle.jet)

    def probabilities(self, waiting: list[Array], length: int) -> Array:
        table = np.zeros(length) if self.idle is None else self.idle.dense(length).ravel()
        for starts, during in zip(waiting, self.during, strict=True):
            busy = convolve_fast(starts, during.dense(min(during.end, length))).ravel()
            table[self.served :] += padded(busy, length - self.served)
        return np.asarray(table / self.jet[0])

    def within_capacity(self, capacity: int) -> Array:
        pairs = zip(self.balance.chain.waiting, self.during, strict=True)
        busy = np.sum([(a @ b).lumped(capacity - 1).ravel() for a, b in pairs], axis=0)
        table = np.append(np.zeros(self.served), busy)
        if self.idle is not None:
            idle = self.idle.lumped(capacity).ravel()
            table = padded(table, capacity + 1) + idle if idle[-1] else table + idle[: len(table)]
        return np.asarray(table / table.sum())


class Counts:
    def __init__(self, balance: Balance, analysis: Analysis) -> None:
        self.balance, self.queue, self.analysis = balance, balance.queue, analysis
        # A tail that is too light to show in the pmf is left out of it, and counts as error.
        unseen = balance.cycle.past_the_cut * balance.sensitivity
        self._cut = balance.cycle.clock.cut if unseen > pmf_target(analysis) / 100 else None
        light = self._cut is None and self.queue.capacity is None
        self.pmf_error = balance.relative_error + (4 * unseen if light else 0.0)
        self._recipes: dict[CountName, Recipe] = {}
        self._levels: dict[int, tuple[Balance, list[Array]]] = {}

    def _recipe(self, name: CountName) -> Recipe:
        if name not in self._recipes:
            self._recipes[name] = Recipe.of(name, self.balance)
        return self._recipes[name]

    def moments(self, name: CountName) -> Moments:
        error, capacity = self.balance.relative_error, self.queue.capacity
        if capacity is not None:
            return Moments.from_pmf(self._recipe(name).within_capacity(capacity), error)
        jet = self._recipe(name).jet
        raw = raw_moments(jet / jet[0])
        raw[self._finite_moments :] = math.inf
        if not np.isfinite(raw[: self._finite_moments]).all():
            raise LimitError("a moment of the count is too large for floating point")
        errors = error * np.arange(1, 4) + self.balance.chain.misplaced[1:4]
        return Moments.from_raw(*map(Estimate.within, raw, errors))

    @cached_property
    def _finite_moments(self) -> int:
        """A moment of the count is finite where every time has one moment more."""
        regimes = self.balance.cycle.regimes
        moments = [regime.service.moment for regime in regimes]
        moments += [time.moment for time in idle_times(self.queue.policy)]
        return sum(all(math.isfinite(moment(k + 1)) for moment in moments) for k in (1, 2, 3))

    def pmf(self, name: CountName) -> Pmf:
        error, capacity = self.pmf_error, self.queue.capacity
        if capacity is not None:
            return Pmf(self._recipe(name).within_capacity(capacity), 0.0, error)
        target, previous, least = pmf_target(self.analysis), 1.0, 0.0
        lengths = list(self._lengths())
        for length in lengths:
            if length < min(least, lengths[-1]):
                continue
            balance, waiting = self.levels(length)
            if max(stage.defect for stage in balance.cycle.stages.values()) > error:
                break
            recipe = self._recipe(name) if balance is self.balance else Recipe.of(name, balance)
            pmf = Pmf.ending_at(recipe.probabilities(waiting, length), target, error)
            if pmf.beyond < max(target, error) or self._is_heavy(pmf, previous):
                break
            previous = pmf.beyond
            if self._cut is not None:
                # A tail that fell on at this rate would need that much; a heavy one needs more.
                least = length * min(math.log(target) / math.log(min(previous, 0.5)), 4.0)
        return pmf

    def _is_heavy(self, pmf: Pmf, previous: float) -> bool:
        """Whether the tail falls so slowly that a longer pmf is not worth its cost."""
        return (
            self._cut is not None
            and 16 * len(pmf.probabilities) > longest_cut(self.balance.chain)
            and previous / 1000 < pmf.beyond < 1 - max(self.analysis.quantiles, default=0.0)
        )

    def _lengths(self) -> Iterator[int]:
        """Ever longer pmfs to try. A cut's last quarter is not reported: see `FirstPassage`."""
        chain, cut = self.balance.chain, self._cut
        if cut is not None:
            yield cut * 3 // 4
            while 4 * cut <= longest_cut(chain):
                yield from (2 * cut * 3 // 4, 4 * cut * 3 // 4)
                cut *= 4
            return
        limit = min(MAX_PMF_LENGTH, MAX_ENTRIES // (8 * chain.cycle.size))
        jet = self._recipe("at_departures").jet
        raw = raw_moments(jet / jet[0])[: self._finite_moments]
        length = likely_length(raw, pmf_target(self.analysis))
        while length < limit:
            yield length
            length *= 2
        yield limit

    def beyond(self, count: int) -> float:
        """P(an arriving customer has more ahead of it), down to rounding."""
        if self.queue.capacity is not None:
            return float(self.pmf("at_departures").probabilities[count:].sum())
        balance, waiting = self.levels(1 << count.bit_length())
        pmf = Recipe.of("at_departures", balance).probabilities(waiting, count)
        missing = 1 - float(pmf.sum())
        return missing if missing > self.pmf_error else count * float(pmf[-count // 8 :].mean())

    def levels(self, length: int) -> tuple[Balance, list[Array]]:
        """The first levels of each regime, and the solution that they belong to."""
        if length not in self._levels:
            balance, clock = self.balance, self.balance.cycle.clock
            if (
                self.queue.capacity is None
                and self._cut is not None
                and length > self._cut * 3 // 4
            ):
                longer = Resolution(clock.negligible, -(-length * 4 // 3))
                balance = Balance(chain_at(self.queue, longer))
            self._levels[length] = balance, balance.chain.coefficients(length)
        return self._levels[length]
