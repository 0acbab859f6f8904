"""The transform in time of the count's distribution, from the chain at the starts of service.

With time discounted by q, the starts x solve x = start + x P(q), where level 0 stands for a
departure that empties the system. P goes down one level at a time, so the levels are eliminated
from the bottom, and what then flows past a level is the discounted chance of ever passing it. At
real q that bounds the chance of passing it by the horizon, which fixes the top level.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock, Resolution
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import fft_size
from queuemodels.queue import Queue, Transient
from queuemodels.solvers.embedded.cycle import Regime, idle_stages, idle_times, regimes_of
from queuemodels.solvers.embedded.discount import Discount, Laplace, Slots
from queuemodels.solvers.embedded.transient.blocks import (
    NEGLIGIBLE,
    Blocks,
    added,
    kronecker,
    stays,
    times,
    within,
)
from queuemodels.solvers.embedded.transient.start import initial_phase

ESCAPE = 1e-14
"""The most chance that a service starts above the top level before the horizon."""
MAX_LEVELS = 2**15
MAX_POINT_WORK = 3e7
_FADED = 1e-17
_CHUNK_ENTRIES = 2**21
_CHUNK_POINTS = 256
"""Few enough to stay in the cache, and for the high frequencies to stop at a lower level."""


@dataclass(frozen=True, eq=False)
class _Stage:
    ending: Array
    spent: Array


@dataclass(frozen=True, eq=False)
class _Level:
    """`visits` from the start, and `again` from the level itself, come before any higher level.

    `flow` is where the higher levels are first entered.
    """

    down: Array
    visits: Array
    again: Array
    flow: Array

    @property
    def passing(self) -> Array:
        return np.asarray(abs(self.flow).sum(axis=(1, 2, 3)))


class DiscountedChain:
    """Right until `horizon`. Later, the counts past the top level are missing."""

    def __init__(self, queue: Queue, request: Transient, horizon: float) -> None:
        self.queue, self.initial, self.horizon = queue, request.initial, horizon
        self.phase = initial_phase(queue, request)
        self.clock = Clock(queue.arrivals, Resolution(NEGLIGIBLE, None))
        self.regimes = regimes_of(queue)
        self.types = len(self.regimes[0].service.transitions)
        self.services = [time for regime in self.regimes for *_, time in regime.times()]
        self.times = list(dict.fromkeys(self.services + idle_times(queue.policy)))
        self.blocks = Blocks(self.clock, self.times, horizon, queue.capacity)
        idle = sum(self.blocks.band(stage.time) for stage in idle_stages(queue.policy))
        self._band = max(idle, *map(self.blocks.band, self.services))
        self._require_work(max(self.initial, queue.policy.start_at))

    @cached_property
    def top(self) -> int:
        """The highest count at which a service starts."""
        exponents = 2.0 ** np.arange(9)
        discount = self._discount(exponents / self.horizon + 0j)
        allowed = ESCAPE * np.exp(-exponents)
        levels = self._eliminated(self._idle(discount), self._services(discount))
        for level, found in enumerate(levels):
            self._require_work(level)
            if level >= self.initial and (found.passing <= allowed).any():
                break
        return level

    @cached_property
    def length(self) -> int:
        """How many counts, from 0, the system can hold."""
        length = max(self.top, self.queue.policy.start_at) + self._band
        return length if self.queue.capacity is None else min(length, self.queue.capacity + 1)

    @property
    def point_work(self) -> float:
        """About how many operations one point takes."""
        return self._work(self.top)

    def _work(self, levels: int) -> float:
        size = len(self.phase)
        per_level = (self._band + 30) * size**2 * (1 + size / 16)
        return (levels + 4) * per_level + self.blocks.entries / 16

    def _require_work(self, levels: int) -> None:
        if levels > MAX_LEVELS or self._work(levels) > MAX_POINT_WORK:
            raise LimitError(
                f"following {levels:,} or more counts, with up to {self._band:,} arrivals in one "
                f"stage, until time {self.horizon:g} is past the limit on the work"
            )

    def counts(self, points: Array) -> Array:
        """By point, the transforms of the mean and then of each probability."""
        return np.concatenate([self._counts(each) for each in self._chunks(points)])

    def empty(self, points: Array) -> Array:
        """By point and phase, the transform of being empty, for a server that is always on."""
        parts = [self._solved(each)[2][:, 0, 0] for each in self._chunks(points)]
        quiet = np.kron(np.eye(self.types), self.queue.arrivals.d0)
        leaving = points[:, None, None] * np.eye(len(quiet)) - quiet.T
        return np.asarray(np.linalg.solve(leaving, np.concatenate(parts)[..., None])[..., 0])

    def _chunks(self, points: Array) -> Iterator[Discount]:
        step = min(max(_CHUNK_ENTRIES // (self.length * len(self.phase) ** 2), 1), _CHUNK_POINTS)
        for first in range(0, len(points), step):
            yield self._discount(points[first : first + step])

    def _discount(self, points: Array) -> Discount:
        return (Slots if self.queue.slotted else Laplace)(self.clock, points)

    def _room(self, level: int) -> int | None:
        return None if self.queue.capacity is None else self.queue.capacity - level

    def _services(self, discount: Discount) -> list[_Stage]:
        return [self._service(regime, discount) for regime in self.regimes]

    def _service(self, regime: Regime, discount: Discount) -> _Stage:
        moves: dict[Distribution, Array] = {}
        for i, j, probability, time in regime.times():
            moves.setdefault(time, np.zeros((self.types, self.types)))[i, j] = probability
        shape = len(discount.s), len(self.phase), 0
        endings, spents = np.zeros((*shape, len(self.phase))), np.zeros((*shape, 1))
        for time, matrix in moves.items():
            ending, spent = self.blocks.at(time, discount)
            endings = added(endings, kronecker(matrix, ending))
            spents = added(spents, kronecker(matrix.sum(axis=1, keepdims=True), spent))
        return _Stage(endings, spents)

    def _idle(self, discount: Discount) -> _Stage:
        """From an empty system to the start of service."""
        points, phases = len(discount.s), self.queue.arrivals.phases
        state = np.tile(np.eye(phases, dtype=complex)[:, None], (points, 1, 1, 1))
        spents = np.zeros((points, phases, 1, 1), complex)
        for stage in idle_stages(self.queue.policy):
            ending, spent = self.blocks.at(stage.time, discount)
            if stage.until is None:
                before, state, levels = state, np.zeros_like(state), state.shape[2]
            else:
                again, levels = stays(ending[:, :, 0]), stage.until
            for level in range(levels):
                visits = before[:, :, level] if stage.until is None else state[:, :, level] @ again
                state = added(state, times(visits, ending), level)
                spents = added(spents, times(visits, spent), level)
            state[:, :, : stage.until or 0] = 0.0
            state = within(state, self._room(0))
        types = np.eye(self.types)
        return _Stage(kronecker(types, state), kronecker(types.sum(axis=1)[:, None], spents))

    def _eliminated(self, idle: _Stage, services: list[_Stage]) -> Iterator[_Level]:
        points, size = idle.ending.shape[:2]
        first = np.broadcast_to(self.phase * (self.initial == 0), (points, 1, size))
        # From one visit to the level in hand: where the levels above it are first entered.
        upward, again = idle.ending[:, :, 1:], np.eye(size)
        flow = times(first, upward)
        yield _Level(np.zeros((points, size, size)), first, again, flow)
        for regime, stage in zip(self.regimes, services, strict=True):
            last = regime.last or self.queue.capacity or MAX_LEVELS + 1
            for level in range(regime.first, last + 1):
                ending = within(stage.ending, self._room(level))
                down = ending[:, :, 0]
                row = added(times(down @ again, upward), ending[:, :, 1:])
                upward, again = row[:, :, 1:], stays(row[:, :, :1].sum(axis=2))
                entering = flow[:, :, :1].sum(axis=2) + self.phase * (level == self.initial)
                visits = entering @ again
                flow = added(times(visits, upward), flow[:, :, 1:])
                yield _Level(down, visits, again, flow)

    def _solved(self, discount: Discount) -> tuple[_Stage, list[_Stage], Array]:
        """The stages, and their discounted starts as blocks."""
        idle, services, steps = self._idle(discount), self._services(discount), []
        for level, found in enumerate(self._eliminated(idle, services)):
            steps.append((found.down, found.visits, found.again))
            worth_a_look = level >= self.initial and level % 8 == 0
            if level >= self.top or (worth_a_look and found.passing.max() < _FADED):
                break
        starts = np.zeros((len(discount.s), 1, len(steps), len(self.phase)), complex)
        returning = np.zeros_like(starts[:, :, 0])
        for level, (down, visits, again) in reversed(list(enumerate(steps))):
            starts[:, :, level] = visits + returning @ again
            returning = starts[:, :, level] @ down
        return idle, services, starts

    def _counts(self, discount: Discount) -> Array:
        idle, services, starts = self._solved(discount)
        pmf = within(times(starts[:, :, 0], idle.spent), self._room(0))
        mean = pmf[:, 0, :, 0] @ np.arange(pmf.shape[2])
        for regime, stage in zip(self.regimes, services, strict=True):
            part = starts[:, 0, regime.first : None if regime.last is None else regime.last + 1]
            if part.shape[1]:
                spent = stage.spent[..., 0]
                pmf = added(pmf, _convolved(part, spent)[:, None, :, None], regime.first)
                mean += self._mean(part, spent, regime.first)
        pmf = within(pmf, self.length - 1)[:, 0, :, 0]
        return np.pad(np.column_stack([mean, pmf]), ((0, 0), (0, self.length - pmf.shape[1])))

    def _mean(self, starts: Array, spent: Array, first: int) -> Array:
        """Apart from the pmf, whose rounding the high counts would magnify."""
        tails = spent[..., ::-1].cumsum(axis=2)[..., ::-1]
        gains = tails.cumsum(axis=2) - tails[..., :1]
        levels = np.arange(first, first + starts.shape[1])
        room = np.minimum((self.queue.capacity or math.inf) - levels, spent.shape[2] - 1)
        held = levels * tails[..., :1] + gains[..., room.astype(int)]
        return np.asarray(np.einsum("plm,pml->p", starts, held))


def _convolved(starts: Array, spent: Array) -> Array:
    length = starts.shape[1] + spent.shape[2] - 1
    size = fft_size(length)
    spectrum = np.fft.fft(starts.swapaxes(1, 2), size) * np.fft.fft(spent, size)
    return np.fft.ifft(spectrum.sum(axis=1))[:, :length]
