"""The waiting, sojourn and virtual waiting times in full.

Each transform is a nominal one, in which later arrivals play no part, and two corrections that
reach only as far as the last threshold and the last step.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from typing import Protocol

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions.densities import Density
from queuemodels.errors import LimitError, UnavailableError
from queuemodels.inverted_counts import InvertedCounts
from queuemodels.numerics.cauchy import moments_on_circles
from queuemodels.numerics.series import Series, identity
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments, likely_length, pmf_target
from queuemodels.slotted_times import slotted_time
from queuemodels.solvers.embedded.counts import Counts
from queuemodels.solvers.embedded.cycle import idle_times
from queuemodels.solvers.embedded.discount import Discount, Instant, Laplace, Slots, Taylor
from queuemodels.solvers.embedded.waits.false_poles import false_pole_errors, pole_reach
from queuemodels.solvers.embedded.waits.nominal import BalancedTimes, SummedTimes
from queuemodels.solvers.embedded.waits.stays import SOJOURN, VIRTUAL, WAITING, stays_of
from queuemodels.solvers.embedded.waits.steps import Steps
from queuemodels.solvers.embedded.waits.thresholds import Thresholds
from queuemodels.times import Times, nearly_fixed_work

MAX_POINT_WORK = 2e7
_RARE = 1e-14
_CALL_WORK = 1e4
_QUADRATURE_WORK = 1e5
_WORK = 1e9
"""What a cdf may spend on refinement, beyond its first series."""


class Part(Protocol):
    work: int

    def transform(self, discount: Discount) -> Array: ...


class Waits:
    def __init__(self, counts: Counts, analysis: Analysis) -> None:
        self.counts, self.analysis = counts, analysis
        self.balance, self.queue = counts.balance, counts.queue
        self.mean = cache(self._mean)

    def time(self, column: int) -> Branch:
        moments, mean = partial(self._moments_of, column), partial(self.mean, column)
        if self.queue.slotted:
            return slotted_time(moments, lambda: self._pmfs.pmf(column), self.analysis, mean=mean)
        at_zero = partial(self._at_zero, column)
        return self._times.branch(
            column, moments, at_zero, scale=1 / self.queue.arrivals.rate, mean=mean
        )

    def wait_probability(self) -> Estimate:
        if self.queue.slotted:
            pmf = self._pmfs.pmf(WAITING)
            return Estimate(max(1 - float(pmf.probabilities[0]), 0.0), pmf.error)
        return Estimate(max(1 - self._at_zero(WAITING), 0.0), self._noise)

    def _mean(self, column: int) -> Estimate:
        if column == VIRTUAL:
            return self._moments_of(column).raw[0]
        present = self.counts.moments("in_queue" if column == WAITING else "in_system").raw[0]
        return present.scaled(1 / self.balance.throughput, self.balance.relative_error)

    @cached_property
    def _parts(self) -> list[Part]:
        queue, rows = self.queue, self._rows()
        length = queue.capacity or rows
        balance, waiting = self.counts.levels(length)
        stays = stays_of(balance, waiting)
        parts: list[Part] = [
            BalancedTimes(balance, stays)
            if queue.capacity is None
            else SummedTimes(balance, stays, self._likely_counts())
        ]
        if queue.policy.start_at > 1:
            parts.append(Thresholds(balance, stays))
        if len(balance.cycle.regimes) > 1:
            _require_affordable(rows * (balance.cycle.regimes[-1].first * balance.cycle.size) ** 2)
            parts.append(Steps(balance.cycle, stays, rows))
        _require_affordable(sum(part.work for part in parts))
        return parts

    def _likely_counts(self) -> int:
        """Under a capacity: a count that is all but never found, nor reached within a batch."""
        pmfs = (self.counts.pmf(name).probabilities for name in ("in_system", "at_departures"))
        return 2 + max(
            int(np.flatnonzero(pmf > 1e-8 * self.balance.cycle.clock.negligible)[-1])
            for pmf in pmfs
        )

    def _rows(self) -> int:
        """A number ahead that is rare, or behind which the last step is all but surely passed."""
        cycle, capacity = self.balance.cycle, self.queue.capacity
        last = cycle.regimes[-1].first
        if last == 1:
            return 1
        few = Series.of(cycle.services[-1].ending.dense(last), last)
        services, rows, quiet = 16, 2 * last + 16, identity(cycle.size, last)
        stride = identity(cycle.size, last)
        for _ in range(services):
            stride = Series((stride @ few).head, last)
        while capacity is None or rows < capacity:
            quiet = Series((quiet @ stride).head, last)
            unpassed = float(quiet.total.sum(axis=1).max())
            if unpassed < _RARE or unpassed * self.counts.beyond(rows) < _RARE:
                break
            _require_affordable(rows * last**2)
            if rows - 2 * last >= 8 * services:
                stride, services = Series((stride @ stride).head, last), 2 * services
            rows += services
        return min(rows, capacity or rows)

    def _transform(self, kind: Callable[..., Discount], s: Array) -> Array:
        with _absent_past_limits():
            chunk = max(2**25 // (sum(part.work for part in self._parts) + 4096), 32)
            discounts = (
                kind(self.balance.cycle.clock, s[n : n + chunk]) for n in range(0, len(s), chunk)
            )
            return np.concatenate([self._discounted(discount) for discount in discounts])

    def _discounted(self, discount: Discount) -> Array:
        total = np.sum([part.transform(discount) for part in self._parts], axis=0)
        return np.asarray(total / [self.balance.throughput, self.balance.throughput, 1.0])

    @cached_property
    def _noise(self) -> float:
        """Short vacations, taken again and again, round more than the chain itself does."""
        vacation, rate = self.queue.policy.vacation, self.queue.arrivals.rate
        repeats = 1 / (rate * vacation.time.mean) if vacation and vacation.repeat else 0.0
        return self.balance.relative_error + EPSILON * (256 + repeats)

    @cached_property
    def _atoms(self) -> Array:
        with _absent_past_limits():
            return np.real(self._discounted(Instant(self.balance.cycle.clock))).ravel()

    def _at_zero(self, column: int) -> float:
        return min(max(float(self._atoms[column]), 0.0), 1.0)

    @cached_property
    def _circles(self) -> tuple[Array, Array]:
        means = np.array([self.mean(WAITING).value, self.mean(SOJOURN).value, math.nan])
        known = np.where(np.isfinite(means) & (means > 0), means, math.nan)
        scale = float(np.nan_to_num(known[SOJOURN], nan=1 / self.queue.arrivals.rate))
        kind = Slots if self.queue.slotted else Taylor
        bias = partial(false_pole_errors, self.balance.cycle)
        reach = pole_reach(self.balance.cycle)
        return moments_on_circles(partial(self._transform, kind), scale, reach, known, bias)

    def _moments_of(self, column: int) -> Moments:
        finite = self._finite_moments(column)
        raw = [Estimate(math.inf, 0.0)] * 3
        for order in range(finite):
            value, error = (float(each[column, order]) for each in self._circles)
            raw[order] = Estimate(max(value, 0.0), error + (order + 1) * self._noise * abs(value))
        return Moments.from_raw(raw[0] if column == VIRTUAL else self.mean(column), *raw[1:])

    def _finite_moments(self, column: int) -> int:
        """A capacity admits only the first to come during a long time, which saves one moment."""
        capacity = self.queue.capacity
        moments = [time.moment for time in idle_times(self.queue.policy)]
        if column != WAITING or capacity != 1:
            moments += [regime.service.moment for regime in self.balance.cycle.regimes]
        more = capacity is None or column == VIRTUAL
        return sum(all(math.isfinite(moment(k + more)) for moment in moments) for k in (1, 2, 3))

    @cached_property
    def _times(self) -> Times:
        services = [time for regime in self.balance.cycle.regimes for time in regime.moves()]
        idle = idle_times(self.queue.policy)
        cycles = nearly_fixed_work(self.queue.arrivals, lambda _: services)
        return Times(
            partial(self._transform, Laplace),
            breaks={point for time in services + idle for point in time.breaks},
            cycles=cycles | {point for time in idle for point in time.cycles},
            noise=self._noise,
            analysis=self.analysis,
            budget=self._budget,
        )

    def _budget(self) -> int:
        with _absent_past_limits():
            work = sum(part.work for part in self._parts) + _CALL_WORK
        if len(self._parts) > 1 or self.queue.capacity is not None:
            work += _QUADRATURE_WORK * sum(
                isinstance(t, Density) for t in self.balance.cycle.stages
            )
        return int(np.clip(_WORK / work, 2**12, 2**17))

    @cached_property
    def _pmfs(self) -> InvertedCounts:
        def pgf(z: Array) -> Array:
            return self._transform(Slots, -np.log(z))[:, :VIRTUAL]

        raw = (each.value for each in self._moments_of(SOJOURN).raw)
        guess = likely_length(raw, pmf_target(self.analysis))
        return InvertedCounts(pgf, guess, self._noise, self.analysis)


def _require_affordable(work: float) -> None:
    if work > MAX_POINT_WORK:
        raise LimitError(
            f"a time's transform would take {work:.1e} multiplications at each point, for so many "
            f"steps, counts and phases; the limit is {MAX_POINT_WORK:.0e}"
        )


@contextmanager
def _absent_past_limits() -> Iterator[None]:
    """The means and the counts stand, even where the distributions of times cost too much."""
    try:
        yield
    except LimitError as limit:
        raise UnavailableError(str(limit)) from None
