"""The time that a Markov chain takes to be absorbed."""

from functools import cached_property

import numpy as np
from scipy import optimize, sparse, stats
from scipy.sparse.linalg import splu

from .linear import generator, reachable, refined_solution


def poisson_weights(mean):
    """The chances of 0, 1, ... jumps in uniformization, as far as they matter."""
    weights = stats.poisson.pmf(np.arange(int(mean + 10 * np.sqrt(mean)) + 30), mean)
    return weights / weights.sum()


class AbsorptionTime:
    """The chain begins in `start`, follows `moves` and ends by `exits`, a vector.

    What `start` lacks of summing to 1 is the probability of a time of 0.
    """

    def __init__(self, start, moves, exits, slotted):
        if not start.any():  # the time is always 0: any chain will do
            start, moves, exits = np.zeros(1), sparse.csr_array((1, 1)), np.ones(1)
        live = reachable(moves, start) if start.any() else [0]
        self.slotted = slotted
        self._start = start[live]
        self._generator = generator(moves[live][:, live], exits[live])
        self._jump_rate = 1.0 if slotted else float(-self._generator.diagonal().min())
        jump = sparse.eye_array(len(live)) + self._generator / self._jump_rate
        self._jump = sparse.csr_array(jump.T, dtype=float)
        self._alive = self._start
        self._survival = [self._start.sum()]

    @classmethod
    def until(cls, target, start, moves, slotted):
        """The time to reach the states that the mask `target` marks."""
        exits = (moves @ (1.0 * target)) * ~target
        outside = sparse.diags_array(1.0 * ~target)
        return cls(start * ~target, outside @ moves @ outside, exits, slotted)

    @cached_property
    def moments(self):
        leaving = -self._generator
        factors = splu(sparse.csc_array(leaving, dtype=float))
        powers, vector = [], np.ones(len(self._start))
        for _ in range(3):
            vector = refined_solution(leaving, factors, vector)
            powers.append(float(self._start @ vector))
        one, two, three = powers
        if self.slotted:
            return [one, 2 * two - one, 6 * three - 6 * two + one]
        return [one, 2 * two, 6 * three]

    @property
    def mean(self):
        return self.moments[0]

    @property
    def variance(self):
        return self.moments[1] - self.mean**2

    def cdf(self, time):
        if self.slotted:
            return float(1 - self._survival_of_jumps(int(time) + 1)[-1])
        weights = poisson_weights(self._jump_rate * time)
        return float(1 - weights @ self._survival_of_jumps(len(weights)))

    def pmf(self, length):
        """In slots: P(0), ..., P(length - 1)."""
        return -np.diff(self._survival_of_jumps(length), prepend=1)

    def quantile(self, level):
        if self.cdf(0) >= level:
            return 0
        high = self.mean
        while self.cdf(high) < level:
            high *= 1.5
        if self.slotted:
            return int(np.argmax(1 - self._survival_of_jumps(int(high) + 1) >= level))
        return optimize.brentq(lambda time: self.cdf(time) - level, 0, high, xtol=1e-14)

    def _survival_of_jumps(self, length):
        while len(self._survival) < length:
            self._alive = self._jump @ self._alive
            self._survival.append(self._alive.sum())
        return np.array(self._survival[:length])
