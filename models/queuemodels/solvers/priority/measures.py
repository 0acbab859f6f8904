"""The steady state as a tree of measures."""

from collections.abc import Callable
from functools import cache, cached_property, partial, reduce
from operator import add
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.measures import class_branches, cost_branch, offered, offered_entries
from queuemodels.numerics.laplace import DEFAULT_BUDGET
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments, absent, mean_only
from queuemodels.solvers.priority.moments import ClassMoments
from queuemodels.solvers.priority.ranks import Ranks
from queuemodels.solvers.priority.spectra import NOISE
from queuemodels.solvers.priority.transforms import ClassTransforms
from queuemodels.times import Times, nearly_fixed_work

WAITING, SOJOURN = range(2)

_NOTHING = Estimate(0.0, 0.0)
_NOT_GIVEN = absent("the `priority` solver does not give it")
_ONLY_MEANS = absent("the `priority` solver gives only the means of the counts")


class Measures:
    """Where a method takes a rank, None stands for an arbitrary customer."""

    def __init__(self, ranks: Ranks, analysis: Analysis) -> None:
        self.ranks, self.queue, self.analysis = ranks, ranks.queue, analysis
        self._all = range(len(ranks.names))
        self._shares = np.array(ranks.rates) / ranks.arrivals.rate
        self._series = cache(partial(ClassMoments, ranks))
        self._transforms = cache(partial(ClassTransforms, ranks))

    def branch(self) -> Branch:
        queue, analysis, load = self.queue, self.analysis, offered(self.queue, self.queue.load)
        shares = {"busy": load, "idle": Estimate(1 - load.value, load.error + EPSILON)}
        present = partial(self._by_little, None, SOJOURN)
        entries: dict[str, Any] = offered_entries(queue) | {
            "throughput": offered(queue, queue.arrivals.rate),
            "loss_probability": _NOTHING,
            "wait_probability": self._wait_probability,
            "utilization": load,
            "server": Branch(shares | dict.fromkeys(("setup", "standby", "vacation"), _NOTHING)),
            "in_queue": partial(_count, partial(self._by_little, None, WAITING)),
            **self._of_customers(None),
            "busy_period": partial(self._period, queue.load),
            "idle_period": partial(self._period, 1 - queue.load),
            "classes": class_branches(queue, self._of_class),
            "diagnostics": self._diagnostics,
        }
        if queue.costs is not None:
            entries["cost"] = lambda: cost_branch(queue, present(), self._cycle_rate, _NOTHING)
        asked = {
            "joint": analysis.joint,
            "transient": analysis.transient,
            "passage_time": analysis.passage,
        }
        lacking = [name for name, request in asked.items() if request is not None]
        lacking += ["at_arrivals", "at_departures", "arrivals_per_service"]
        return Branch(entries | dict.fromkeys(lacking, _NOT_GIVEN))

    def _of_class(self, name: str) -> dict[str, Any]:
        if name in self.ranks.names:
            return self._of_customers(self.ranks.names.index(name))
        none = absent("no customer of that class arrives")
        return {"in_system": _count(lambda: _NOTHING), "waiting_time": none, "sojourn_time": none}

    def _of_customers(self, rank: int | None) -> dict[str, Any]:
        return {
            "in_system": partial(_count, partial(self._by_little, rank, SOJOURN)),
            "waiting_time": partial(self._time, rank, WAITING),
            "sojourn_time": partial(self._time, rank, SOJOURN),
        }

    def _moments(self, rank: int | None, time: int) -> Moments:
        if rank is not None:
            return self._series(rank).of_time(time)
        rounding = 2 * offered(self.queue, 1.0).error
        weighted = (
            [moment.scaled(share, rounding) for moment in self._moments(each, time).raw]
            for each, share in enumerate(self._shares.tolist())
        )
        return Moments.from_raw(*(reduce(add, order) for order in zip(*weighted, strict=True)))

    def _by_little(self, rank: int | None, time: int) -> Estimate:
        rate = self.queue.arrivals.rate if rank is None else self.ranks.rates[rank]
        return self._moments(rank, time).raw[0].scaled(rate, offered(self.queue, 1.0).error)

    def _at_zero(self, rank: int | None, time: int) -> float:
        if rank is not None:
            return float(self._transforms(rank).at_zero[time])
        return float(self._shares @ [self._at_zero(each, time) for each in self._all])

    def _wait_probability(self) -> Estimate:
        return Estimate(max(1 - self._at_zero(None, WAITING), 0.0), self._noise)

    @cached_property
    def _noise(self) -> float:
        ranks = self.ranks
        noise = 2 * max(ranks.ladder(rank + 1).error for rank in self._all)
        if ranks.arrivals.phases == 1:
            return noise
        # An eigenvalue is off by the rounding of the fastest rate, for as long as the time lasts.
        longest = max(self._moments(rank, SOJOURN).raw[0].value for rank in self._all)
        return noise + NOISE + 4 * EPSILON * ranks.tick_rate * longest

    def _columns(self, s: Array) -> Array:
        """The wait and the sojourn of each rank, and then of all."""
        by_rank = [self._transforms(rank).at(s) for rank in self._all]
        return np.hstack([*by_rank, np.tensordot(self._shares, by_rank, 1)])

    @cached_property
    def _times(self) -> Times:
        ranks = self.ranks
        times = dict(zip(ranks.names, ranks.times, strict=True))
        return Times(
            self._columns,
            breaks={point for time in ranks.times for point in time.breaks},
            cycles=nearly_fixed_work(ranks.arrivals, lambda c: [times[c]] if c in times else []),
            noise=self._noise,
            bias=max(self._series(rank).bias for rank in self._all),
            analysis=self.analysis,
            budget=self._budget,
        )

    def _budget(self) -> int:
        """Fewer points where each is dear. Under half the default, jumps may stay unresolved."""
        phases = self.ranks.arrivals.phases
        return DEFAULT_BUDGET if phases == 1 else 2 * DEFAULT_BUDGET // max(phases, 4)

    def _time(self, rank: int | None, time: int) -> Branch:
        queue, column = self.queue, 2 * (len(self._all) if rank is None else rank) + time
        return self._times.branch(
            column,
            partial(self._moments, rank, time),
            partial(self._at_zero, rank, time),
            scale=queue.load / queue.arrivals.rate / (1 - queue.load),
        )

    @cached_property
    def _cycle_rate(self) -> Estimate:
        """Of arrivals at an empty system."""
        ladder, arrivals = self.ranks.ladder(len(self._all)), self.queue.arrivals
        return Estimate.within(float(ladder.empty @ arrivals.event_total.sum(axis=1)), ladder.error)

    def _period(self, share: float) -> Branch:
        rate = self._cycle_rate
        return mean_only(Estimate.within(share / rate.value, 2 * rate.error / rate.value))

    def _diagnostics(self) -> Branch:
        passages = [self.ranks.ladder(rank + 1).passage for rank in self._all]
        return Branch(
            {
                "truncation": {},
                "iterations": {"G": sum(each.iterations for each in passages)},
                "residuals": {"G": max(each.residual for each in passages)},
                "identities": {"total_probability": max(self._series(r).missed for r in self._all)},
                "notes": [],
            }
        )


def _count(mean: Callable[[], Estimate]) -> Branch:
    return mean_only(
        mean(), **dict.fromkeys(("variance", "moments", "quantiles", "pmf"), _ONLY_MEANS)
    )
