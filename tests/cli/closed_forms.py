"""A backend for M/M/1 from its closed forms, with every shape of measure that a result can hold."""

import math
from functools import partial
from typing import Any

import numpy as np

from queuemodels.queue import Analysis, Queue
from queuemodels.results import (
    Branch,
    Estimate,
    Estimates,
    Moments,
    Pmf,
    absent,
    count,
    mean_only,
    moment_entries,
    quantile_name,
)

ERROR = 1e-12
computed: list[str] = []
"""The pmfs that have been computed, for the tests of laziness."""


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    return "several servers" if queue.servers > 1 else None


def solve(queue: Queue, analysis: Analysis) -> Branch:
    if analysis.transient and queue.load >= 1:
        diagnostics = Branch({"notes": ["the queue is unstable"]})
        return Branch({"transient": transient(analysis), "diagnostics": diagnostics})
    queue.require_stable()
    rate, load = queue.arrivals.rate, queue.load
    sojourn = load / (1 - load) / rate
    measures: dict[str, Any] = {
        "load": near(load),
        "throughput": near(rate),
        "wait_probability": absent("only means of waits are given"),
        "server": Branch({"busy": near(load), "idle": near(1 - load), "setup": near(0)}),
        "in_system": geometric("in_system", load / (1 - load), analysis),
        "waiting_time": mean_only(
            near(load * sojourn), variance=absent("only means of waits are given")
        ),
        "sojourn_time": exponential(sojourn, analysis),
        "busy_period": mean_only(near(sojourn), variance=near(math.inf)),
        "diagnostics": Branch(
            {
                "truncation": {"levels": 100},
                "iterations": {},
                "residuals": lambda: {"pmfs": 1e-16 * len(computed)},
                "identities": {"little": 2e-16},
                "notes": ["from closed forms"],
            }
        ),
    }
    if queue.arrivals.classes:
        rates = queue.arrivals.class_rates
        measures["classes"] = Branch(
            {name: one_class(rates[name], sojourn, analysis) for name in queue.arrivals.classes}
        )
    if analysis.joint:
        measures["joint"] = joint(queue)
    if analysis.transient:
        measures["transient"] = transient(analysis)
    return Branch(measures)


def near(value: float) -> Estimate:
    return Estimate.within(value, ERROR)


def geometric(name: str, mean: float, analysis: Analysis) -> Branch:
    ratio = mean / (1 + mean)

    def pmf() -> Pmf:
        computed.append(name)
        length = math.ceil(math.log(1e-10) / math.log(ratio))
        return Pmf((1 - ratio) * ratio ** np.arange(length), ratio**length, ERROR)

    raw = (mean, mean + 2 * mean**2, mean + 6 * mean**2 + 6 * mean**3)
    return count(lambda: Moments.from_raw(*map(near, raw)), pmf, analysis.quantiles)


def exponential(mean: float, analysis: Analysis) -> Branch:
    at = np.array(analysis.cdf_at or (mean, 2 * mean), dtype=float)
    moments = partial(Moments.from_raw, near(mean), near(2 * mean**2), near(6 * mean**3))
    quantiles = {quantile_name(q): near(-mean * math.log1p(-q)) for q in analysis.quantiles}
    return Branch(
        moment_entries(moments)
        | {
            "quantiles": Branch(quantiles),
            "cdf": Branch({"at": at, "values": Estimates(-np.expm1(-at / mean), ERROR)}),
            "error": Branch({"mean": mean * ERROR, "distribution": ERROR, "kind": "bound"}),
        }
    )


def one_class(rate: float, sojourn: float, analysis: Analysis) -> Branch:
    return Branch(
        {
            "arrival_rate": near(rate),
            "in_system": geometric("a class", rate * sojourn, analysis),
            "sojourn_time": exponential(sojourn, analysis),
        }
    )


def transient(analysis: Analysis) -> Branch:
    """Only the shape is right: a geometric count whose mean is 4 + 6 / 2^t."""

    def course(points: Any, **more: Any) -> Branch:
        means = 4 + 6 * 0.5 ** np.array(points)
        counts = [geometric("transient", mean, analysis) for mean in means]
        entries = {
            "mean": Estimates(means, means * ERROR),
            "pmf": lambda: [each["pmf"] for each in counts],
            "beyond": lambda: Estimates(np.array([each["beyond"].value for each in counts]), ERROR),
        }
        error = {"mean": 10 * ERROR, "distribution": lambda: counts[0]["pmf"].error}
        return Branch(more | entries | {"error": Branch(error | {"kind": "estimate"})})

    def wait(time: float) -> Branch:
        whole = exponential(4 + 6 * 0.5**time, analysis)

        def read(name: str) -> Any:
            computed.append(f"{name} at {time:g}")
            return whole[name]

        return Branch({name: partial(read, name) for name in whole})

    request, parts = analysis.transient, {}
    if times := request.times:
        waits = [wait(time) for time in times]
        parts["by_time"] = course(times, times=np.array(times), virtual_waiting_time=waits)
    if request.departures is not None:
        parts["by_departure"] = course(range(request.departures + 1))
    return Branch(parts)


def joint(queue: Queue) -> Branch:
    """Two classes: each customer present is of a class in proportion to its rate."""
    first, second = map(queue.class_load, queue.arrivals.classes)
    pmf = (1 - queue.load) * np.array(
        [[math.comb(i + j, i) * first**i * second**j for j in range(3)] for i in range(3)]
    )
    correlation = math.sqrt(first * second / (1 - first) / (1 - second))
    return Branch(
        {
            "classes": list(queue.arrivals.classes),
            "pmf": Estimates(pmf, ERROR),
            "beyond": near(1 - pmf.sum()),
            "correlations": Estimates(np.array([[1, correlation], [correlation, 1]]), ERROR),
            "error": Branch({"mean": 0.0, "distribution": ERROR, "kind": "estimate"}),
        }
    )
