"""The family that is fitted: a hidden Markov chain whose states give Erlang gaps and batches.

It is the ER-CHMM of Horváth and Okamura (2013), a Markovian arrival process with one phase for
each Erlang stage. Time is in units of the mean gap between customers.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from queuemodels.arrays import Array
from queuemodels.numerics.markov import stationary_vector

FASTEST = 30.0
"""The highest rate of a phase, over the mean rate. A solver's work grows with it."""


@dataclass(frozen=True, eq=False)
class Process:
    orders: Array
    means: Array
    """Of each state's gap."""
    transitions: Array
    sizes: Array
    size_shares: Array
    """By state and size, for the batch that ends the state's gap."""

    @property
    def phases(self) -> int:
        return int(self.orders.sum())

    @property
    def has_linked_sizes(self) -> bool:
        return bool(np.ptp(self.size_shares, axis=0).max() > 0)

    @cached_property
    def shares(self) -> Array:
        """Of the gaps, by state."""
        return stationary_vector(self.transitions, "the fitted states")

    def at_unit_rate(self) -> "Process":
        """Scaled to a rate of 1, with any phase that is too fast slowed to about `FASTEST`."""
        means, customers = self.means, self.shares @ self.size_shares @ self.sizes
        for _ in range(3):
            means = np.maximum(means * (customers / (self.shares @ means)), self.orders / FASTEST)
        return replace(self, means=means * (customers / (self.shares @ means)))

    @cached_property
    def states(self) -> Array:
        """The state of each phase."""
        return np.repeat(np.arange(len(self.orders)), self.orders)

    @cached_property
    def d0(self) -> Array:
        rates = (self.orders / self.means)[self.states]
        return np.asarray(np.diag(rates[:-1] * (np.diff(self.states) == 0), 1) - np.diag(rates))

    @cached_property
    def d1(self) -> Array:
        ends = np.cumsum(self.orders)
        matrix = np.zeros((self.phases, self.phases))
        rates = self.orders / self.means
        matrix[(ends - 1)[:, None], ends - self.orders] = rates[:, None] * self.transitions
        return matrix

    @cached_property
    def phase_shares(self) -> Array:
        """Of the time."""
        times = (self.shares * self.means / self.orders)[self.states]
        return np.asarray(times / times.sum())

    def size_moment(self, order: int) -> Array:
        """By phase."""
        return np.asarray((self.size_shares @ self.sizes.astype(float) ** order)[self.states])

    @property
    def variability(self) -> float:
        """The squared coefficient of variation of the gaps between batches."""
        second = self.shares @ (self.means**2 * (1 + 1 / self.orders))
        return float(second / (self.shares @ self.means) ** 2 - 1)

    def autocorrelation(self, lag: int) -> float:
        mean = self.shares @ self.means
        centred = self.means / mean - 1
        later = np.linalg.matrix_power(self.transitions, lag) @ centred
        return float(self.shares * centred @ later / self.variability)

    def dispersion(self, window: float) -> float:
        """Variance over mean of the count in a window, by Van Loan's block exponential."""
        generator, zero = self.d0 + self.d1, np.zeros_like(self.d0)
        first, second = (self.size_moment(order)[:, None] * self.d1 for order in (1, 2))
        blocks = [[generator, first, second / 2], [zero, generator, first], [zero, zero, generator]]
        top = self.phase_shares @ expm(np.block(blocks) * window)[: self.phases]
        _, mean, half_square = top.reshape(3, -1).sum(axis=1)
        return float(2 * half_square / mean - mean)
