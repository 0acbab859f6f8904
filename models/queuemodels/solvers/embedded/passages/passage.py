"""One passage as a time: its moments and its distribution, each computed when asked for."""

import math
from functools import cached_property, partial

import numpy as np

from queuemodels.arrays import EPSILON
from queuemodels.errors import UnavailableError
from queuemodels.inverted_counts import InvertedCounts
from queuemodels.numerics.laplace import DEFAULT_BUDGET
from queuemodels.numerics.markov import TrappedError
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments, likely_length, pmf_target
from queuemodels.slotted_times import slotted_time
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.passages.algebra import TooSlowError, Work
from queuemodels.solvers.embedded.passages.lattice import (
    NOISE_GAIN,
    common_step,
    in_steps,
    lattice_time,
)
from queuemodels.solvers.embedded.passages.moments import passage_moments
from queuemodels.solvers.embedded.passages.route import Route
from queuemodels.solvers.embedded.passages.stages import Ticks
from queuemodels.solvers.embedded.passages.transform import PassageTransform
from queuemodels.solvers.embedded.resolution import DEEPEST
from queuemodels.times import Times, nearly_fixed_work

UNASKED_SECONDS = 1.0
ASKED_SECONDS = 30.0
_OVERRUN = 3.0
"""Work that has begun may take this many times its allowance."""
_USUAL_POINTS = 1500
_MOST_STEPS = 1e8
"""Rounding in the transform grows with the number of services and ticks in a passage."""
_TOO_RARE = "its end is so rare that rounding would swamp that"


class PassageTime:
    """`known_mean` is one that comes cheaper from elsewhere, and checks the moments."""

    def __init__(
        self, route: Route, balance: Balance, analysis: Analysis, known_mean: Estimate | None = None
    ) -> None:
        self.route, self.balance, self.analysis = route, balance, analysis
        self.known_mean = known_mean
        self.is_asked = analysis.cdf_at is not None or not route.is_busy_period
        self.allowance = ASKED_SECONDS if self.is_asked else UNASKED_SECONDS

    def mean(self) -> Estimate:
        mean = self.known_mean or self._raw[0]
        if math.isnan(mean.value):
            raise UnavailableError(_TOO_RARE)
        return mean

    def moments(self) -> Moments:
        mean = self.mean()
        if math.isinf(mean.value):
            return Moments((mean,) * 3, mean)
        first, *higher = self._raw
        if any(math.isnan(each.value) for each in self._raw):
            raise UnavailableError("that is past the range of floating point")
        missed = abs(first.value - mean.value) / (mean.value or 1.0)
        if missed > 1e-3:
            raise UnavailableError(f"two ways to the mean differ by {missed:.1g} of it")
        return Moments.from_raw(mean, *(each.scaled(1.0, 6 * missed) for each in higher))

    def _steps(self, mean: float) -> float:
        """About how many services and ticks the passage takes."""
        rate = self.balance.throughput + self.balance.cycle.clock.rate
        return mean * rate + self.route.start + self.balance.queue.policy.start_at

    def _ticks(self, mean: float) -> Ticks:
        """What is dropped from each step must stay negligible over all of them."""
        negligible = min(self.balance.cycle.clock.negligible, 1e-16 / self._steps(mean))
        return Ticks(self.route.cycle, max(negligible, DEEPEST))

    @cached_property
    def _raw(self) -> list[Estimate]:
        work = Work(_OVERRUN * self.allowance)
        ticks = self._ticks(self.known_mean.value if self.known_mean else 0.0)
        while True:
            try:
                raw = passage_moments(self.route, self.balance, ticks, work)
                dropped = ticks.clock.negligible * self._steps(raw[0].value)
            except TrappedError:
                dropped = math.nan
            if dropped <= 1e-14:
                return [each.scaled(1.0, 48 * dropped) for each in raw]
            if ticks.clock.negligible <= DEEPEST:
                raise UnavailableError(_TOO_RARE)
            deeper = ticks.clock.negligible * (1e-17 / dropped if dropped < 1e200 else 1e-60)
            ticks = Ticks(self.route.cycle, max(deeper, DEEPEST))

    @cached_property
    def distribution(self) -> Branch:
        """The quantiles, the cdf, in slots the pmf, and their error."""
        route, analysis, mean = self.route, self.analysis, self.mean().value
        if math.isinf(mean):
            raise UnavailableError("it may never end")
        if self._steps(mean) > _MOST_STEPS:
            raise UnavailableError(_TOO_RARE)
        noise, work = 4 * EPSILON * (8 + self._steps(mean)), Work(_OVERRUN * self.allowance)
        transform = PassageTransform(route, self._ticks(mean), noise, work)
        scale = mean or 1 / route.cycle.clock.rate
        each_point = transform.seconds_for_a_point(1 / scale)
        if (seconds := _USUAL_POINTS * each_point) > self.allowance:
            cost = f"that would take about {seconds:,.1f} s"
            if seconds > ASKED_SECONDS:
                raise UnavailableError(f"{cost}, and the limit is {ASKED_SECONDS:g} s")
            raise TooSlowError(cost)
        if route.cycle.queue.slotted:
            guess = likely_length((each.value for each in self.moments().raw), pmf_target(analysis))
            pgf = partial(in_steps, transform, 1.0)
            counts = InvertedCounts(pgf, guess, NOISE_GAIN * noise, analysis)
            return slotted_time(self.moments, partial(counts.pmf, 0), analysis)
        step = None if route.may_idle else common_step(route.services)
        if step and (exact := lattice_time(transform, step, mean, noise, analysis)) is not None:
            return exact
        times = Times(
            transform,
            breaks=np.concatenate([time.breaks for time in route.durations]),
            cycles=self._cycles(),
            noise=noise,
            analysis=analysis,
            budget=int(min(DEFAULT_BUDGET, self.allowance / (each_point + 1e-9))),
        )
        # Only the mean is read, as a typical size.
        typical = Moments((self.mean(),), self.mean())
        return times.branch(0, lambda: typical, transform.at_zero(), scale=scale)

    def _cycles(self) -> set[float]:
        """Times that vary little, and the work of batches of nearly fixed size."""
        services, arrivals = self.route.services, self.balance.queue.arrivals
        own = {cycle for time in self.route.durations for cycle in time.cycles.tolist()}
        return own | nearly_fixed_work(arrivals, lambda _: services)
