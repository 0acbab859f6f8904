"""The steady state as a tree of measures. A backend adds the times of its own time base."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

from queuemodels.arrays import EPSILON
from queuemodels.distributions import Distribution
from queuemodels.fifo.counts import Counts
from queuemodels.fifo.joint import joint_branch, require_holdable
from queuemodels.fifo.transforms import Model
from queuemodels.measures import class_branches, cost_branch, offered, offered_entries
from queuemodels.queue import Analysis, ByClass, Queue
from queuemodels.results import Branch, Estimate, Moments, absent, mean_only, pmf_target

VIRTUAL, WAITING, SOJOURN = range(3)
"""The first columns of the times. Each class's wait and sojourn follow."""

_NOTHING = Estimate(0.0, 0.0)
_ONLY_MEANS = absent("with several slotted servers only the means of the counts are known")


def always_on_obstacle(queue: Queue) -> str | None:
    plain = isinstance(queue.service, Distribution | ByClass)
    obstacles = {
        "`patience`": queue.patience is not None,
        f"the `{queue.policy.discipline}` discipline": queue.policy.discipline != "fifo",
        "a `capacity`": queue.capacity is not None,
        "a threshold, setup or vacation": not queue.policy.always_on,
        "service that depends on the type or the queue": not plain,
    }
    return next((feature for feature, present in obstacles.items() if present), None)


class Measures(ABC):
    def __init__(self, model: Model, analysis: Analysis) -> None:
        self.model, self.queue, self.analysis = model, model.queue, analysis
        self.counts = Counts(model, analysis)
        self.time_moments = cache(self._time_moments)

    @abstractmethod
    def _time_moments(self, column: int) -> Moments: ...

    @abstractmethod
    def _at_zero(self, column: int) -> float: ...

    @abstractmethod
    def _time(self, column: int) -> Branch: ...

    def _sizes(self) -> dict[str, float]:
        return {}

    def branch(self, solver: str) -> Branch:
        queue, analysis = self.queue, self.analysis
        present = self._by_little(SOJOURN, queue.arrivals.rate)
        waiting = self._by_little(WAITING, queue.arrivals.rate)
        entries: dict[str, Any] = offered_entries(queue) | {
            "throughput": offered(queue, queue.arrivals.rate),
            "loss_probability": _NOTHING,
            "wait_probability": lambda: Estimate(
                max(1 - self._at_zero(WAITING), 0.0), self.model.ladder.error
            ),
            "utilization": offered(queue, queue.load),
            "in_system": self._count(partial(self.counts.total, "in_system"), present),
            "in_queue": self._count(partial(self.counts.total, "in_queue"), waiting),
            "waiting_time": partial(self._time, WAITING),
            "sojourn_time": partial(self._time, SOJOURN),
            "diagnostics": self._diagnostics,
        }
        if queue.servers == 1:
            entries |= self._of_one_server()
        else:
            entries |= dict.fromkeys(("at_arrivals", "at_departures"), _ONLY_MEANS)
            entries |= {"joint": _ONLY_MEANS} if analysis.joint else {}
        if queue.costs is not None:
            entries["cost"] = lambda: cost_branch(queue, present(), self._cycle_rate, _NOTHING)
        if queue.arrivals.classes:
            entries["classes"] = class_branches(queue, self._of_class)
        unmet = absent(f"the `{solver}` solver does not give that")
        asked = {"transient": analysis.transient, "passage_time": analysis.passage}
        entries |= {name: unmet for name, request in asked.items() if request is not None}
        return Branch(entries | {"arrivals_per_service": unmet})

    def _of_one_server(self) -> dict[str, Any]:
        queue, load = self.queue, offered(self.queue, self.queue.load)
        shares = {"busy": load, "idle": Estimate(1 - load.value, load.error + EPSILON)}
        entries: dict[str, Any] = {
            "server": Branch(shares | dict.fromkeys(("setup", "standby", "vacation"), _NOTHING)),
            "at_arrivals": self.counts.total("at_arrivals"),
            "at_departures": self.counts.total("at_departures"),
            "busy_period": lambda: mean_only(self._per_cycle(queue.load)),
            "idle_period": lambda: mean_only(self._per_cycle(1 - queue.load)),
        }
        if not queue.slotted:
            entries["virtual_waiting_time"] = partial(self._time, VIRTUAL)
        if self.analysis.joint is not None and queue.arrivals.classes:
            require_holdable(self._least_joint_lengths(), self.analysis.joint.up_to)
            entries["joint"] = joint_branch(self.counts, self.analysis.joint.up_to)
        return entries

    def _count(
        self, whole: Callable[[Callable[[], Estimate]], Branch], mean: Callable[[], Estimate]
    ) -> Callable[[], Branch]:
        if self.queue.servers == 1:
            return partial(whole, mean)
        return lambda: mean_only(
            mean(), **dict.fromkeys(("variance", "quantiles", "pmf"), _ONLY_MEANS)
        )

    def _column(self, name: str, time: int) -> int:
        return time + 2 * (1 + list(self.model.rates).index(name))

    def _of_class(self, name: str) -> dict[str, Any]:
        whole = partial(self.counts.of_class, name)
        if name not in self.model.rates:
            none = absent("no customer of that class arrives")
            present = self._count(whole, lambda: _NOTHING)
            return {"in_system": present, "waiting_time": none, "sojourn_time": none}
        mean = self._by_little(self._column(name, SOJOURN), self.model.rates[name])
        return {
            "in_system": self._count(whole, mean),
            "waiting_time": partial(self._time, self._column(name, WAITING)),
            "sojourn_time": partial(self._time, self._column(name, SOJOURN)),
        }

    def _by_little(self, column: int, rate: float) -> Callable[[], Estimate]:
        return lambda: self.time_moments(column).raw[0].scaled(rate, 16 * EPSILON)

    @cached_property
    def _cycle_rate(self) -> Estimate:
        """Of arrivals at a system that is wholly empty, which is the servers' first state."""
        ladder, arrivals = self.model.ladder, self.queue.arrivals
        empty = ladder.empty.reshape(arrivals.phases, -1)[:, 0]
        return Estimate.within(float(empty @ arrivals.event_total.sum(axis=1)), ladder.error)

    def _per_cycle(self, share: float) -> Estimate:
        return Estimate.within(share / self._cycle_rate.value, 2 * self.model.ladder.error)

    def _least_joint_lengths(self) -> list[float]:
        """From the wait's moments, which cost next to nothing; the true lengths are greater."""
        assert self.analysis.joint is not None
        names, up_to = self.queue.arrivals.classes, self.analysis.joint.up_to
        if up_to is not None:
            return [up_to + 1.0] * len(names)
        if self.model.finite_moments < 3:
            return [math.inf]
        first, second, _ = (each.value for each in self.time_moments(WAITING).raw)
        reach = -0.9 * math.log(pmf_target(self.analysis)) * second / (2 * first or 1.0)
        return [1 + reach * self.model.rates.get(name, 0.0) for name in names]

    def _diagnostics(self) -> Branch:
        ladder, fit = self.model.ladder, self.counts.computed_fit()
        truncation, residuals = self._sizes(), {"G": ladder.passage.residual}
        if fit is not None:
            truncation["poles"], residuals["rational_fit"] = len(fit.poles), fit.error
        return Branch(
            {
                "truncation": truncation,
                "iterations": {"G": ladder.passage.iterations},
                "residuals": residuals,
                "identities": {"phase_shares": ladder.phase_residual},
                "notes": [],
            }
        )
