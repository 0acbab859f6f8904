"""The steady state as a tree of measures."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.errors import UnavailableError
from queuemodels.measures import class_branches, cost_branch, mean_class_count, offered_entries
from queuemodels.queue import Analysis, Queue
from queuemodels.results import (
    MAX_PMF_LENGTH,
    Branch,
    Estimate,
    Moments,
    Pmf,
    absent,
    count,
    mean_only,
    pmf_target,
)
from queuemodels.solvers.multiserver.batches import found, places
from queuemodels.solvers.multiserver.steady import SOJOURN, WAITING, Stays, Steady

StaysOf = Callable[[Array, Array, Distribution], Stays]
"""From some customers' `places`, the rates at which they have n ahead, and their service."""


class Measures:
    def __init__(
        self,
        queue: Queue,
        analysis: Analysis,
        service: Distribution,
        steady: Steady,
        stays: StaysOf,
    ) -> None:
        self.queue, self.analysis, self.service, self._stays_of = queue, analysis, service, stays
        self.pmf: Array = steady.by_phase.sum(axis=1)
        self.busy: Array = np.minimum(np.arange(len(self.pmf)), queue.servers)
        self.queued: Array = np.arange(len(self.pmf)) - self.busy
        self.impatience = 0.0 if queue.patience is None else 1 / queue.patience.mean
        self.places = cache(partial(places, queue.arrivals))
        self.found = cache(lambda name: found(steady.by_phase, self.places(name)))
        self.stays = cache(self._stays)
        self.identities = self._identities(steady)
        missed = 4 * max(self.identities.values())
        self.steady = replace(steady, relative=steady.relative + missed)

    @cached_property
    def throughput(self) -> float:
        return float(self.pmf @ self.busy) / self.service.mean

    @cached_property
    def _lost(self) -> float:
        capacity = self.queue.capacity
        return 0.0 if capacity is None else float(self.found(None)[capacity:].sum())

    def _identities(self, steady: Steady) -> dict[str, float]:
        """What must hold, and was not used on the way: by how much each is missed."""
        arrivals, gave_up = self.queue.arrivals, self.impatience * float(self.pmf @ self.queued)
        missed = {"flow_balance": (self.throughput + gave_up + self._lost) / arrivals.rate - 1}
        if arrivals.phases > 1:
            missed["phase_shares"] = abs(steady.by_phase.sum(axis=0) - arrivals.phase_shares).sum()
        return {name: abs(float(value)) for name, value in missed.items()}

    def entries(self) -> dict[str, Any]:
        queue, steady, offered = self.queue, self.steady, self.queue.arrivals.rate
        loss = steady.estimate(self._lost / offered) if queue.capacity else Estimate(0.0, 0.0)
        in_system = cache(partial(self._count, self.pmf))
        entries: dict[str, Any] = offered_entries(queue) | {
            "throughput": steady.estimate(self.throughput, offered),
            "loss_probability": loss,
            "wait_probability": self._wait_probability,
            "utilization": steady.estimate(float(self.pmf @ self.busy) / queue.servers),
            "in_system": in_system,
            "in_queue": lambda: self._count(np.bincount(self.queued, self.pmf)),
            "at_departures": lambda: self._count(self._departing),
            "at_arrivals": lambda: self._count(
                steady.by_phase @ queue.arrivals.event_total.sum(axis=1)
            ),
            "waiting_time": cache(partial(self._time, None, WAITING)),
            "sojourn_time": cache(partial(self._time, None, SOJOURN)),
        }
        if self.impatience:
            share = self.impatience / offered
            entries["abandonment_probability"] = self._mean_queue.scaled(share, steady.relative)
        if queue.servers == 1:
            entries |= self._of_one_server()
        if queue.costs is not None:
            setups = steady.estimate(self._restarts, offered)
            entries["cost"] = lambda: cost_branch(queue, in_system()["mean"], setups, loss)
        if queue.arrivals.classes:
            names = ("in_system", "waiting_time", "sojourn_time")
            alone = {name: entries[name] for name in names}
            is_alone = len(queue.arrivals.class_rates) == 1
            entries["classes"] = class_branches(
                queue, (lambda _: alone) if is_alone else self._of_class
            )
        return entries | {"diagnostics": self._diagnostics}

    def _count(self, weights: Array) -> Branch:
        total, steady = float(weights.sum()), self.steady
        pmf = weights / total
        error = 2 * steady.relative + steady.neglected

        def moments() -> Moments:
            exact = Moments.from_pmf(pmf, 2 * steady.relative)
            missed = [Estimate(0.0, steady.neglected * len(self.pmf) ** k) for k in (1, 2, 3)]
            raw = tuple(each + more for each, more in zip(exact.raw, missed, strict=True))
            return Moments(raw, exact.variance + missed[1])

        def table() -> Pmf:
            if len(self.pmf) - 1 == self.queue.capacity:
                return Pmf(pmf, 0.0, error)
            return Pmf.ending_at(pmf[:MAX_PMF_LENGTH], pmf_target(self.analysis), error)

        return count(moments, table, self.analysis.quantiles, distribution_error=error)

    @property
    def _departing(self) -> Array:
        """Where none gives up, as many departures leave a count as arrivals have it ahead."""
        departing = self.steady.departing
        return self.found(None)[: self.queue.capacity] if departing is None else departing()

    @cached_property
    def _mean_queue(self) -> Estimate:
        return self.steady.estimate(float(self.pmf @ self.queued), len(self.pmf))

    @property
    def _restarts(self) -> float:
        """The rate of arrivals at an empty system."""
        return float(self.steady.by_phase[0] @ self.queue.arrivals.event_total.sum(axis=1))

    def _stays(self, name: str | None) -> Stays:
        service = self.service if name is None else self.queue.service_time(name)
        return self._stays_of(self.places(name), self.found(name), service)

    def _wait_probability(self) -> Estimate:
        if self.impatience:
            return self.steady.estimate(self.stays(None).waited() / self.throughput)
        waited = self.found(None)[self.queue.servers : self.queue.capacity].sum()
        return self.steady.estimate(waited / self.throughput)

    def _time(self, name: str | None, column: int) -> Branch:
        def by_little() -> Estimate:
            waiting = self._mean_queue.scaled(1 / self.throughput, 2 * self.steady.relative)
            return waiting + Estimate.within(self.service.mean * column, 16 * EPSILON)

        is_known = name is None and not self.impatience
        return self.stays(name).time(column, by_little if is_known else None)

    def _of_class(self, name: str) -> dict[str, Any]:
        times = {
            "waiting_time": cache(partial(self._time, name, WAITING)),
            "sojourn_time": cache(partial(self._time, name, SOJOURN)),
        }
        return {"in_system": lambda: self._class_count(name, times["waiting_time"]())} | times

    def _class_count(self, name: str, waiting: Branch) -> Branch:
        """Little's law, with the rate of abandonment in place of the waits where there is any."""
        stays, relative = self.stays(name), 2 * self.steady.relative
        served = float(self.found(name)[: self.queue.servers].sum()) + stays.waited()
        if self.impatience:
            queued = self.steady.estimate(stays.gave_up() / self.impatience, len(self.pmf))
        else:
            queued = waiting["mean"].scaled(served, relative) if served else Estimate(0.0, 0.0)
        mean = queued + self.steady.estimate(served * self.queue.mean_service(name), len(self.pmf))
        return mean_class_count(mean, "multiserver")

    def _of_one_server(self) -> dict[str, Any]:
        steady, idle, busy = self.steady, float(self.pmf[0]), float(self.pmf[1:].sum())

        def period(share: float) -> Branch:
            if idle < max(1e3 * steady.neglected, 1e-280):
                raise UnavailableError("the queue empties too rarely for that to be computed")
            relative = 4 * steady.relative + steady.neglected / idle
            return mean_only(Estimate.within(share / self._restarts, relative))

        shares = {"busy": steady.estimate(busy), "idle": steady.estimate(idle)}
        never = dict.fromkeys(("setup", "standby", "vacation"), Estimate(0.0, 0.0))
        not_given = absent("the `multiserver` solver does not give it")
        return {
            "server": Branch(shares | never),
            "busy_period": partial(period, busy),
            "idle_period": partial(period, idle),
            "virtual_waiting_time": not_given,
            "arrivals_per_service": not_given,
        }

    def _diagnostics(self) -> Branch:
        empty: dict[str, Any] = {"truncation": {}, "iterations": {}, "residuals": {}}
        return Branch(
            empty | self.steady.diagnostics | {"identities": self.identities, "notes": []}
        )
