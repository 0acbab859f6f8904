"""The count at given times, by inverting its transform in time."""

import math
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError
from queuemodels.numerics.bromwich import Transform
from queuemodels.numerics.circle import DAMPING, OVERSAMPLING
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.laplace import Inverter
from queuemodels.numerics.pgf import coefficients_of
from queuemodels.numerics.tails import sums_past
from queuemodels.queue import Queue, Transient
from queuemodels.results import Estimates, Pmf
from queuemodels.solvers.embedded.transient.discounted import ESCAPE, DiscountedChain
from queuemodels.times import nearly_fixed_work

MAX_SLOT_WORK = 1e10
_REFINING_WORK = 6e8
_MOST_TERMS = 2**24
"""Points times columns, which an inverter keeps."""


class ByTime:
    def __init__(self, queue: Queue, request: Transient, tolerance: float, target: float) -> None:
        self.queue, self.request, self.tolerance, self.target = queue, request, tolerance, target
        self.times = np.array(request.times, dtype=float)
        self._later = self.times > 0

    @cached_property
    def chain(self) -> DiscountedChain:
        return DiscountedChain(self.queue, self.request, float(self.times.max()) or 1.0)

    @cached_property
    def means(self) -> Estimates:
        means, errors = np.full(len(self.times), float(self.request.initial)), 0 * self.times
        if self._later.any():
            values, missed = self._at(np.arange(1))
            means[self._later] = np.clip(values[:, 0], 0.0, self.queue.capacity)
            errors[self._later] = missed[:, 0] + 2 * ESCAPE * self.chain.length
        return Estimates(means, errors)

    @cached_property
    def pmfs(self) -> list[Pmf]:
        require_entries(len(self.times) * self.request.initial, "the pmfs at these times")
        pmfs = [Pmf(np.eye(1, self.request.initial + 1, self.request.initial)[0], 0.0, 0.0)]
        pmfs *= len(self.times)
        if self._later.any():
            require_entries(4 * len(self.times) * self.chain.length, "the pmfs at these times")
            found = zip(*self._at(np.arange(self.chain.length) + 1), strict=True)
            for index, (values, errors) in zip(np.flatnonzero(self._later), found, strict=True):
                pmfs[index] = self._pmf(values, errors)
        return pmfs

    def _pmf(self, values: Array, errors: Array) -> Pmf:
        tails = sums_past(values)
        last = int(np.flatnonzero(np.append(True, tails >= self.target))[-1])
        error = max(float(errors.max()), abs(1 - float(values.sum()))) + 2 * ESCAPE
        return Pmf(np.clip(values[: last + 1], 0.0, 1.0), max(float(tails[last]), 0.0), error)

    def _at(self, columns: Array) -> tuple[Array, Array]:
        """Values and errors, by positive time and column of the chain's `counts`."""
        if self.queue.slotted:
            values, errors = self._in_slots
            return values[:, columns], errors[:, columns]
        return self._inverter.at(self.times[self._later], columns)

    @cached_property
    def noise(self) -> float:
        """The transform's relative error: a rounding for each step that the discount lets count."""
        chain = self.chain
        shortest = min(time.mean for time in chain.services)
        batches = chain.clock.rate * chain.horizon
        services = chain.horizon / shortest if shortest else math.inf
        steps = min(services, chain.initial + batches * len(chain.clock.coefficients))
        return EPSILON * (16 + (steps + batches) / 4)

    @cached_property
    def _inverter(self) -> Inverter:
        return self.inverter(self.chain.counts, self.chain.length, self.tolerance / 2)

    def inverter(self, transform: Transform, columns: int, tolerance: float) -> Inverter:
        """For functions of time that come from the chain."""
        chain, arrivals = self.chain, self.queue.arrivals
        cycles = nearly_fixed_work(arrivals, lambda _: chain.times)
        # Nearly regular arrivals ripple too.
        roots = np.linalg.eigvals(arrivals.d0 + arrivals.event_total)
        cycles.update(
            2 * np.pi / roots.imag[roots.imag > 4 * abs(roots.real) + 1e-9 * chain.clock.rate]
        )
        return Inverter(
            transform,
            breaks=[point for time in chain.times for point in time.breaks],
            noise=self.noise,
            tolerance=tolerance,
            budget=int(max(min(_REFINING_WORK / chain.point_work, _MOST_TERMS / columns), 4096)),
            cycles=cycles,
        )

    @cached_property
    def _in_slots(self) -> tuple[Array, Array]:
        """From the changes slot by slot, whose generating function stays bounded near z = 1."""
        slots = round(self.times.max()) + 1
        chain, work = self.chain, 0.0
        require_entries(OVERSAMPLING * slots * chain.length / 2, f"the counts in {slots:,} slots")
        scales = np.append(float(chain.length), np.ones(chain.length))

        def changes(z: Array) -> Array:
            nonlocal work
            if (work := work + len(z) * chain.point_work) > MAX_SLOT_WORK:
                raise LimitError(f"following {slots:,} slots is past the limit on the work")
            return np.asarray(chain.counts(-np.log(z)) * (1 - z)[:, None] / scales)

        steps, error = coefficients_of(changes, max(slots, 8))
        values = steps.cumsum(axis=0)[np.rint(self.times[self._later]).astype(int)] * scales
        # Summing divides each point's error by 1 − z, whose mean size grows as a logarithm.
        noise = self.noise * math.exp(DAMPING / OVERSAMPLING)
        return values, error * (2 + math.log(slots) / 2) * scales + noise * np.maximum(values, 1)
