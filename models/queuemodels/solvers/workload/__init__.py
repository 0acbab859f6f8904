"""One FIFO server that never switches off, with any number of classes, in continuous time.

Everything follows from the workload (Masuyama and Takine, Sections III and IV): the times from its
transform, and the counts from the age of the customer in service.
"""

import math
from functools import cached_property, partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fifo.ladder import ladder_of
from queuemodels.fifo.measures import Measures, always_on_obstacle
from queuemodels.fifo.transforms import AsSeries, AtInfinity, AtPoints, Model
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, Estimate, Moments
from queuemodels.times import Times, nearly_fixed_work


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    if queue.slotted:
        return "slots"
    return "more than one server" if queue.servers > 1 else always_on_obstacle(queue)


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    return ContinuousMeasures(Model(queue, ladder_of(queue)), analysis).branch("workload")


class ContinuousMeasures(Measures):
    @cached_property
    def _series(self) -> Array:
        return AsSeries(self.model).times()

    @cached_property
    def _atoms(self) -> Array:
        return AtInfinity(self.model).times()

    def _at_zero(self, column: int) -> float:
        return float(self._atoms[0, column])

    def _time_moments(self, column: int) -> Moments:
        ladder, orders = self.model.ladder, (1, 2, 3)
        raw = [self._series[k, column] * math.factorial(k) / ladder.rate**k for k in orders]
        raw[self.model.finite_moments :] = [math.inf] * (3 - self.model.finite_moments)
        errors = (k * ladder.error + ladder.misplaced[k] for k in orders)
        return Moments.from_raw(*map(Estimate.within, raw, errors))

    @cached_property
    def _times(self) -> Times:
        model = self.model
        chunk = max(2**18 // model.arrivals.phases**2, 1)

        def transform(points: Array) -> Array:
            parts = np.array_split(points, -(-len(points) // chunk))
            return np.concatenate([AtPoints(model, part).times() for part in parts])

        return Times(
            transform,
            breaks={point for name in model.rates for point in model.times[name].breaks},
            cycles=nearly_fixed_work(self.queue.arrivals, lambda name: [model.times[name]]),
            noise=model.ladder.error,
            analysis=self.analysis,
        )

    def _time(self, column: int) -> Branch:
        scale = self.queue.load / self.queue.arrivals.rate / (1 - self.queue.load)
        moments = partial(self.time_moments, column)
        return self._times.branch(column, moments, self._at_zero(column), scale=scale)
