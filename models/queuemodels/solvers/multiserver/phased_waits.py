"""The wait for phase-type servers. Later arrivals do not matter to it."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.errors import UnavailableError
from queuemodels.numerics.bromwich import Transform
from queuemodels.numerics.convolution import convolve
from queuemodels.numerics.tails import tail_sums
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments
from queuemodels.solvers.multiserver import departures
from queuemodels.solvers.multiserver.phased import Solved
from queuemodels.solvers.multiserver.stages import Stages
from queuemodels.solvers.multiserver.steady import Stays, moments_with_service
from queuemodels.times import Times

_FADED = 1e-21
"""A share of the customers that no moment shows."""


class PhasedWaits:
    """Of the customers whose `places` are given, of whom those at rate `at_once` do not wait."""

    def __init__(
        self, solved: Solved, places: Array, at_once: float, service: Distribution
    ) -> None:
        self.solved, self.chain = solved, solved.chain
        self.places, self.at_once, self.service = places, at_once, service

    def stays(self, analysis: Analysis) -> Stays:
        times = cache(partial(self._times, analysis))

        def time(column: int, mean: Callable[[], Estimate] | None) -> Branch:
            def moments() -> Moments:
                return moments_with_service(self._moments, self.service if column else None)

            def at_zero() -> float:
                return self.at_once / self._served * (self.service.at_zero if column else 1.0)

            return times().branch(column, moments, at_zero, scale=self.service.mean, mean=mean)

        gave_up = (lambda: self._impatient.gave_up) if self.chain.impatience else (lambda: 0.0)
        return Stays(lambda: self._waited, gave_up, time)

    @cached_property
    def _joining(self) -> Array:
        """The rate of admitted customers, by the number waiting ahead and the servers' state."""
        first, crowded = self.solved.crowded
        rates = convolve(self.places[:, None, :], crowded)[: len(crowded) - 1, 0]
        return _without_last(rates[self.chain.count - first :], _FADED)

    @cached_property
    def _impatient(self) -> departures.Ticks | Stages:
        if self.chain.servers.phases > 1:
            return self._ticks
        return Stages(self._joining[:, 0], float(self.chain.leaving[0]), self.chain.impatience)

    @cached_property
    def _ticks(self) -> departures.Ticks:
        return departures.by_ticks(self.chain, self._joining, _FADED / (len(self._joining) + 1))

    @cached_property
    def _waited(self) -> float:
        return float((self._impatient.served if self.chain.impatience else self._joining).sum())

    @property
    def _served(self) -> float:
        if not (rate := self.at_once + self._waited):
            raise UnavailableError("too few of these customers are served for that to be computed")
        return rate

    def _times(self, analysis: Analysis) -> Times:
        steady, queued = self.solved.steady, self.solved.by_phase[self.chain.count :].sum(axis=1)
        unseen = max(min(analysis.tolerance, 1e-6) * 1e-4, _FADED)
        of_waited = cache(partial(self._transform_of_waited, unseen))

        def transform(s: Array) -> Array:
            waiting = (self.at_once + of_waited()(s)) / self._served
            return np.column_stack([waiting, waiting * self.service.transform(s)])

        return Times(
            transform,
            breaks=self.service.breaks,
            cycles=self.service.cycles,
            noise=EPSILON * (16 + float(queued @ np.arange(len(queued)))),
            bias=2 * steady.relative + steady.neglected + 4 * unseen,
            analysis=analysis,
        )

    def _transform_of_waited(self, unseen: float) -> Transform:
        if self.chain.impatience:
            # The two totals differ by rounding, which must not pass for mass at infinity.
            share = self._waited / total if (total := float(self._ticks.served.sum())) else 0.0
            return lambda s: share * self._ticks.transform(s)
        joining = _without_last(self._joining, unseen)
        if departures.prefers_ticks(self.chain, joining):
            return departures.by_ticks(self.chain, joining, unseen / (len(joining) + 1)).transform
        return partial(departures.by_resolvent, self.chain, joining)

    @cached_property
    def _moments(self) -> list[Estimate]:
        chain, length = self.chain, len(self._joining)
        if chain.impatience:
            raw, steps = self._impatient.moments(), len(self._impatient.served)
        else:
            raw = departures.patient_moments(chain, self._joining)
            steps = length // 4
        reach = chain.service.mean / chain.count * (length + len(self.places))
        return [
            self.solved.steady.estimate(value / self._served, reach**order).scaled(
                1.0, EPSILON * (16 + steps)
            )
            for order, value in enumerate(raw, 1)
        ]


def _without_last(rates: Array, share: float) -> Array:
    """Without the last rows, as far as they hold no more than a share of the whole."""
    left = tail_sums(rates.sum(axis=1))
    return rates[: np.count_nonzero(left > share * left[:1].sum())]
