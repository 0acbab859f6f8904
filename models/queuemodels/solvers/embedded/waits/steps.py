"""What service by queue length adds to the nominal times.

A table holds a time's transform less the nominal one, as a service is about to start: by point, the
number ahead, the number of others present, the phase, and wait or sojourn. The others are the
customer and those behind it; for the virtual waiting time, only those behind. Once they alone pass
the last step the difference is 0, so the last column stands for any more (Choi et al., Section 7).
"""

from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution
from queuemodels.numerics.convolution import convolve
from queuemodels.numerics.mixing import Mixing
from queuemodels.solvers.embedded.cycle import Cycle, idle_stages
from queuemodels.solvers.embedded.discount import Discount
from queuemodels.solvers.embedded.tick_powers import stage_blocks, stage_powers
from queuemodels.solvers.embedded.waits.stays import VIRTUAL, WAITING, Stay


class StepTables:
    """For fewer than `rows` ahead."""

    def __init__(self, cycle: Cycle, rows: int) -> None:
        self.cycle, self.rows, self.capacity = cycle, rows, cycle.queue.capacity
        self.last = cycle.regimes[-1].first
        self.services = [regime.service.times[0][0] for regime in cycle.regimes]
        times = {*self.services, *(stage.time for stage in idle_stages(cycle.queue.policy))}
        self.lumped = self.capacity is not None
        self.powers = {
            time: stage_powers(cycle.clock, time, self.last + 1, lumped=self.lumped)
            for time in times
        }

    @cached_property
    def unpassed(self) -> Array:
        """For each number ahead, a bound on the size of the table's row."""
        few = self.cycle.services[-1].ending.dense(self.last)
        chances, row = [1.0] * 2 * self.last, np.ones((1, self.cycle.size, 1))
        while len(chances) < self.rows:
            row = convolve(few, row)[: self.last]
            chances.append(float(row.sum(axis=0).max()))
        return np.array(chances[: self.rows])

    def operator(self, time: Distribution | None, discount: Discount) -> Array:
        """A stage, by point, and the column and phase before it and after."""
        blocks = stage_blocks(discount, time, self.powers[time], lumped=self.lumped)
        return as_operator(blocks, self.last + 1)

    def at_starts(self, discount: Discount) -> Array:
        points, columns = len(discount.s), np.arange(self.last + 1)
        operators = np.array([self.operator(time, discount) for time in self.services])
        losses = np.array([discount.lost(time) for time in self.services]).T
        faster, nominal = losses[:, -1:] - losses, 1 - losses[:, -1]
        firsts = [regime.first for regime in self.cycle.regimes[1:]]
        table = np.zeros((points, self.rows, len(columns), operators.shape[3], 2), complex)
        table[:, 0, :, :, 1] = faster[:, np.searchsorted(firsts, columns, "right"), None]
        rest = np.column_stack([np.ones(points), nominal])
        size = table[0, 0].size // 2
        for ahead in range(1, self.rows):
            if ahead <= self.last:
                regimes = np.searchsorted(firsts, ahead + columns, "right")
                operator = operators[regimes, :, columns].swapaxes(0, 1).reshape(points, size, size)
            after = self.within_room(table[:, ahead - 1 : ahead], ahead)
            table[:, ahead] = (operator @ after.reshape(points, size, 2)).reshape(after[:, 0].shape)
            if ahead < self.last:
                table[:, ahead] += faster[:, regimes, None, None] * rest[:, None, None, :]
                rest = rest * nominal[:, None]
        return self.within_room(table, 0)

    def within_room(self, table: Array, first: int) -> Array:
        """Those past the capacity are lost. The first row has `first` others before its columns."""
        if self.capacity is None or first + table.shape[1] + self.last <= self.capacity:
            return table
        rows = np.arange(table.shape[1])[:, None]
        room = np.maximum(self.capacity - first - rows, 0)
        return table[:, rows, np.minimum(np.arange(self.last + 1), room)]


def as_operator(blocks: Array, rows: int) -> Array:
    """From blocks [any, k, phase, phase]: column e leads to e + k, or to the last."""
    count, phases = blocks.shape[1:3]
    operator = np.zeros((len(blocks), rows, phases, count, phases), blocks.dtype)
    tails = np.cumsum(blocks[:, ::-1], axis=1)
    for row in range(rows):
        operator[:, row, :, row:-1] = blocks[:, : count - 1 - row].swapaxes(1, 2)
        operator[:, row, :, -1] = tails[:, row]
    return operator


class Newcomers:
    """Those who come during one stay, and the ticks that are left of it."""

    def __init__(self, stay: Stay, tables: StepTables) -> None:
        self.stay = stay
        found = stay.found(tables.rows)
        importance = np.maximum(tables.unpassed[: found.shape[1], None, None], 1e-14)
        self.before = Mixing.of(found, importance)
        self.after = Mixing.of(tables.powers[stay.time][: 1 if stay.time is None else None])
        table = np.concatenate(
            [[self.before.basis], stay.arrived_with(self.before.basis, tables.last)]
        )
        # By mixture, column, phase and the number ahead.
        self.found = table[:, :, :, 0].transpose(1, 0, 3, 2).copy()
        ticks = as_operator(self.after.basis, len(table))
        self.ticks = ticks.reshape(-1, (tables.last + 1) * found.shape[3])
        self.work = (len(ticks) * table.size + self.ticks.size * tables.rows) // 4
        self.work += 16 * len(found) * len(self.after.weights)

    def transform(self, table: Array, discount: Discount) -> Array:
        before, columns, phases, rows = self.found.shape
        points, rank = len(table), len(self.after.basis)
        # Complex numbers are taken as pairs of real ones, since the other factors are real.
        flat = np.ascontiguousarray(table[:, :rows].transpose(2, 3, 1, 0, 4)).view(float)
        later = self.ticks @ flat.reshape(self.ticks.shape[1], -1)
        later = later.reshape(rank, columns, phases * rows, -1)
        split = discount.split(self.stay.time, self.before, self.after)

        def summed(part: slice) -> Array:
            left = self.found[:, part].reshape(before, -1)
            pairs = (left @ later[:, part].reshape(rank, left.shape[1], -1)).view(complex)
            return np.asarray(np.einsum("pkl,lkpt->pt", split, pairs.reshape(rank, -1, points, 2)))

        total = np.empty((points, 3), complex)
        total[:, :VIRTUAL], total[:, VIRTUAL] = summed(slice(1, None)), summed(slice(1))[:, WAITING]
        return total


class Steps:
    def __init__(self, cycle: Cycle, stays: list[Stay], rows: int) -> None:
        self.tables, self.stages = StepTables(cycle, rows), idle_stages(cycle.queue.policy)
        self.newcomers = [Newcomers(stay, self.tables) for stay in stays]
        self.work = rows * ((self.tables.last + 1) * cycle.size) ** 2
        self.work += sum(each.work for each in self.newcomers)

    def transform(self, discount: Discount) -> Array:
        table = self.tables.at_starts(discount)
        total = np.zeros((len(table), 3), complex)
        serving = self.tables.within_room(table, 1)
        for each in self.newcomers:
            if each.stay.stage is None:
                total += each.transform(serving, discount)
        for stage in reversed(self.stages):
            operator = self.tables.operator(stage.time, discount)
            if stage.until is not None:
                _wait(table, operator, stage.until)
            for each in self.newcomers:
                if each.stay.stage == stage:
                    total += each.transform(table, discount)
            if stage.until is None:
                size = table[0, 0].size // 2
                flat = table.reshape(*table.shape[:2], size, 2)
                table = (operator.reshape(-1, 1, size, size) @ flat).reshape(table.shape)
        return total


def _wait(table: Array, operator: Array, until: int) -> None:
    """Replaces the entries with fewer than `until` present, where the stage is taken again."""
    points, _, columns, phases, _ = table.shape
    stays = np.linalg.inv(np.eye(phases) - operator[:, 0, :, 0])
    for column in range(min(columns - 1, until) - 1, 0, -1):
        rows = table[:, : until - column]
        moves = stays @ operator[:, column, :, column + 1 :].reshape(points, phases, -1)
        rows[:, :, column] = moves[:, None] @ rows[:, :, column + 1 :].reshape(
            *rows.shape[:2], -1, 2
        )
