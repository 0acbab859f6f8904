"""What the wait for the thresholds adds to the nominal times.

The time until service starts depends only on the count and the phase. The tables here hold its
transform less the nominal one, by how far the count is below `start_at` − 1; above, that is 0.
"""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import convolve
from queuemodels.numerics.mixing import Mixing
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.cycle import IdleStage, idle_stages
from queuemodels.solvers.embedded.discount import Discount
from queuemodels.solvers.embedded.tick_powers import stage_blocks, stage_powers
from queuemodels.solvers.embedded.waits.stays import VIRTUAL, Stay, matrix_powers, service_loss


class Thresholds:
    def __init__(self, balance: Balance, stays: list[Stay]) -> None:
        self.balance, self.clock = balance, balance.cycle.clock
        self.policy, self.length = balance.queue.policy, balance.queue.policy.start_at
        stages = idle_stages(self.policy)
        # No threshold is left to wait for during a setup that service follows at once.
        self.last_setup = stages.pop().time if stages[-1].state == "setup" else None
        self.powers = {
            stage: stage_powers(self.clock, stage.time, self.length, lumped=False)
            for stage in stages
        }
        self.after = {
            stage: Mixing.of(powers[: 1 if stage.time is None else None])
            for stage, powers in self.powers.items()
        }
        self.before: dict[IdleStage, Mixing] = {}
        self.arrived: dict[IdleStage, Array] = {}
        self.work = 0
        for stay in stays:
            if stay.stage is not None and stay.stage in self.powers:
                before = self.before[stay.stage] = Mixing.of(stay.found(self.length))
                table = stay.arrived_with(before.basis, self.length)[: self.length - 1]
                self.arrived[stay.stage], after = table, self.after[stay.stage]
                self.work += table.size + after.basis.size * (len(before.basis) + self.length) // 8
                self.work += (
                    16 * len(before.weights) * len(after.weights) * (not balance.queue.slotted)
                )

    def transform(self, discount: Discount) -> Array:
        main, points = self.balance.cycle.regimes[-1], len(discount.s)
        table = np.zeros((points, self.length, self.clock.arrivals.phases), complex)
        nominal = np.ones(points) if self.last_setup is None else discount.whole(self.last_setup)
        total = np.zeros((points, self.length, self.balance.cycle.types), complex)
        for stage in reversed(self.powers):
            if stage.until is not None:
                self._wait(table, stage, nominal, discount)
            later = self._after_ticks(table, self.after[stage].basis)
            if stage in self.arrived:
                total += self._of_arrivals(stage, later, discount)
            if stage.until is None and stage.time is not None:
                mixing = self.after[stage].weights
                weights = discount.weights(stage.time, len(mixing)) @ mixing
                table = np.einsum("pl,plnm->pnm", weights, later)
                nominal = nominal * discount.whole(stage.time)
        service = main.service.transitions - service_loss(main, discount)
        services = matrix_powers(service, self.length + 1).sum(axis=3)
        times = [
            (total * services[:, n : n + self.length]).sum(axis=(1, 2)) for n in range(VIRTUAL)
        ]
        return np.column_stack([*times, np.zeros(points)])

    def _wait(self, table: Array, stage: IdleStage, nominal: Array, discount: Discount) -> None:
        """Fills in the counts at which the stage is taken again."""
        assert stage.until is not None
        blocks = stage_blocks(discount, stage.time, self.powers[stage], lumped=False)
        reach = int(np.flatnonzero(self.powers[stage].any(axis=(0, 2, 3)))[-1])
        lost = 1 - discount.tick if stage.time is None else discount.lost(stage.time)
        points, _, phases = table.shape
        stays = np.linalg.inv(np.eye(phases) - blocks[:, 0])
        moves = stays @ blocks[:, reach:0:-1].swapaxes(1, 2).reshape(points, phases, -1)
        delay = stays.sum(axis=2) * (lost * nominal)[:, None]
        for below in range(self.length - stage.until, self.length):
            known = table[:, max(below - reach, 0) : below].reshape(points, 1, -1)
            table[:, below] = (moves[:, :, moves.shape[2] - known.shape[2] :] * known).sum(
                2
            ) - delay

    def _after_ticks(self, table: Array, basis: Array) -> Array:
        """The table after each mixture of ticks: by point, mixture, distance and phase."""
        reach = int(np.flatnonzero(basis.any(axis=(0, 2, 3)))[-1]) + 1
        stacked = basis[:, :reach].swapaxes(0, 1).reshape(reach, -1, table.shape[2])
        pairs = np.ascontiguousarray(np.moveaxis(table, 0, 2)).view(float)
        later = np.ascontiguousarray(convolve(stacked, pairs)[: self.length]).view(complex)
        return later.reshape(self.length, len(basis), -1, len(table)).transpose(3, 1, 0, 2)

    def _of_arrivals(self, stage: IdleStage, later: Array, discount: Discount) -> Array:
        """By point, those ahead, and type."""
        arrived = self.arrived[stage]
        points, after, length, phases = later.shape
        split = discount.split(stage.time, self.before[stage], self.after[stage])
        by_count = (split @ later[:, :, ::-1].reshape(points, after, -1)).reshape(
            points, -1, length, phases
        )
        total = np.zeros((points, length, arrived.shape[3]), complex)
        for joined, table in enumerate(arrived, 1):
            total[:, :-joined] += np.einsum(
                "kjtm,pkjm->pjt", table[:, :-joined], by_count[:, :, joined:]
            )
        return total
