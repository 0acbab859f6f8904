"""The counts of all customers and of each class."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fifo.ages import Ages
from queuemodels.fifo.moments import ONE_VARIABLE, Expansion
from queuemodels.fifo.sizes import Functions
from queuemodels.fifo.transforms import ClassName, Model
from queuemodels.inverted_counts import InvertedCounts
from queuemodels.numerics.jets import jet_scaled, raw_moments
from queuemodels.numerics.rational import Rational
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments, Pmf, count, likely_length, pmf_target

TOTALS = ("in_system", "in_queue", "at_arrivals", "at_departures")


class Counts:
    def __init__(self, model: Model, analysis: Analysis) -> None:
        self.model, self.analysis = model, analysis
        self.class_moments = cache(self._class_moments)
        self.class_pmfs = cache(self._class_pmfs)

    @cached_property
    def ages(self) -> Ages:
        return Ages(self.model)

    def computed_fit(self) -> Rational | None:
        """The fit, if some measure has needed it."""
        return self.ages.fits[0] if "ages" in vars(self) and "fits" in vars(self.ages) else None

    def total(self, name: str, mean: Callable[[], Estimate] | None = None) -> Branch:
        def pmf() -> Pmf:
            return self._total_pmfs.pmf(TOTALS.index(name))

        return count(partial(self._total_moments, name), pmf, self.analysis.quantiles, mean=mean)

    def of_class(self, name: str, mean: Callable[[], Estimate]) -> Branch:
        def pmf() -> Pmf:
            return self.class_pmfs(name).pmf(0)

        return count(partial(self.class_moments, name), pmf, self.analysis.quantiles, mean=mean)

    def _class_moments(self, name: str) -> Moments:
        if name not in self.model.rates:
            return Moments.from_raw(*[Estimate(0.0, 0.0)] * 3)
        jet, error = Expansion(self.ages, {name: ONE_VARIABLE}, served=True).coefficients()
        return self._moments(jet.sum(axis=1), error)

    @cached_property
    def _all_classes(self) -> tuple[Array, Array]:
        steps = dict.fromkeys(self.model.times, ONE_VARIABLE)
        return Expansion(self.ages, steps, served=False).coefficients()

    def _total_moments(self, name: str) -> Moments:
        waiting, error = self._all_classes
        if name == "in_queue":
            return self._moments(waiting.sum(axis=1), error)
        served = np.array([1.0, 1, 0, 0])
        present, error = jet_scaled(served, waiting), jet_scaled(served, error)
        present[0] = self.model.arrivals.phase_shares
        if name == "in_system":
            return self._moments(present.sum(axis=1), error)
        weights = self._arrival_weights[None] * np.eye(4, 1)
        if name == "at_departures":
            weights = self._crossings(
                np.eye(4, 1),
                lambda functions: functions.jet[:4],
                lambda a, b: jet_scaled(a[:, 0], b),
            )
        jet = np.sum([jet_scaled(each, present[:, i]) for i, each in enumerate(weights.T)], axis=0)
        return self._moments(jet, jet_scaled(weights.max(axis=1), error))

    def _moments(self, jet: Array, error: Array) -> Moments:
        raw, errors = raw_moments(jet), raw_moments(error)
        return Moments.from_raw(
            *(
                Estimate(
                    float(raw[k]), float(errors[k] + (k + 1) * self.model.ladder.error * raw[k])
                )
                if k < self.model.finite_moments
                else Estimate(math.inf, 0.0)
                for k in range(3)
            )
        )

    @cached_property
    def _arrival_weights(self) -> Array:
        arrivals = self.model.arrivals
        rates = arrivals.event_total.sum(axis=1)
        return np.asarray(rates / (arrivals.phase_shares @ rates))

    def _crossings(
        self,
        one: Array,
        value: Callable[[Functions], Array],
        product: Callable[[Array, Array], Array],
    ) -> Array:
        """By phase, those ahead in its batch of an arriving customer.

        As many departures leave n behind as arriving customers have n ahead of them.
        """
        total = np.zeros((len(one), self.model.arrivals.phases))
        for event in self.model.arrivals.events:
            before = one
            for part in event.batch:
                size = self.model.sizes[part.size]
                total = total + product(before, value(size.tail)) * event.matrix.sum(axis=1)
                before = product(before, value(size.pgf))
        return total / self.model.arrivals.rate

    @cached_property
    def _total_pmfs(self) -> InvertedCounts:
        empty = self.model.ladder.empty

        def pgf(z: Array) -> Array:
            busy = self.ages.busy(dict.fromkeys(self.model.times, z))
            present, serving = busy + empty, busy.sum(axis=1)
            ahead = self._crossings(np.ones((len(z), 1)), lambda each: each.at(z), np.multiply)
            columns = (
                serving + empty.sum(),
                serving / z + empty.sum(),
                present @ self._arrival_weights,
            )
            return np.column_stack([*columns, (present * ahead).sum(axis=1)])

        error = self.ages.error * float(self._arrival_weights.max())
        return self._inverted(pgf, self._total_moments("at_departures"), error)

    def _class_pmfs(self, name: ClassName) -> InvertedCounts:
        def pgf(z: Array) -> Array:
            busy = self.ages.busy({name: z}).sum(axis=1, keepdims=True)
            return np.asarray(busy + (1 - self.model.queue.load))

        return self._inverted(pgf, self.class_moments(name), self.ages.error)

    def _inverted(
        self, pgf: Callable[[Array], Array], moments: Moments, error: float
    ) -> InvertedCounts:
        guess = likely_length((each.value for each in moments.raw), pmf_target(self.analysis))
        return InvertedCounts(pgf, guess, error, self.analysis)
