"""Where a simulated confidence interval does not mean what it says."""

from queuecli.result.probes import statistic_of
from queuecli.result.solution import Solution
from queuecli.result.tree import Path
from queuemodels.queue import Queue
from queuemodels.results import Estimate
from queuemodels.simulation.tails import Tails

FEWEST_OCCURRENCES = 1000
"""Customers. Rare events come in clusters, so far fewer of them are independent."""

TOO_SHORT = "it misses, but the run is too short to tell why"

_PLAIN_AVERAGES = ("idle_period", "busy_period", "arrivals_per_service")


def heavy_tail_doubt(queue: Queue, path: Path) -> str | None:
    """An average over time has a variance where its total over a busy period has one.

    That total grows as the longest time in it to the power k + 1 for the kth moment of a count or
    a wait, and to the power 1 for a rate, a share or a probability.
    """
    tails = Tails.of(queue)
    if min(tails.service, tails.absence) < 2 * _power(queue, path):
        return "under so heavy a tail the estimate has an infinite variance"
    return None


def rarity_doubt(path: Path, exact: Estimate, simulated: Estimate, customers: int) -> str | None:
    """A probability so near 0 or 1 that a run sees the event a few times, or never."""
    is_share = path[0] in ("server", "utilization") or str(path[0]).endswith("_probability")
    if not (is_share or statistic_of(path) in ("pmf", "cdf")):
        return None
    low, high = sorted((exact.value, simulated.value))
    if min(high, 1 - low) * customers < FEWEST_OCCURRENCES:
        return "the event is too rare for a run of this length"
    return None


def is_too_short(simulated: Solution) -> bool:
    """Whether it warns of anything that a longer run would mend."""
    return bool(simulated.root["diagnostics"]["too_short"])


def _power(queue: Queue, path: Path) -> int:
    statistic = statistic_of(path)
    if statistic == "moments":
        moment = int(path[-1]) + 1
    elif statistic in ("variance", "correlations"):
        moment = 2
    elif statistic == "mean" or path in (("cost", "holding"), ("cost", "total")):
        moment = 1
    else:
        return 1
    is_count = statistic == "correlations" or not any(str(key).endswith("_time") for key in path)
    if path[0] in _PLAIN_AVERAGES:
        return moment
    return 1 if is_count and queue.capacity is not None else moment + 1
