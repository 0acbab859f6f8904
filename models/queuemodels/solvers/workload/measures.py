"""The steady state as a tree of measures."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.measures import class_branches, cost_branch, offered, offered_entries
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, Estimate, Moments, absent, mean_only, pmf_target
from queuemodels.solvers.workload.counts import Counts
from queuemodels.solvers.workload.joint import joint_branch, require_holdable
from queuemodels.solvers.workload.transforms import AsSeries, AtInfinity, AtPoints, Model
from queuemodels.times import Times, nearly_fixed_work

_VIRTUAL, _WAITING, _SOJOURN = range(3)


class Measures:
    def __init__(self, queue: Queue, analysis: Analysis) -> None:
        self.queue, self.analysis, self.model = queue, analysis, Model(queue)
        self.counts = Counts(self.model, analysis)
        self.time_moments = cache(self._time_moments)

    def entries(self) -> dict[str, Any]:
        queue, counts = self.queue, self.counts
        load, nothing = offered(queue, queue.load), Estimate(0.0, 0.0)
        shares = {"busy": load, "idle": Estimate(1 - load.value, load.error + EPSILON)}
        present = self._by_little(_SOJOURN, queue.arrivals.rate)
        entries: dict[str, Any] = offered_entries(queue) | {
            "throughput": offered(queue, queue.arrivals.rate),
            "loss_probability": nothing,
            "wait_probability": lambda: Estimate(
                1 - self._at_zero[_WAITING], self.model.ladder.error
            ),
            "utilization": load,
            "server": Branch(shares | dict.fromkeys(("setup", "standby", "vacation"), nothing)),
            "in_system": counts.total("in_system", present),
            "in_queue": counts.total("in_queue", self._by_little(_WAITING, queue.arrivals.rate)),
            "at_arrivals": counts.total("at_arrivals"),
            "at_departures": counts.total("at_departures"),
            "waiting_time": partial(self._time, _WAITING),
            "sojourn_time": partial(self._time, _SOJOURN),
            "virtual_waiting_time": partial(self._time, _VIRTUAL),
            "busy_period": lambda: mean_only(self._per_cycle(queue.load)),
            "idle_period": lambda: mean_only(self._per_cycle(1 - queue.load)),
            "arrivals_per_service": absent("the `workload` solver does not follow single services"),
        }
        if queue.costs is not None:
            entries["cost"] = lambda: cost_branch(queue, present(), self._cycle_rate, nothing)
        if queue.arrivals.classes:
            entries["classes"] = class_branches(queue, self._of_class)
        if self.analysis.joint is not None and queue.arrivals.classes:
            require_holdable(self._least_joint_lengths(), self.analysis.joint.up_to)
            entries["joint"] = joint_branch(counts, self.analysis.joint.up_to)
        return entries

    def _column(self, name: str, time: int) -> int:
        return time + 2 * (1 + list(self.model.rates).index(name))

    def _of_class(self, name: str) -> dict[str, Any]:
        if name not in self.model.rates:
            none = absent("no customer of that class arrives")
            present = self.counts.of_class(name, lambda: Estimate(0.0, 0.0))
            return {"in_system": present, "waiting_time": none, "sojourn_time": none}
        mean = self._by_little(self._column(name, _SOJOURN), self.model.rates[name])
        return {
            "in_system": self.counts.of_class(name, mean),
            "waiting_time": partial(self._time, self._column(name, _WAITING)),
            "sojourn_time": partial(self._time, self._column(name, _SOJOURN)),
        }

    def _by_little(self, column: int, rate: float) -> Callable[[], Estimate]:
        return lambda: self.time_moments(column).raw[0].scaled(rate, 16 * EPSILON)

    @cached_property
    def _series(self) -> Array:
        return AsSeries(self.model).times()

    @cached_property
    def _at_zero(self) -> list[float]:
        return [float(each) for each in AtInfinity(self.model).times()[0]]

    def _time_moments(self, column: int) -> Moments:
        ladder = self.model.ladder
        return Moments.from_raw(
            *(
                Estimate.within(
                    self._series[k, column] * math.factorial(k) / ladder.rate**k
                    if k <= self.model.finite_moments
                    else math.inf,
                    k * ladder.error,
                )
                for k in (1, 2, 3)
            )
        )

    @cached_property
    def _times(self) -> Times:
        model = self.model
        chunk = max(2**18 // model.arrivals.phases**2, 1)

        def transform(points: Array) -> Array:
            parts = np.array_split(points, -(-len(points) // chunk))
            return np.concatenate([AtPoints(model, part).times() for part in parts])

        breaks = {point for name in model.rates for point in model.times[name].breaks}
        return Times(
            transform,
            breaks=breaks,
            cycles=nearly_fixed_work(self.queue.arrivals, lambda name: [model.times[name]]),
            noise=model.ladder.error,
            analysis=self.analysis,
        )

    def _time(self, column: int) -> Branch:
        scale = self.queue.load / self.queue.arrivals.rate / (1 - self.queue.load)
        moments = partial(self.time_moments, column)
        return self._times.branch(column, moments, self._at_zero[column], scale=scale)

    @cached_property
    def _cycle_rate(self) -> Estimate:
        ladder = self.model.ladder
        rate = ladder.empty @ self.queue.arrivals.event_total.sum(axis=1)
        return Estimate.within(float(rate), ladder.error)

    def _per_cycle(self, share: float) -> Estimate:
        return Estimate.within(share / self._cycle_rate.value, 2 * self.model.ladder.error)

    def _least_joint_lengths(self) -> list[float]:
        """From the times' moments, which cost next to nothing; the true lengths are greater."""
        assert self.analysis.joint is not None
        names, up_to = self.queue.arrivals.classes, self.analysis.joint.up_to
        if up_to is not None:
            return [up_to + 1.0] * len(names)
        if self.model.finite_moments < 3:
            return [math.inf]
        first, second, _ = (each.value for each in self.time_moments(_VIRTUAL).raw)
        reach = -math.log(pmf_target(self.analysis)) * 0.9 * second / (2 * first or 1.0)
        return [1 + reach * self.model.rates.get(name, 0.0) for name in names]

    def diagnostics(self) -> Branch:
        ladder, fitted = self.model.ladder, self.counts.computed_fit()
        return Branch(
            {
                "truncation": {} if fitted is None else {"poles": len(fitted.poles)},
                "iterations": {"Q": ladder.passage.iterations},
                "residuals": {"Q": ladder.passage.residual}
                | ({} if fitted is None else {"rational_fit": fitted.error}),
                "identities": {"phase_shares": ladder.phase_residual},
                "notes": [],
            }
        )
