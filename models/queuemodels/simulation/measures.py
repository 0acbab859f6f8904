"""The steady-state measures of a recorded run, under the result's names."""

from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.queue import Analysis, Costs, Queue
from queuemodels.results import Branch, Estimate, absent
from queuemodels.simulation.intervals import UNSEEN
from queuemodels.simulation.log import MODES
from queuemodels.simulation.recorder import Recorder
from queuemodels.simulation.summaries import distribution, estimate, mean, mean_and_variance
from queuemodels.simulation.tails import Tails
from queuemodels.simulation.trackers import MOST_OPEN_PASSAGES, has_virtual_wait

_NEVER = Estimate(0.0, 0.0)


def from_model(value: float) -> Estimate:
    """A rate or a load, which the spec fixes and no run need estimate."""
    return Estimate.within(value, 1024 * EPSILON)


def steady_measures(queue: Queue, analysis: Analysis, run: Recorder) -> dict[str, Any]:
    tails, levels = Tails.of(queue), analysis.quantiles
    measures = _rates(queue, run) | _distributions(queue, analysis, run, tails)
    if queue.servers == 1:
        measures["server"] = _server(queue, run)
        measures["busy_period"] = distribution(run.busy_period, levels, tails.busy_period)
        measures["idle_period"] = distribution(run.idle_period, levels, tails.absence)
    measures["arrivals_per_service"] = mean_and_variance(run.arrivals_per_service, tails.service)
    if queue.costs:
        measures["cost"] = _cost(queue, queue.costs, run, tails)
    if run.classes:
        measures["classes"] = _classes(queue, analysis, run, tails)
    if run.joint:
        counts = [each.in_system for each in run.classes]
        unseen, error = max(c.unseen for c in counts), max(mean(c).error for c in counts)
        measures["joint"] = run.joint.branch(run.durations, unseen, error)
    return measures


def _unseen(run: Recorder) -> float:
    """Rare losses and waits come in bursts as long as the queue's memory."""
    return max(run.in_system.unseen, run.at_arrivals.unseen)


def _rates(queue: Queue, run: Recorder) -> dict[str, Any]:
    def share(part: Array, whole: Array, *, possible: bool = True) -> Any:
        if not whole.any():
            return absent("nobody was served in the run; simulate more customers")
        return estimate(part, whole, _unseen(run)) if possible else _NEVER

    utilization = run.serving / queue.servers
    return {
        "arrival_rate": from_model(queue.arrivals.rate),
        "throughput": estimate(run.served, run.durations, UNSEEN / run.durations.sum()),
        "loss_probability": share(run.lost, run.offered, possible=queue.capacity is not None),
        "abandonment_probability": share(
            run.gave_up, run.offered, possible=queue.patience is not None
        ),
        "wait_probability": share(run.waited, run.served),
        "load": from_model(queue.load),
        "utilization": share(utilization, run.durations),
    }


def _distributions(queue: Queue, analysis: Analysis, run: Recorder, tails: Tails) -> dict[str, Any]:
    levels = analysis.quantiles
    measures = {
        name: distribution(getattr(run, name), levels, tails.count, queue.capacity)
        for name in ("in_system", "in_queue", "at_departures", "at_arrivals")
    }
    measures["waiting_time"] = distribution(run.waiting_time, levels, tails.wait)
    measures["sojourn_time"] = distribution(run.sojourn_time, levels, tails.sojourn)
    if has_virtual_wait(queue):
        finite = tails.service - 1
        measures["virtual_waiting_time"] = distribution(run.virtual_waiting_time, levels, finite)
    if run.passages and run.passages.overflowed:
        measures["passage_time"] = absent(
            f"more than {MOST_OPEN_PASSAGES:,} passages were under way at once: "
            "the count `to` is too rare to simulate"
        )
    elif run.passages:
        measures["passage_time"] = distribution(run.passage_time, levels)
    return measures


def _server(queue: Queue, run: Recorder) -> Branch:
    policy = queue.policy
    possible = {
        "idle": policy.vacation is None or not policy.vacation.repeat,
        "setup": policy.setup is not None,
        "standby": policy.setup_at < policy.start_at or bool(policy.setup and queue.patience),
        "vacation": policy.vacation is not None,
    }
    return Branch(
        {
            mode: estimate(times, run.durations, _unseen(run))
            if possible.get(mode, True)
            else _NEVER
            for mode, times in zip(MODES, run.modes.T, strict=True)
        }
    )


def _cost(queue: Queue, costs: Costs, run: Recorder, tails: Tails) -> Branch:
    """The total is estimated from its own batches, since its parts are correlated."""
    lost_rate = _unseen(run) * queue.arrivals.rate if queue.capacity is not None else 0.0
    parts = {
        "holding": (costs.holding * run.in_system.powers[:, 1], costs.holding * _unseen(run)),
        "setup": (costs.setup * run.busy_periods, costs.setup * UNSEEN / run.durations.sum()),
        "server": (costs.server * queue.servers * run.durations, 0.0),
        "loss": (costs.loss * run.lost, costs.loss * lost_rate),
    }
    totals, unseens = zip(*parts.values(), strict=True)
    parts = {"total": (np.sum(totals, axis=0), sum(unseens))} | parts
    rates = {name: estimate(paid, run.durations, unseen) for name, (paid, unseen) in parts.items()}
    if costs.holding and not tails.count:
        rates["holding"] = rates["total"] = mean(run.in_system, tails.count)
    return Branch(rates)


def _classes(queue: Queue, analysis: Analysis, run: Recorder, tails: Tails) -> Branch:
    levels, branches = analysis.quantiles, {}
    for name, own in zip(queue.arrivals.classes, run.classes, strict=True):
        finite = tails.of_class(queue, name)
        branches[name] = Branch(
            {
                "arrival_rate": from_model(queue.arrivals.class_rates[name]),
                "load": from_model(queue.class_load(name)),
                "in_system": distribution(own.in_system, levels, finite.count, queue.capacity),
                "waiting_time": distribution(own.waiting_time, levels, finite.wait),
                "sojourn_time": distribution(own.sojourn_time, levels, finite.sojourn),
            }
        )
    return Branch(branches)
