"""Choosing an arrival process for a log: EM for several shapes, then the queue decides."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fitting.batch_sizes import BatchSizes
from queuemodels.fitting.calibration import LOADS, Calibrated, Target, calibrated, log_misses
from queuemodels.fitting.em import Estimate, estimate
from queuemodels.fitting.process import Process
from queuemodels.fitting.quick_wait import quick_waits
from queuemodels.fitting.starts import starts
from queuemodels.fitting.trace import Trace
from queuemodels.progress import task

ExactWaits = Callable[[Process], Array]
"""The mean wait at each of `LOADS` under constant service, in service times."""

FEWEST_GAPS = 4

_GAP_VISITS = 4_000_000
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 12, 80
_CALIBRATION_WORK = 3500
"""No calibration starts once states × phases², summed over those done, has passed this."""
# In the units of a calibration's cost, where missing four waits by 10% comes to 0.036.
_PHASE_PRICE, _LIKELIHOOD_PRICE, _MOST_FOR_LIKELIHOOD = 0.002, 0.5, 0.1


@dataclass(frozen=True, eq=False)
class ArrivalFit:
    process: Process
    replayed: Array
    predicted: Array
    """Like `replayed`, at each of `LOADS` and in service times."""
    is_calibrated: bool


def fit_arrivals(trace: Trace, exact_waits: ExactWaits, phases: int | None = None) -> ArrivalFit:
    target = Target(np.array([trace.replayed_wait(load) for load in LOADS]), trace.variability)
    estimates = _estimates(trace, phases)
    criteria = np.array([_bic(each, len(trace.pauses)) for each in estimates])
    for each, criterion in zip(estimates, criteria, strict=True):
        if len(each.process.orders) == 1:
            waits = exact_waits(each.process)
            if _will_do(each.process, waits, target, trace, criterion == criteria.min()):
                return ArrivalFit(each.process, target.waits, waits, is_calibrated=False)
    shortfalls = (criteria - criteria.min()) / (2 * len(trace.pauses))
    start, best = _best_calibrated([each.process for each in estimates], shortfalls, target)
    process, waits = _corrected(start, best.process, target, exact_waits)
    return ArrivalFit(process, target.waits, waits, is_calibrated=len(process.orders) > 1)


def _estimates(trace: Trace, phases: int | None) -> list[Estimate]:
    sizes = BatchSizes.of(trace)
    firsts = starts(trace, sizes, phases)
    allowed = _GAP_VISITS // len(trace.pauses)
    iterations = min(max(allowed, _FEWEST_ITERATIONS), _MOST_ITERATIONS)
    with task("fitting by EM", iterations * len(firsts)) as advance:
        return [estimate(first, trace.pauses, sizes, iterations, advance) for first in firsts]


def _bic(found: Estimate, gaps: int) -> float:
    process = found.process
    states = len(process.orders)
    parameters = states**2 + (process.phases > states)
    parameters += process.has_linked_sizes * (states - 1) * (len(process.sizes) - 1)
    return float(parameters * math.log(gaps) - 2 * found.log_likelihood)


def _will_do(
    process: Process, waits: Array, target: Target, trace: Trace, is_likeliest: bool
) -> bool:
    """Whether independent gaps explain the log, so that any more would be fitted to noise."""
    misses = np.exp(abs(log_misses(waits, target.waits)))
    if is_likeliest:
        noise = max(0.3, 12 / math.sqrt(len(trace.pauses)))
        return bool(misses[LOADS <= 0.8].max() < 1 + noise)
    return bool(misses.max() < 1.1) and abs(trace.variability / process.variability - 1) < 0.1


def _best_calibrated(
    processes: list[Process], shortfalls: Array, target: Target
) -> tuple[Process, Calibrated]:
    """The least sum of the calibration's cost and prices for phases and for lost likelihood."""
    prices = np.minimum(_LIKELIHOOD_PRICE * shortfalls, _MOST_FOR_LIKELIHOOD)
    prices += _PHASE_PRICE * np.array([process.phases for process in processes])
    tried: list[tuple[float, Process, Calibrated]] = []
    with task("matching the replayed waits", len(processes)) as advance:
        for index in np.argsort(prices, kind="stable"):
            work = sum(len(each.orders) * each.phases**2 for _, each, _ in tried)
            if work > _CALIBRATION_WORK or any(score <= prices[index] for score, _, _ in tried):
                break
            found = calibrated(processes[index], target)
            tried.append((prices[index] + found.cost, processes[index], found))
            advance(1)
    return min(tried, key=lambda each: each[0])[1:]


def _corrected(
    start: Process, process: Process, target: Target, exact_waits: ExactWaits
) -> tuple[Process, Array]:
    """Calibrates once more, allowing for the error of the quick waits, if that error shows."""
    waits = exact_waits(process)
    quick = quick_waits(process, LOADS)
    if abs(log_misses(quick, waits)).max() < 0.05:
        return process, waits
    shifted = replace(target, waits=np.maximum(target.waits + quick - waits, 0.0))
    second = calibrated(start, shifted).process
    pairs = ((process, waits), (second, exact_waits(second)))
    return min(pairs, key=lambda pair: float(np.sum(log_misses(pair[1], target.waits) ** 2)))
