"""The virtual waiting time at given times, where every service is phase-type.

The count, the service phase and the arrival phase are then a Markov chain, which uniformization
takes to each time. From there a second chain counts the steps until those present have left. It
follows the customers behind them up to the last threshold, since they can change the service.
"""

import math
from functools import cached_property, partial

import numpy as np
from numpy.polynomial.polynomial import polyval

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import convolve, padded, require_entries, toeplitz
from queuemodels.numerics.jets import binomials
from queuemodels.numerics.poisson import poisson_pmf, spread
from queuemodels.numerics.tails import tail_sums
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments
from queuemodels.solvers.embedded.transient.discounted import ESCAPE, DiscountedChain
from queuemodels.times import Times, nearly_fixed_work

MAX_SERVICE_PHASES = 400
MAX_STEPS = 50_000
MAX_WORK = 2e10
_NEGLIGIBLE = 1e-19


def is_phased(time: Distribution) -> bool:
    return 0 < time.phase_count(slotted=False) <= MAX_SERVICE_PHASES and not time.at_zero


class _Server:
    """The phases of all services side by side: `moves` among them, `exits` to the next type, and
    for each regime `starts` from a type. `rate` is that of the fastest phase.
    """

    def __init__(self, chain: DiscountedChain) -> None:
        kinds = list(
            dict.fromkeys((time, j) for regime in chain.regimes for _, j, _, time in regime.times())
        )
        ends = np.cumsum([0, *(time.phase_count(slotted=False) for time, _ in kinds)])
        self.size = size = int(ends[-1])
        if size > MAX_SERVICE_PHASES:
            raise LimitError(
                f"the services have {size:,} phases; the limit is {MAX_SERVICE_PHASES}"
            )
        self.moves, self.exits = np.zeros((size, size)), np.zeros((size, chain.types))
        self._starts = np.zeros((len(chain.regimes), size, chain.types))
        self._firsts = [regime.first for regime in chain.regimes]
        for index, regime in enumerate(chain.regimes):
            for i, j, probability, time in regime.times():
                form, kind = time.phase_type(slotted=False), kinds.index((time, j))
                assert form is not None
                own = slice(ends[kind], ends[kind + 1])
                self.moves[own, own], self.exits[own, j] = form.matrix, form.exits
                self._starts[index, own, i] = probability * form.initial
        self.rate = float(-self.moves.diagonal().min())
        self.moves += self.rate * np.eye(size)

    def starts(self, counts: Array) -> Array:
        """By count, service phase and type."""
        return np.asarray(self._starts[np.searchsorted(self._firsts, counts, side="right") - 1])


class PhasedWait:
    def __init__(self, chain: DiscountedChain, times: Array, analysis: Analysis) -> None:
        self.chain, self.server = chain, _Server(chain)
        self._behind = chain.regimes[-1].first - 1
        self._arrival_rate = chain.clock.rate if self._behind else 0.0
        self.rate = self.server.rate + self._arrival_rate
        states, steps = self._states(times)
        self._idle = states[:, 0].sum(axis=(1, 2))
        self._longer = self._steps_left(states[:, :, : self.server.size])
        self._noise = 4 * EPSILON * (8 + steps + len(self._longer))
        self._analysis = analysis

    def branch(self, index: int) -> Branch:
        return self._times.branch(index, partial(self._moments, index), float(self._idle[index]))

    @cached_property
    def _times(self) -> Times:
        def transform(s: Array) -> Array:
            longer = polyval(self.rate / (self.rate + s), self._longer).T
            return np.asarray(1 - (s / (self.rate + s))[:, None] * longer)

        # What rounding has done to the chain is a change of the mixture, and is not magnified.
        return Times(
            transform,
            breaks=(),
            noise=self._noise / 16 + 2 * ESCAPE,
            analysis=self._analysis,
            cycles=nearly_fixed_work(self.chain.queue.arrivals, lambda _: self.chain.services),
        )

    def _moments(self, index: int) -> Moments:
        """Of a sum of K exponential steps, from P(K > k)."""
        steps, raw = np.arange(float(len(self._longer))), []
        for order in (1, 2, 3):
            weights = binomials(steps + order - 1)[order - 1] * math.factorial(order)
            value = float(weights @ self._longer[:, index]) / self.rate**order
            lost = 2 * ESCAPE * (len(steps) / self.rate) ** order
            raw.append(Estimate(value, self._noise * value + lost))
        return Moments.from_raw(*raw)

    def _states(self, times: Array) -> tuple[Array, int]:
        """By time, count, service phase (or, at count 0, type) and arrival phase; and the steps."""
        chain, server = self.chain, self.server
        rate, busy = chain.clock.rate + server.rate, server.size
        length = chain.length if times.any() else chain.initial + 1
        shape = length, busy + chain.types, chain.queue.arrivals.phases
        tick = chain.clock.coefficients * (chain.clock.rate / rate)
        steps = int((mean := rate * float(times.max())) + spread(mean)) + 1 if times.any() else 1
        _require_steps(steps, math.prod(shape) * (len(tick) * shape[2] + busy + len(times)))
        require_entries(len(times) * (math.prod(shape) + steps), "the states at these times")
        weights = np.tile(np.eye(steps, 1), len(times))
        weights[:, times > 0] = poisson_pmf(
            np.arange(float(steps))[:, None], rate * times[times > 0]
        )
        starts = server.starts(np.arange(1, length))
        state, states = np.zeros(shape), np.zeros((len(times), *shape))
        state[chain.initial, busy:] = chain.phase.reshape(chain.types, -1)
        for row in weights:
            state[1:, :busy] += starts @ state[1:, busy:]
            state[1:, busy:] = 0.0
            states[row > _NEGLIGIBLE] += np.multiply.outer(row[row > _NEGLIGIBLE], state)
            moved = convolve(state, tick)
            moved[length - 1] += moved[length:].sum(axis=0)
            moved[:length, :busy] += server.moves.T / rate @ state[:, :busy]
            moved[: length - 1, busy:] += server.exits.T / rate @ state[1:, :busy]
            moved[0, busy:] += server.rate / rate * state[0, busy:]
            state = moved[:length]
        return states / states.sum(axis=(1, 2, 3), keepdims=True), steps

    def _steps_left(self, states: Array) -> Array:
        """P(K > k) by k and time, where K steps pass until those present have left."""
        chain, server, behind = self.chain, self.server, self._behind
        masses = states.sum(axis=(2, 3)).max(axis=0)[::-1].cumsum()
        states = states[:, 1 : max(int(np.count_nonzero(masses > ESCAPE / 10)), 2)]
        _, most, size, phases = states.shape
        require_entries(
            (behind + 1) * phases * max((behind + 1) * phases, 4 * most * size),
            "the customers behind",
        )
        arriving = self._arriving() * (self._arrival_rate / self.rate)
        moves, exits = server.moves.T / self.rate, server.exits.T / self.rate
        ahead, others = np.arange(1, most + 1)[:, None], np.arange(behind + 1)
        starts = server.starts(ahead + others)[:-1]
        room = np.minimum(others, (chain.queue.capacity or most + behind) - ahead)
        # By the number still to leave, the number behind them, arrival phase and service phase.
        staying = np.ones((most, behind + 1, phases, size))
        flat, rows = states.swapaxes(2, 3).reshape(len(states), -1), []
        work = staying.size * (40 + size + len(arriving)) + flat.size
        while (row := flat @ staying[:, 0].ravel()).max(initial=0.0) > _NEGLIGIBLE:
            rows.append(row)
            _require_steps(len(rows), work)
            admitted = staying if chain.queue.capacity is None else staying[ahead - 1, room]
            later = (arriving @ admitted.reshape(most, len(arriving), size)).reshape(-1, size)
            later += staying.reshape(-1, size) @ moves
            fresh = np.einsum("jkms,jkst->jkmt", staying[:-1], starts)
            later[len(arriving) :] += fresh.reshape(-1, chain.types) @ exits
            staying = later.reshape(staying.shape)
        return np.array([*rows, row])

    def _arriving(self) -> Array:
        """One tick, on the number behind and the arrival phase. The last number holds all more."""
        tick, count = self.chain.clock.coefficients, self._behind + 1
        phases = tick.shape[1]
        matrix = toeplitz(tick, count, count).copy()
        tails = padded(tail_sums(tick), count)
        matrix[:, -phases:] = tails[::-1].reshape(-1, phases)
        return matrix


def _require_steps(steps: int, work: float) -> None:
    if steps > MAX_STEPS or steps * work > MAX_WORK:
        raise LimitError(
            f"following the phases of service through {steps:,} or more steps is past the limit "
            "on the work"
        )
