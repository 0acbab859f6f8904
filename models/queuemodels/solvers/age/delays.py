"""The waiting and sojourn times: the slots that a batch finds, and those of the customers ahead."""

from functools import cache, cached_property, reduce
from operator import add

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fifo.runs import NEGLIGIBLE, ahead_in_run, whole_run
from queuemodels.fifo.transforms import ClassName, Model
from queuemodels.numerics.convolution import MAX_ENTRIES, convolve_fast, padded
from queuemodels.numerics.jets import jet_product, raw_moments
from queuemodels.numerics.series import Series
from queuemodels.results import MAX_PMF_LENGTH, Estimate, Moments, Pmf, likely_length


class Delays:
    """The columns are the wait and the sojourn of all customers, and then those of each class."""

    def __init__(self, model: Model, target: float) -> None:
        self.model, self.ladder, self.target = model, model.ladder, target
        self._levels = cache(self.ladder.found.coefficients)

    @cached_property
    def _added(self) -> list[Series]:
        """By phase, what a customer adds to the slots that its batch finds."""
        model, taking = self.model, self.ladder.servers.taking
        ones = Series(np.ones((1, len(self.ladder.servers.free), 1)))
        before = cache(lambda part: whole_run(part.size, taking[part.class_name]))
        ahead = cache(lambda part: ahead_in_run(part.size, taking[part.class_name], ones))
        terms: dict[ClassName, list[Series]] = {name: [] for name in model.times}
        for event in model.arrivals.events:
            for place, part in enumerate(event.batch):
                slots = ahead(part)
                for earlier in reversed(event.batch[:place]):
                    slots = before(earlier) @ slots
                terms[part.class_name].append(slots.kronecker(event.matrix.sum(1, keepdims=True)))
        waits = {name: reduce(add, terms[name]) for name in model.rates}
        sojourns = {
            name: wait @ Series(model.times[name].pmf(NEGLIGIBLE)[:, None, None]).windowed(0.0)
            for name, wait in waits.items()
        }
        columns = [
            reduce(add, each.values()).scaled(1 / model.arrivals.rate) for each in (waits, sojourns)
        ]
        for name, rate in model.rates.items():
            columns += [waits[name].scaled(1 / rate), sojourns[name].scaled(1 / rate)]
        return columns

    def moments(self, column: int) -> Moments:
        raw = raw_moments(jet_product(self.ladder.found.jet, self._added[column].jet).ravel())
        return Moments.from_raw(
            *(Estimate.within(value, k * self.ladder.error) for k, value in enumerate(raw, 1))
        )

    def at_zero(self, column: int) -> float:
        return float((self.ladder.found.source.dense(1) @ self._added[column].dense(1)).item())

    @cached_property
    def _first_length(self) -> int:
        return likely_length((each.value for each in self.moments(1).raw), self.target / 10)

    def pmf(self, column: int) -> Pmf:
        added = self._added[column]
        limit = min(MAX_PMF_LENGTH, MAX_ENTRIES // (8 * len(self.ladder.empty)))
        length = min(self._first_length, limit)
        while True:
            table = convolve_fast(self._levels(length), added.dense(min(added.end, length)))
            pmf = Pmf.ending_at(padded(table, length).ravel(), self.target, self.ladder.error)
            if pmf.beyond < self.target or length == limit:
                return pmf
            length = min(2 * length, limit)

    def decay(self) -> float:
        """The spectral radius of R: the x at which feedback(1/x) has the spectral radius 1."""
        feedback = self.ladder.found.feedback.dense()
        powers = np.arange(len(feedback))

        def growth(rate: float) -> float:
            matrix: Array = np.tensordot(np.exp(rate * powers), feedback, 1)
            return float(np.log(abs(np.linalg.eigvals(matrix)).max() + 1e-300))

        # The secant method, on a convex function that rises at least as fast as the rate.
        start, farthest = growth(0.0), 600 / len(feedback)
        if start < -600:
            return 0.0
        rate = min(-start, farthest)
        last, before, value = 0.0, start, growth(rate)
        for _ in range(60):
            if abs(rate - last) < 1e-7 * rate or value == before:
                break
            last, rate = rate, min(rate - value * (rate - last) / (value - before), farthest)
            before, value = value, growth(rate := max(rate, last / 4))
        return float(np.exp(-rate))
