"""The running totals of one count or time, batch by batch."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.queue import Analysis, ByQueueLength, Queue
from queuemodels.simulation.histogram import Histogram
from queuemodels.simulation.intervals import BATCHES, UNSEEN, residuals

_CDF_POINTS = 20
_MOST_CLASSES_IN_FINE_BINS = 20
CLOCK_ROUNDING = 64 * EPSILON


class Sums:
    """The weight, and the weighted first three powers, of values in units of `unit`."""

    def __init__(self, unit: float = 1.0) -> None:
        self.unit = unit
        self.powers = np.zeros((BATCHES, 4))
        self.observations = 0
        self.positive_weight = 0.0

    @property
    def weights(self) -> Array:
        return self.powers[:, 0]

    def add(self, batch: int, values: Array, weights: Array | None = None) -> None:
        scaled = values / self.unit
        first = scaled if weights is None else scaled * weights
        weight = len(values) if weights is None else weights.sum()
        second = first * scaled
        self.powers[batch] += weight, first.sum(), second.sum(), (second * scaled).sum()
        self.observations += len(values)
        positive = values > 0
        self.positive_weight += float(
            np.count_nonzero(positive) if weights is None else (weights * positive).sum()
        )

    @property
    def independent_observations(self) -> float:
        """How many independent observations would give the mean as precisely as the run does."""
        (mean, second), shares = residuals(self.powers[:, 1:3], self.weights)
        variance, of_mean = second - mean**2, float((shares[:, 0] ** 2).sum())
        if variance <= 1e-12 * second or not of_mean:
            return self.observations
        return float(min(variance / of_mean, self.observations))

    @property
    def unseen(self) -> float:
        """The probability that an event may have, and yet not occur in the run."""
        return min(UNSEEN / self.independent_observations, 1.0)


class Tally(Sums):
    """A count, whose whole distribution is kept."""

    def __init__(self, unit: float = 1.0, *, whole: bool = True, bits: int = 8) -> None:
        super().__init__(unit)
        self.whole = whole
        self.histogram = Histogram(None if whole else unit, bits)

    def add(self, batch: int, values: Array, weights: Array | None = None) -> None:
        if len(values):
            super().add(batch, values, weights)
            self.histogram.add(batch, values, weights)


@dataclass(frozen=True)
class TimeScale:
    """What all the times of one queue share."""

    unit: float
    slotted: bool
    cdf_at: tuple[float, ...] | None
    bits: int

    @classmethod
    def of(cls, queue: Queue, analysis: Analysis) -> "TimeScale":
        rate = queue.arrivals.rate
        mean_service = queue.load * queue.servers / rate
        if isinstance(queue.service, ByQueueLength):
            mean_service = max([mean_service, *(step.time.mean for step in queue.service.steps)])
        bits = 8 if len(queue.arrivals.classes) <= _MOST_CLASSES_IN_FINE_BINS else 4
        return cls(mean_service or 1 / rate, queue.slotted, analysis.cdf_at, bits)


class TimeTally(Tally):
    """A time. Its cdf is counted at the points asked for, or at some that suit the first values."""

    def __init__(self, scale: TimeScale) -> None:
        super().__init__(scale.unit, whole=scale.slotted, bits=scale.bits)
        self.rounding = 0.0
        """How far a time may be off for being a difference of two readings of the clock."""
        self._chooses_points = scale.cdf_at is None
        self._count_at(np.array(scale.cdf_at or (), float))

    def add_until(self, batch: int, values: Array, clock: float) -> None:
        if not len(values):
            return
        if self._chooses_points and not self.observations:
            self._count_at(_round_points(float(values.max()) or self.unit, whole=self.whole))
        self.rounding = max(self.rounding, 0.0 if self.whole else CLOCK_ROUNDING * clock)
        ordered = np.sort(values)
        self.add(batch, ordered)
        # An atom at a point must count in full, on whichever side of it rounding puts it.
        points = self.points + self.rounding * (self.points > 0)
        self.at_most[batch] += np.searchsorted(ordered, points, side="right")

    def _count_at(self, points: Array) -> None:
        self.points, self.at_most = points, np.zeros((BATCHES, len(points)))


def _round_points(largest: float, *, whole: bool) -> Array:
    """From 0 to `largest` or just past it, in steps of 1, 2 or 5 times a power of ten."""
    least = max(largest / _CDF_POINTS, float(whole))
    exponent = math.floor(math.log10(least))
    step = next((digit for digit in (1, 2, 5) if digit * 10.0**exponent >= least), 10)
    multiples = range(math.ceil(largest / (step * 10.0**exponent)) + 1)
    return np.array([float(f"{step * each}e{exponent}") for each in multiples])
