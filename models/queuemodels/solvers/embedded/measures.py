"""The steady state as a tree of measures."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON
from queuemodels.measures import (
    class_branches,
    cost_branch,
    mean_class_count,
    offered,
    offered_entries,
)
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, Estimate, absent, count, mean_only
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.chain import UnboundedChain
from queuemodels.solvers.embedded.counts import CountName, Counts
from queuemodels.solvers.embedded.passages import busy_period, passage_time
from queuemodels.solvers.embedded.periods import mean_idle_period
from queuemodels.solvers.embedded.waits import Waits
from queuemodels.solvers.embedded.waits.stays import SOJOURN, VIRTUAL, WAITING

_SERVER_STATES = ("busy", "idle", "setup", "standby", "vacation")


def steady_measures(balance: Balance, analysis: Analysis) -> dict[str, Any]:
    queue, counts = balance.queue, Counts(balance, analysis)

    @cache
    def counted(name: CountName) -> Branch:
        moments, pmf = partial(counts.moments, name), partial(counts.pmf, name)
        return count(moments, pmf, analysis.quantiles, distribution_error=counts.pmf_error)

    per_service = {
        "at_departures": partial(counted, "at_departures"),
        "arrivals_per_service": partial(_arrivals_per_service, balance),
    }
    if not queue.has_clock:
        return {"load": offered_entries(queue)["load"]} | per_service

    waits = Waits(counts, analysis)
    server = {state: _share(balance, state) for state in _SERVER_STATES}
    nothing = Estimate(0.0, 0.0)
    loss = balance.share(balance.loss_rate / queue.arrivals.rate) if queue.capacity else nothing
    entries: dict[str, Any] = offered_entries(queue) | {
        "throughput": balance.estimate(balance.throughput),
        "loss_probability": loss,
        "wait_probability": waits.wait_probability,
        "utilization": server["busy"],
        "server": Branch(server),
        "in_system": partial(counted, "in_system"),
        "in_queue": partial(counted, "in_queue"),
        "at_arrivals": partial(counted, "at_arrivals"),
        **per_service,
        "waiting_time": cache(partial(waits.time, WAITING)),
        "sojourn_time": cache(partial(waits.time, SOJOURN)),
        "busy_period": partial(busy_period, balance, analysis),
        "idle_period": lambda: mean_only(mean_idle_period(balance)),
    }
    if not queue.slotted and queue.policy.always_on:
        entries["virtual_waiting_time"] = partial(waits.time, VIRTUAL)
    if analysis.passage is not None:
        entries["passage_time"] = partial(passage_time, balance, analysis, analysis.passage)
    if queue.costs is not None:
        emptying = balance.share(float(balance.chain.emptied.sum()) / balance.chain.services)
        setups = emptying.scaled(balance.throughput, balance.relative_error)
        entries["cost"] = lambda: cost_branch(queue, counted("in_system")["mean"], setups, loss)
    if queue.arrivals.classes:
        entries["classes"] = class_branches(queue, partial(_of_class, queue, dict(entries)))
    return entries


def _of_class(queue: Queue, totals: dict[str, Any], name: str) -> dict[str, Any]:
    """Classes share one service here, so those that are drawn independently fare alike."""
    arrivals = queue.arrivals
    entries = {each: totals[each] for each in ("in_system", "waiting_time", "sojourn_time")}
    if len(arrivals.class_rates) == 1:
        return entries
    if not (arrivals.has_independent_classes and arrivals.class_rates[name]):
        apart = absent("the `embedded` solver does not tell the classes apart")
        return dict.fromkeys(entries, apart)

    def present() -> Branch:
        share = offered(queue, arrivals.class_rates[name] / arrivals.rate)
        mean = totals["in_system"]()["mean"].scaled(share.value, 2 * share.error / share.value)
        return mean_class_count(mean, "embedded")

    return entries | {"in_system": present}


def _share(balance: Balance, state: str) -> Estimate:
    if state not in balance.by_state:
        return Estimate(0.0, 0.0)
    return balance.share(float(balance.by_state[state].sum()) / balance.duration)


def _arrivals_per_service(balance: Balance) -> Branch:
    chain, regimes = balance.chain, balance.cycle.regimes
    pairs = zip(chain.jets, balance.cycle.services, strict=True)
    jet = np.sum([(starts[0] @ stage.ending.jet).sum(axis=(1, 2)) for starts, stage in pairs], 0)
    mean, second = float(jet[1] / jet[0]), float((2 * jet[2] + jet[1]) / jet[0])
    error = (3 * balance.relative_error + EPSILON) * second
    variance = Estimate(max(second - mean**2, 0.0), error)
    if not all(math.isfinite(regime.service.moment(2)) for regime in regimes):
        variance = Estimate(math.inf, 0.0)
    return mean_only(balance.estimate(mean), variance=variance)


def diagnostics(balance: Balance) -> Branch:
    chain, cycle = balance.chain, balance.cycle
    truncation: dict[str, float] = {
        "arrivals_per_service": max(stage.ending.end for stage in cycle.services) - 1,
        "neglected_probability": cycle.clock.negligible,
    }
    iterations, residuals, notes = {}, {}, []
    if isinstance(chain, UnboundedChain):
        iterations["G"], residuals["G"] = chain.passage.iterations, chain.passage.residual
        if cycle.past_the_cut > 1e-12:
            notes.append(
                f"runs of {cycle.clock.cut:,} arrivals or more are carried by their moments, so "
                "the means and variances include the whole tail"
            )
    return Branch(
        {
            "truncation": truncation,
            "iterations": iterations,
            "residuals": residuals,
            "identities": balance.identities,
            "notes": notes,
        }
    )
