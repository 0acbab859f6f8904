"""Signs that a run is too short for its intervals to be trusted, as sentences."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import ByQueueLength, Queue
from queuemodels.simulation.intervals import BATCHES, UNSEEN, residuals
from queuemodels.simulation.recorder import Recorder
from queuemodels.simulation.summaries import estimate
from queuemodels.simulation.tails import Tails, draws_needed
from queuemodels.simulation.tally import Sums

_FEWEST_INDEPENDENT = 16 * BATCHES
# Independent batches pass each of these in all but about one run in a thousand.
_MOST_CORRELATION = 0.5
_MOST_TREND = 0.56
_MOST_HALF_WIDTHS = 1.5
_FEWEST_LONG_TIMES = 10
_MOMENTS = ("means and higher moments", "variances and higher moments", "third moments")


@dataclass(frozen=True)
class Caution:
    text: str
    too_short: bool = True
    """Whether a longer run would mend it."""


def length_warnings(count: Sums, name: str) -> list[Caution]:
    """From the batches of a count."""
    shares = residuals(count.powers[:, 1], count.weights)[1]
    independent = count.independent_observations
    varies = abs(shares).max() > 1e-9 * count.powers[:, 1].sum() / count.weights.sum()
    warnings = []
    if independent < _FEWEST_INDEPENDENT:
        warnings.append(
            f"The run is too short: it is worth about {independent:.0f} independent observations "
            f"of {name}, and its intervals need {_FEWEST_INDEPENDENT}. Simulate at least "
            f"{math.ceil(2 * _FEWEST_INDEPENDENT / independent)} times as many customers."
        )
    elif varies and _cosine(shares[1:], shares[:-1]) > _MOST_CORRELATION:
        warnings.append(
            f"The run may be too short: successive batches of {name} are correlated, so the "
            "intervals may be too narrow. Simulate more customers."
        )
    if varies and abs(_cosine(shares, np.arange(BATCHES) - (BATCHES - 1) / 2)) > _MOST_TREND:
        warnings.append(
            f"The run may not have reached steady state: {name} drifts from its start to its end. "
            "Simulate more customers."
        )
    return list(map(Caution, warnings))


def _cosine(first: Array, second: Array) -> float:
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or 1.0))


def balance_warnings(queue: Queue, run: Recorder) -> list[Caution]:
    """A phase or a huge service that the run never met shows only against what the spec implies."""
    known = {"arrival rate": (run.offered, queue.arrivals.rate)}
    serves_all = queue.capacity is None and queue.patience is None
    if serves_all and not isinstance(queue.service, ByQueueLength):
        known["utilization"] = (run.serving / queue.servers, queue.load)
    warnings = []
    for name, (totals, expected) in known.items():
        seen = estimate(totals, run.durations, expected * UNSEEN / run.offered.sum())
        if abs(seen.value - expected) > _MOST_HALF_WIDTHS * seen.error:
            warnings.append(
                f"The run is too short to be typical: its {name} is {seen.value:.4g} where the "
                f"model's is {expected:.4g}. Simulate more customers."
            )
    return list(map(Caution, warnings))


def tail_warnings(queue: Queue, customers: int) -> list[Caution]:
    """The interval of a delay's kth moment rests on the times' moment of order 2k + 2."""
    tails = Tails.of(queue)
    finite = min(tails.service, tails.absence)
    for order, affected in enumerate(_MOMENTS, start=1):
        effect = (
            f"the {affected} of counts and times tend to come out too low, "
            "with intervals too narrow."
        )
        if finite < 2 * order + 2:
            cause = (
                f"no finite moment of order {finite + 1}" if finite > 1 else "an infinite variance"
            )
            text = (
                f"A service, setup or vacation time has a heavy tail, with {cause}. "
                f"However long the run, {effect}"
            )
            return [Caution(text, too_short=False)]
        if customers < _FEWEST_LONG_TIMES * draws_needed(queue, order + 1):
            text = (
                "A service, setup or vacation time has a long tail, of which this run sees too "
                f"little. Without more customers, {effect}"
            )
            return [Caution(text)]
    return []
