"""Several servers with a fixed service time D (Crommelin, P.O. Electrical Engineers' J. 25, 1932).

Whoever is in service has left D later, and nobody else has. So the number who wait, seen every D,
is the chain Q′ = max(Q + A − c, 0), where A counts the arrivals in D, and the count is Q + A.
Taking as one level as many counts as Q can fall by makes it a chain of M/G/1 type.
"""

from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.clock import Clock, Resolution
from queuemodels.distributions import Deterministic
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import padded, require_entries, toeplitz
from queuemodels.numerics.first_passage import first_passage, fold
from queuemodels.numerics.markov import occupation, stationary_vector
from queuemodels.numerics.series import Renewal, Series
from queuemodels.queue import Queue
from queuemodels.solvers.multiserver.batches import NEGLIGIBLE
from queuemodels.solvers.multiserver.chain import MAX_BLOCK
from queuemodels.solvers.multiserver.steady import Steady, whole_tail


class Fixed:
    def __init__(self, queue: Queue, duration: float) -> None:
        self.queue, self.count, self.duration = queue, queue.servers, duration
        self.clock = Clock(queue.arrivals, Resolution(NEGLIGIBLE, None))

    def arrivals_in(self, duration: float) -> Series:
        time = Deterministic(duration)
        return self.clock.stages([time])[time].ending.windowed(NEGLIGIBLE)

    @cached_property
    def arriving(self) -> Series:
        return self.arrivals_in(self.duration)

    @property
    def waiting(self) -> Array:
        """The number who wait, with the arrival phase."""
        return self._solution[0]

    @cached_property
    def steady(self) -> Steady:
        waiting, sensitivity, diagnostics = self._solution
        counts = (Series(waiting[:, None, :]) @ self.arriving).dense()[:, 0]
        ticks = self.clock.rate * self.duration
        each_step = 4 * EPSILON * (4 + ticks**0.5) + sum(diagnostics["residuals"].values())
        neglected = 16 * NEGLIGIBLE * len(counts) * sensitivity
        return Steady(counts, 4 * each_step * (sensitivity + 8), neglected, None, diagnostics)

    @cached_property
    def _solution(self) -> tuple[Array, float, dict[str, dict[str, float]]]:
        phases = self.queue.arrivals.phases
        if self.arriving.end <= self.count + 1:
            return self.queue.arrivals.phase_shares[None], 1.0, {"residuals": {}}
        width = self.count - self.arriving.start
        blocks, bottom = self._blocks(width)
        passage = first_passage(blocks)
        folded = fold(blocks[1:], passage.matrix)
        rising = folded[1:]
        first = stationary_vector(
            bottom + rising[0] @ passage.matrix, "the counts and arrival phases a service apart"
        )
        stays = occupation(folded[0], blocks[0].sum(axis=1))
        feedback = Series(rising @ stays, None, 1)
        upper = Renewal(Series(first[None] @ feedback.head), feedback)
        table = np.concatenate([first[None], whole_tail(upper, width)]).reshape(-1, phases)
        diagnostics: dict[str, dict[str, float]] = {
            "truncation": {"block_size": width * phases, "count": len(table) + self.count - 1},
            "iterations": {"G": passage.iterations},
            "residuals": {"G": passage.residual + passage.error},
        }
        return table / table.sum(), upper.sensitivity, diagnostics

    def _blocks(self, width: int) -> tuple[Array, Array]:
        """The blocks from one level down, and the block within level 0."""
        steps, size = self.arriving.head, width * self.queue.arrivals.phases
        if size > MAX_BLOCK:
            raise LimitError(
                f"{self.count:,} servers with a fixed service time need blocks of {size:,} states "
                f"at these arrivals; the limit is {MAX_BLOCK:,}. "
                "`queuecli simulate` has no such limit"
            )
        count = max(-(-(len(steps) + width - 1) // width), 3)
        require_entries(count * size**2, "the arrivals during one service")
        matrix = toeplitz(padded(steps, count * width), width, count * width)
        blocks = np.ascontiguousarray(matrix.reshape(size, count, size).swapaxes(0, 1))
        bottom = blocks[1].copy()
        bottom[:, : size // width] += blocks[0].reshape(size, width, -1).sum(axis=1)
        return blocks, bottom

    def served(self, counts: Series) -> Series:
        """max(count − c, 0): those of a count who are still there one service later."""
        table = counts.since(self.count + 1)
        rest = Series(table.head, None, table.start - self.count)
        free = counts.head[: max(self.count + 1 - counts.start, 0)]
        return rest + Series(free.sum(axis=0)[None]) if len(free) else rest
