"""The steady state as a tree of measures."""

from collections.abc import Sequence
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON
from queuemodels.measures import class_branches, cost_branch, offered, offered_entries
from queuemodels.numerics.tails import sums_past
from queuemodels.queue import Analysis, Queue
from queuemodels.results import (
    Branch,
    Estimate,
    Estimates,
    Pmf,
    absent,
    mean_only,
    pmf_target,
    quantile_name,
)
from queuemodels.solvers.recursion.counts import JointCounts, Total
from queuemodels.solvers.recursion.diagnostics import diagnostics
from queuemodels.solvers.recursion.limits import SMALLEST_EPSILON
from queuemodels.solvers.recursion.streams import Stream
from queuemodels.solvers.recursion.truncation import Truncation, truncation_of
from queuemodels.solvers.recursion.virtual_wait import VirtualWait

_NOTHING = Estimate(0.0, 0.0)
_NOT_GIVEN = absent("the `recursion` solver gives only means and the distribution of `in_system`")
_BEYOND_THE_MEAN = ("variance", "moments", "quantiles", "cdf")
_OTHER_MEASURES = (
    "wait_probability",
    "in_queue",
    "at_arrivals",
    "at_departures",
    "arrivals_per_service",
    "virtual_waiting_time",
    "busy_period",
    "idle_period",
)


class Measures:
    def __init__(self, queue: Queue, analysis: Analysis) -> None:
        self.queue, self.analysis = queue, analysis
        self.work = VirtualWait(queue)
        self._totals: dict[tuple[Stream, ...], Total] = {}

    def branch(self) -> Branch:
        queue, analysis, streams = self.queue, self.analysis, self.work.streams
        busy = offered(queue, queue.load)
        server = {"busy": busy, "idle": Estimate(1 - busy.value, busy.error + EPSILON)}
        entries: dict[str, Any] = offered_entries(queue) | {
            "throughput": offered(queue, queue.arrivals.rate),
            "loss_probability": _NOTHING,
            "utilization": busy,
            "server": Branch(server | dict.fromkeys(("setup", "standby", "vacation"), _NOTHING)),
            **self._customers(streams),
            **dict.fromkeys(_OTHER_MEASURES, _NOT_GIVEN),
        }
        if queue.costs is not None:
            starts = Estimate.within(
                self.work.empty @ queue.arrivals.event_total.sum(axis=1),
                self.work.rounding / (1 - queue.load),
            )
            entries["cost"] = cost_branch(queue, self._present(streams), starts, _NOTHING)
        if queue.arrivals.classes:
            entries["classes"] = class_branches(
                queue, lambda name: self._customers([s for s in streams if s.class_name == name])
            )
        if analysis.joint is not None:
            unnamed = absent("the arrivals name no classes")
            entries["joint"] = self._joint_branch if queue.arrivals.classes else unnamed
        asked = {"transient": analysis.transient, "passage_time": analysis.passage}
        entries |= {name: _NOT_GIVEN for name, request in asked.items() if request is not None}
        return Branch(entries | {"diagnostics": self._diagnostics})

    @cached_property
    def _truncation(self) -> Truncation:
        return truncation_of(self.work, max(self.analysis.tolerance, SMALLEST_EPSILON))

    def _total(self, streams: Sequence[Stream]) -> Total:
        key = tuple(streams)
        if key not in self._totals:
            self._totals[key] = Total(self._truncation, [s in key for s in self.work.streams])
        return self._totals[key]

    @cached_property
    def _joint(self) -> JointCounts | None:
        classes, request = self.queue.arrivals.classes, self.analysis.joint
        if request is None or not classes:
            return None
        names = (stream.class_name for stream in self.work.streams)
        axes = tuple(None if name is None else classes.index(name) for name in names)
        return JointCounts(self._truncation, axes, len(classes), request.up_to)

    def _diagnostics(self) -> Branch:
        streams = self.work.streams
        mean = self._present(streams).value
        return diagnostics(self._total(streams), self._joint, mean, self.analysis.tolerance)

    def _waiting(self, streams: Sequence[Stream]) -> Estimate:
        return sum(map(self.work.waiting, streams), _NOTHING)

    def _present(self, streams: Sequence[Stream]) -> Estimate:
        load = sum(each.batch_rate * each.size.mean * each.service.mean for each in streams)
        return self._waiting(streams) + offered(self.queue, load)

    def _customers(self, streams: Sequence[Stream]) -> dict[str, Any]:
        rate = sum(each.batch_rate * each.size.mean for each in streams)

        def by_little(count: Estimate) -> object:
            if not rate:
                return absent("no customer of the class arrives")
            mean = count.scaled(1 / rate, self.work.rounding)
            return mean_only(mean, **dict.fromkeys(_BEYOND_THE_MEAN, _NOT_GIVEN))

        return {
            "in_system": self._count(streams),
            "waiting_time": by_little(self._waiting(streams)),
            "sojourn_time": by_little(self._present(streams)),
        }

    def _count(self, streams: Sequence[Stream]) -> Branch:
        @cache
        def pmf() -> Pmf:
            total = self._total(streams)
            error = total.error(float(total.probabilities.sum()))
            return Pmf.ending_at(total.probabilities, pmf_target(self.analysis), error)

        def quantile(level: float) -> Estimate:
            return pmf().quantile(level)

        mean, levels = self._present(streams), self.analysis.quantiles
        error = {"mean": mean.error, "distribution": lambda: pmf().error, "kind": "bound"}
        return Branch(
            {
                "mean": mean,
                "variance": _NOT_GIVEN,
                "moments": _NOT_GIVEN,
                "quantiles": Branch({quantile_name(q): partial(quantile, q) for q in levels}),
                "pmf": lambda: Estimates(pmf().probabilities, pmf().error),
                "beyond": lambda: Estimate(pmf().beyond, pmf().error),
                "error": Branch(error),
            }
        )

    def _joint_branch(self) -> Branch:
        joint, target = self._joint, self.analysis.tolerance
        assert joint is not None
        pmf = joint.probabilities
        error = joint.total.error(float(pmf.sum()), joint.left_off)
        beyond = max(1 - float(pmf.sum()), 0.0)
        if beyond <= error:
            # What is missing may lie anywhere, and a larger table would not find it.
            spare = target / 4 / pmf.ndim
            margins = (np.moveaxis(pmf, k, 0).reshape(len(pmf), -1).sum(1) for k in range(pmf.ndim))
            sides = [np.count_nonzero(sums_past(margin) > spare) + 1 for margin in margins]
            kept = pmf[tuple(map(slice, sides))]
            pmf, beyond = kept, min(beyond, target / 2) + max(float(pmf.sum() - kept.sum()), 0.0)
        errors = {"mean": 0.0, "distribution": error, "kind": "bound"}
        return Branch(
            {
                "classes": list(self.queue.arrivals.classes),
                "pmf": Estimates(pmf, error),
                "beyond": Estimate(beyond, error),
                "error": Branch(errors),
            }
        )
