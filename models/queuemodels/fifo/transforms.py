"""The Laplace transforms of the workload and of the times, at points or as Taylor series.

The workload's solves v(s)(sI + C + D(s)) = s P(empty, phase). A customer waits for the work that
its batch finds, and for those before it in the batch (Masuyama and Takine, Section III).
The same holds in slots, where the transform at s is the generating function at 1 − s.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Batch, Event, Part
from queuemodels.distributions import Distribution
from queuemodels.fifo.ladder import Ladder, service_times
from queuemodels.fifo.sizes import Functions, Size, size_of
from queuemodels.numerics.jets import ORDERS, jet_scaled
from queuemodels.queue import Queue

ClassName = str | None


class Model:
    """A queue, with what all its transforms share."""

    def __init__(self, queue: Queue, ladder: Ladder) -> None:
        self.queue, self.arrivals, self.ladder = queue, queue.arrivals, ladder
        self.rates = {name: rate for name, rate in self.arrivals.class_rates.items() if rate}
        parts = [part for event in self.arrivals.events for part in event.batch]
        self.times = service_times(queue)
        whole = {part.size for part in parts} | set(self.times.values() if queue.slotted else ())
        self.sizes: dict[Distribution, Size] = {each: size_of(each) for each in whole}

    @cached_property
    def quiet(self) -> Array:
        """C: the generator less the events."""
        return np.asarray(self.arrivals.generator - self.arrivals.event_total)

    @cached_property
    def finite_moments(self) -> int:
        """Of a wait or a count: each needs one moment more of every service."""
        times = [self.times[name] for name in self.rates]
        return sum(all(math.isfinite(time.moment(k + 1)) for time in times) for k in (1, 2, 3))


@dataclass(frozen=True, eq=False)
class Run:
    """One part of an event's batch. `before` is the transform of the work of the earlier parts."""

    event: Event
    part: Part
    later: Batch
    before: Array


class Transforms(ABC):
    """Arrays whose first axis is the point s, or the order of a Taylor coefficient."""

    def __init__(self, model: Model, one: Array) -> None:
        self.model, self.one = model, one[:, None]
        times = set(model.times.values())
        pairs = {time: tuple(each[:, None] for each in self._of_time(time)) for time in times}
        self.service = {name: pairs[time][0] for name, time in model.times.items()}
        self.in_service = {name: pairs[time][1] for name, time in model.times.items()}

    @abstractmethod
    def _of_time(self, time: Distribution) -> tuple[Array, Array]:
        """a(s), and (1 − a(s))/s."""

    def product(self, column: Array, other: Array) -> Array:
        return np.asarray(column * other)

    def of_service(self, functions: Functions, name: ClassName) -> Array:
        """The functions at a class's a(s)."""
        return functions.at(self.service[name][:, 0])

    @property
    @abstractmethod
    def workload(self) -> Array:
        """v(s), a column for each phase."""

    @cached_property
    def runs(self) -> list[Run]:
        return [run for event in self.model.arrivals.events for run in self._runs_of(event)]

    def _runs_of(self, event: Event) -> Iterator[Run]:
        before = self.one
        for index, part in enumerate(event.batch, 1):
            yield Run(event, part, event.batch[index:], before)
            if index < len(event.batch):
                pgf = self.model.sizes[part.size].pgf
                before = self.product(before, self.of_service(pgf, part.class_name))

    def ahead(self, run: Run) -> Array:
        """The work ahead in the batch, summed over the run's customers."""
        tail = self.of_service(self.model.sizes[run.part.size].tail, run.part.class_name)
        return self.product(run.before, tail)

    def times(self) -> Array:
        """Columns: the workload; then the wait and the sojourn of all, and of each class."""
        waits = dict.fromkeys(self.model.times, 0 * self.one)
        for run in self.runs:
            found = self.workload @ run.event.matrix.sum(axis=1, keepdims=True)
            waits[run.part.class_name] = waits[run.part.class_name] + self.product(
                self.ahead(run), found
            )
        rates = self.model.rates
        pairs = [np.hstack([waits[c], self.product(self.service[c], waits[c])]) for c in rates]
        return np.hstack(
            [
                self.workload.sum(axis=1, keepdims=True),
                np.sum(pairs, axis=0) / self.model.arrivals.rate,
                *(pair / rate for pair, rate in zip(pairs, rates.values(), strict=True)),
            ]
        )


class AtPoints(Transforms):
    def __init__(self, model: Model, points: Array) -> None:
        self.points = points
        super().__init__(model, np.ones(len(points)))

    def _of_time(self, time: Distribution) -> tuple[Array, Array]:
        if self.model.queue.slotted:
            tail = self.model.sizes[time].tail.at(1 - self.points)[:, 0]
        else:
            tail = time.tail_transform(self.points)
        return 1 - self.points * tail, tail

    @cached_property
    def workload(self) -> Array:
        """The equations are summed into the last one and divided by s, which removes the 0/0."""
        arrivals, empty, s = self.model.arrivals, self.model.ladder.empty, self.points
        size = arrivals.phases
        works = np.hstack(
            [self.ahead(run) * self.in_service[run.part.class_name] for run in self.runs]
        )
        matrices = np.array([run.event.matrix.T.ravel() for run in self.runs])
        free = np.eye(size) - (works @ matrices).reshape(-1, size, size)
        if size == 1:
            return np.asarray(empty / free[:, 0])
        system = s[:, None, None] * free + arrivals.generator.T
        scale = abs(s) + abs(arrivals.generator).max()
        system[:, -1] = free.sum(axis=1) * scale[:, None]
        known = s[:, None] * empty
        known[:, -1] = empty.sum() * scale
        return np.linalg.solve(system, known[:, :, None])[:, :, 0]


class AtInfinity(Transforms):
    """The limit for large s: the probability that a time is 0."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, np.ones(1))

    def _of_time(self, time: Distribution) -> tuple[Array, Array]:
        return np.array([time.at_zero]), np.zeros(1)

    @property
    def workload(self) -> Array:
        return self.model.ladder.empty[None]


class AsSeries(Transforms):
    """In powers of −s/θ. A coefficient is meaningless where its moment is infinite."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, np.eye(ORDERS)[0])

    def _of_time(self, time: Distribution) -> tuple[Array, Array]:
        if self.model.queue.slotted:
            return self.model.sizes[time].pgf.jet[:, 0], self.model.sizes[time].tail.jet[:, 0]
        rate = self.model.ladder.rate
        moments = [time.moment(k) * rate**k / math.factorial(k) for k in range(ORDERS)]
        jet = np.nan_to_num(np.append(moments, 0.0), posinf=0.0)
        return jet[:-1], jet[1:] / rate

    def product(self, column: Array, other: Array) -> Array:
        return jet_scaled(column[:, 0], other)

    def of_service(self, functions: Functions, name: ClassName) -> Array:
        step, powers = self.service[name] - self.one, [self.one]
        step[0] = 0.0
        for _ in range(1, ORDERS):
            powers.append(self.product(step, powers[-1]))
        return np.asarray(np.hstack(powers) @ functions.jet)

    @property
    def workload(self) -> Array:
        return self.model.ladder.jet
