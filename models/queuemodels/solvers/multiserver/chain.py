"""The Markov chain of phase-type servers. Its level is the count.

Its phase is the arrival phase and the servers' state. Rates are in units of `rate`, so that no
threshold depends on the unit of time.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock, Resolution
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.levels import MAX_LEVELS, Row, require_levels, side_by_side
from queuemodels.numerics.tails import tail_sums
from queuemodels.queue import Queue
from queuemodels.solvers.multiserver.batches import NEGLIGIBLE
from queuemodels.solvers.multiserver.servers import Servers, state_count

MAX_BLOCK = 1500


class Chain:
    def __init__(self, queue: Queue, service: Distribution) -> None:
        self.queue, self.count, self.phases = queue, queue.servers, queue.arrivals.phases
        _require_block(queue, service.phase_count(slotted=False))
        _require_servers(queue.servers)
        form = service.phase_type(slotted=False)
        assert form is not None
        self.service, self.servers = service, Servers(form)
        clock = Clock(queue.arrivals, Resolution(NEGLIGIBLE * 1e4, None))
        self.rate = clock.rate + self.count * float(-form.matrix.diagonal().min())
        self.impatience = 0.0 if queue.patience is None else 1 / queue.patience.mean
        self.arriving: Array = clock.coefficients * (clock.rate / self.rate)
        """The changes of arrival phase, by the size of their batch. Block 0 has no diagonal."""
        np.fill_diagonal(self.arriving[0], 0.0)
        self.size = self.phases * state_count(self.count, self.servers.phases)
        require_entries(len(self.arriving) * self.size**2, "the batches")

    def sizes(self, top: int) -> Array:
        """The number of states at each level."""
        require_levels(top)
        sizes = np.full(top + 1, self.size)
        for busy in range(min(self.count, top + 1)) if self.servers.phases > 1 else ():
            sizes[busy] = self.phases * state_count(busy, self.servers.phases)
        return sizes

    @cached_property
    def replacing(self) -> Array:
        """The rates at which a service ends and the next begins, with all servers at work."""
        return np.asarray(self.servers.finish(self.count) @ self.servers.start(self.count - 1))

    @cached_property
    def moving(self) -> Array:
        """The rates of the other changes, with all servers at work."""
        return self.servers.move(self.count)

    @cached_property
    def leaving(self) -> Array:
        return np.asarray(self.moving.sum(axis=1) + self.replacing.sum(axis=1))

    @cached_property
    def down(self) -> Array:
        return self._each_phase(self.replacing / self.rate)

    @cached_property
    def up(self) -> Array:
        """The blocks that lead 0, 1, 2, … levels up, with all servers at work."""
        return self._up_blocks(self.moving)

    def _up_blocks(self, moving: Array) -> Array:
        blocks = np.kron(self.arriving, np.eye(len(moving)))
        blocks[0] += self._each_phase(moving / self.rate)
        return blocks

    def _each_phase(self, matrix: Array) -> Array:
        return matrix if self.phases == 1 else np.kron(np.eye(self.phases), matrix)

    def cut_off(self, top: int) -> Array:
        """What reaches `top` from k levels below it, by k, where the rest of a batch is lost."""
        moving = self.servers.move(min(top, self.count))
        return tail_sums(self._up_blocks(moving))

    def rows(self, top: int, to_top: Array) -> Iterator[Row]:
        """The moves out of each level. `to_top[k]` leads to `top` from k levels below."""
        full = side_by_side(self.up)
        identity = np.eye(self.size)
        for level in range(top + 1):
            busy, room = min(level, self.count), top - level
            if level > self.count:
                leaving = (level - busy) * self.impatience / self.rate
                down = self.down + leaving * identity if leaving else self.down
            else:
                down = self._finishing(level)
            if busy < self.count and self.servers.phases > 1:
                yield Row(down, self._filling(level, top, to_top))
            elif room >= len(self.arriving):
                yield Row(down, full)
            else:
                yield Row(down, np.hstack([full[:, : room * self.size], to_top[room]]))

    def _finishing(self, busy: int) -> Array:
        if not busy:
            return np.zeros((self.phases, 0))
        if self.servers.phases == 1:
            return np.asarray(self.down * (busy / self.count))
        return self._each_phase(self.servers.finish(busy) / self.rate)

    def _filling(self, level: int, top: int, to_top: Array) -> Array:
        """The moves up from a level at which arrivals still find a free server."""
        if level == top:
            return np.asarray(to_top[0])
        moving = self.servers.move(level)
        started = np.eye(len(moving))
        blocks = [np.kron(self.arriving[0], started) + self._each_phase(moving / self.rate)]
        for step in range(1, min(len(self.arriving), top - level + 1)):
            if level + step <= self.count:
                started = started @ self.servers.start(level + step - 1)
            if level + step < top:
                blocks.append(np.kron(self.arriving[step], started))
            else:
                blocks.append(self._each_phase(started) @ to_top[step])
        return np.hstack(blocks)

    def filled(self, vector: Array, level: int) -> Array:
        """A level's vector by arrival phase and state, once every free server has started too."""
        return self.servers.started(vector.reshape(self.phases, -1), level, self.count)


def _require_servers(servers: int) -> None:
    if servers > MAX_LEVELS:
        raise LimitError(
            f"{servers:,} servers are past the limit, {MAX_LEVELS:,}. "
            "`queuecli simulate` estimates the measures of larger pools"
        )


def _require_block(queue: Queue, phases: int) -> None:
    # Any more servers or phases are past the limit too, and the exact figure would be vast.
    states = state_count(min(queue.servers, MAX_BLOCK), min(phases, MAX_BLOCK + 1))
    if (size := states * queue.arrivals.phases) > MAX_BLOCK:
        exact = queue.servers <= MAX_BLOCK and phases <= MAX_BLOCK and size < 1e15
        raise LimitError(
            f"{queue.servers:,} servers with {phases:,} phases of service and "
            f"{queue.arrivals.phases:,} of arrivals need blocks of "
            f"{f'{size:,}' if exact else 'far more'} states; the limit is {MAX_BLOCK:,}. "
            "`queuecli simulate` has no such limit"
        )
