"""The times as they would be with a crowd right behind the customer.

The crowd passes every threshold at once, and every service that starts is an `otherwise` one. So
the wait is the rest of the current stage, any setup still to come, and the services of those ahead.
"""

import math

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.tails import tail_sums
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.discount import Discount
from queuemodels.solvers.embedded.waits.stays import (
    VIRTUAL,
    Stay,
    matrix_powers,
    service_loss,
    small_product,
)


def setup_ahead(balance: Balance, stay: Stay, discount: Discount) -> Array:
    """The transform of the setup that follows a stay, or 1."""
    setup = balance.queue.policy.setup
    if setup is None or stay.stage is None or stay.stage.state not in ("vacation", "idle"):
        return np.ones(len(discount.s))
    return discount.whole(setup)


class SummedTimes:
    """Under a capacity: a sum over the counts that a customer can find, up to `length`."""

    def __init__(self, balance: Balance, stays: list[Stay], length: int) -> None:
        self.balance, self.length = balance, length
        clock = balance.cycle.clock
        ahead = np.cumsum(clock.coefficients[:0:-1].sum(axis=2), axis=0)[::-1, :, None] * clock.rate
        self.tables = []
        for stay in stays:
            found = stay.found(length)
            both = np.concatenate([stay.arrived(found, ahead)[..., 0], found.sum(axis=3)])
            self.tables.append((stay, both.reshape(len(both), -1)))
        self.work = sum(table.size for _, table in self.tables) // 8 + 4 * length

    def transform(self, discount: Discount) -> Array:
        main = self.balance.cycle.regimes[-1]
        service = main.service.transitions - service_loss(main, discount)
        services = matrix_powers(service, self.length + 1).sum(axis=3).reshape(len(service), -1)
        # Complex numbers are taken as pairs of real ones, since the tables are real.
        pairs = np.ascontiguousarray(services.T, complex).view(float)
        total = np.zeros((len(service), 3), complex)
        for stay, table in self.tables:
            ticks, width, types = len(table) // 2, table.shape[1], service.shape[1]
            rest = discount.remaining(stay.time, ticks)
            rest = rest * setup_ahead(self.balance, stay, discount)[:, None]
            arrived, present = np.split(table @ pairs[:width], 2)
            served = table[:ticks] @ pairs[types : types + width]
            for column, by_ticks in enumerate((arrived, served, present)):
                total[:, column] += (rest * by_ticks.view(complex).T).sum(axis=1)
        return total


class BalancedTimes:
    """Without a capacity: the nominal workload v solves v (s + D(Z)) = s · stuck − jumps.

    Z is the transform of a service, by type. The workload is stuck while the server waits for a
    threshold. It jumps as a vacation begins, as the system empties, and as a step's service takes
    the place of a nominal one. All of that happens at finitely many counts.
    """

    def __init__(self, balance: Balance, stays: list[Stay]) -> None:
        self.balance, self.cycle, arrivals = balance, balance.cycle, balance.queue.arrivals
        self.stays = [
            stay
            for stay in stays
            if stay.regime is not self.cycle.regimes[-1]
            and (stay.stage is None or stay.stage.state != "setup")
        ]
        self.batches = [
            (matrix * self.cycle.clock.rate, tail_sums(sizes[1:]))
            for matrix, sizes in self.cycle.clock.batches
        ]
        lengths = [len(stay.starts) for stay in self.stays] + [len(t) for _, t in self.batches]
        self.length = max(len(stay.starts) for stay in self.stays)
        self.work = sum(lengths) * self.cycle.types**2 * arrivals.phases + self.cycle.size**3

    def transform(self, discount: Discount) -> Array:
        main = self.cycle.regimes[-1]
        loss = service_loss(main, discount)
        service = main.service.transitions - loss
        powers = matrix_powers(service, self.length)
        ahead = [_polynomial(tail, service) for _, tail in self.batches]
        work = self._workload(discount, loss, powers, ahead)
        total = np.zeros((len(service), 3), complex)
        total[:, VIRTUAL] = work.sum(axis=(1, 2))
        own = np.stack([np.ones(service.shape[:2]), service.sum(axis=2)], axis=2)
        for (matrix, _), before in zip(self.batches, ahead, strict=True):
            total[:, :VIRTUAL] += ((work @ matrix.sum(axis=1))[:, None] @ before @ own)[:, 0]
        return total

    def _workload(
        self, discount: Discount, loss: Array, powers: Array, ahead: list[Array]
    ) -> Array:
        """The equations are summed into the last one without cancellation, which s = 0 needs."""
        cycle, arrivals = self.cycle, self.balance.queue.arrivals
        points, types, size = len(loss), cycle.types, cycle.size
        generator = arrivals.generator
        unserved = np.eye(types) - cycle.regimes[-1].service.transitions + loss
        system = np.kron(np.eye(types), generator) + discount.drift[:, None, None] * np.eye(size)
        sums = np.repeat(discount.drift[:, None], size, axis=1)
        for (matrix, _), before in zip(self.batches, ahead, strict=True):
            system -= np.einsum("ptu,ij->ptiuj", before @ unserved, matrix).reshape(system.shape)
            brought = before @ loss.sum(axis=2, keepdims=True)
            sums -= (brought * matrix.sum(axis=1)).reshape(points, size)
        known = self._sources(discount, loss, powers).reshape(points, size)
        scale = 1 + (abs(generator).max() + (types > 1) * arrivals.rate) / abs(discount.drift)
        system[:, :, -1], known[:, -1] = sums * scale[:, None], known.sum(axis=1) * scale
        work = np.linalg.solve(system.swapaxes(1, 2), known[:, :, None])
        return work.reshape(points, types, -1)

    def _sources(self, discount: Discount, loss: Array, powers: Array) -> Array:
        balance, setup = self.balance, self.balance.queue.policy.setup
        emptied = balance.chain.emptied.reshape(self.cycle.types, -1) / balance.duration
        lost = np.zeros(len(loss)) if setup is None else discount.lost(setup)
        total = (lost[:, None, None] * emptied).astype(complex)
        for stay in self.stays:
            present = np.tensordot(powers[:, : len(stay.starts)], stay.starts, ((1, 2), (0, 1)))
            if stay.time is None:
                factor = discount.drift / discount.rate
            else:
                factor = discount.lost(stay.time) - (loss[:, 0, 0] if stay.regime else 0.0)
            total += (factor * setup_ahead(balance, stay, discount))[:, None, None] * present
        return total


def _polynomial(coefficients: Array, matrices: Array) -> Array:
    """At each of the matrices, in strides of the square root of its degree."""
    stride = math.isqrt(len(coefficients) - 1) + 1
    powers = matrix_powers(matrices, stride + 1)
    runs = np.tensordot(padded(coefficients, stride**2).reshape(stride, -1), powers[:, :-1], (1, 1))
    total: Array = runs[-1]
    for run in runs[-2::-1]:
        total = small_product(total, powers[:, -1]) + run
    return total
