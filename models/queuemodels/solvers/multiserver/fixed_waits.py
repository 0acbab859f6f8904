"""The wait for servers with a fixed service time D.

With x = kD + u and u < D, a customer waits longer than x if at least (k + 1)c of those ahead of it
are still there u after it came. They are those who were waiting D − u before it came, and those who
have come since. Franx (Operations Research Letters 29, 2001) gives this for Poisson arrivals.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Deterministic
from queuemodels.numerics.convolution import convolve, padded, require_entries
from queuemodels.numerics.lattice import ROUNDING
from queuemodels.numerics.poisson import poisson_pmf
from queuemodels.numerics.series import Series
from queuemodels.numerics.tails import sums_past, tail_sums
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments
from queuemodels.solvers.multiserver.batches import NEGLIGIBLE
from queuemodels.solvers.multiserver.fixed import Fixed
from queuemodels.solvers.multiserver.steady import Stays, moments_with_service
from queuemodels.times import Times


class FixedWaits:
    """Of the customers whose `places` are given. `waited` is the rate of those who wait."""

    def __init__(self, fixed: Fixed, places: Array, waited: float) -> None:
        self.fixed, self.places, self.waited = fixed, places, waited
        self.rate = float(fixed.queue.arrivals.phase_shares @ places.sum(axis=0))
        self.service = Deterministic(fixed.duration)

    def stays(self, analysis: Analysis) -> Stays:
        steady = self.fixed.steady
        error = 2 * steady.relative + steady.neglected
        times = Times.known(self._cdfs, breaks=self.service.breaks, error=error, analysis=analysis)

        def time(column: int, mean: Callable[[], Estimate] | None) -> Branch:
            at_zero = 0.0 if column else 1 - self.waited / self.rate
            moments = partial(self._with_service, column)
            return times.branch(column, moments, at_zero, scale=self.service.mean, mean=mean)

        return Stays(lambda: self.waited, lambda: 0.0, time)

    @cached_property
    def _weights(self) -> Array:
        """Of the number of ticks in a service."""
        return self.fixed.clock.tick_weights(self.service)

    @cached_property
    def _exceeding(self) -> Array:
        """P(at least (k + 1)c are ahead), by the ticks since the queue was counted and by k."""
        fixed, ticks = self.fixed, len(self._weights)
        rounds = (len(fixed.steady.by_phase) + len(self.places)) // fixed.count + 2
        require_entries(ticks * rounds, "the waits")
        table, counts = np.zeros((ticks, rounds)), Series(fixed.waiting[:, None, :])
        for row in table:
            ahead = convolve(counts.head, self.places[:, :, None]).ravel() / self.rate
            at_least = np.append(tail_sums(ahead), 0.0)
            wanted = fixed.count * np.arange(1, rounds + 1) - counts.start
            row[:] = at_least[np.clip(wanted, 0, len(ahead))]
            counts = fixed.clock.advanced(counts).windowed(NEGLIGIBLE)
        return table

    def _cdfs(self, times: Array) -> Array:
        duration, (ticks, rounds) = self.fixed.duration, self._exceeding.shape
        whole = np.floor(np.minimum(times / duration, 2.0 * rounds) * (1 + ROUNDING))
        left = np.clip((whole + 1) * duration - times, 0.0, duration)
        weights = poisson_pmf(np.arange(float(ticks)), self.fixed.clock.rate * left[:, None])
        table = padded(self._exceeding.T, rounds + 1)
        waiting, sojourn = (
            1 - (weights * table[np.clip(k, 0, rounds).astype(int)]).sum(axis=1)
            for k in (whole, whole - 1)
        )
        return np.column_stack([waiting, np.where(whole > 0, sojourn, 0.0)])

    def _with_service(self, column: int) -> Moments:
        return moments_with_service(self._moments, self.service if column else None)

    @cached_property
    def _moments(self) -> list[Estimate]:
        """E Wʳ = ∫ r xʳ⁻¹ P(W > x) dx. Against uᵖ/p!, a Poisson term integrates to a tail sum."""
        fixed, (ticks, rounds) = self.fixed, self._exceeding.shape
        # Each sum starts a tick later, so at a light load it lies in weights that were negligible.
        sums = poisson_pmf(np.arange(ticks + 4.0), np.array(fixed.clock.rate * fixed.duration))
        integrals = []
        for power in range(3):
            sums = sums_past(sums)
            integrals.append(sums[:ticks] @ self._exceeding / fixed.clock.rate ** (power + 1))
        starts = fixed.duration * np.arange(float(rounds))
        return [
            fixed.steady.estimate(
                sum(math.perm(r, p + 1) * integrals[p] @ starts ** (r - 1 - p) for p in range(r)),
                starts[-1] ** r,
            ).scaled(1.0, EPSILON * len(sums))
            for r in (1, 2, 3)
        ]
