"""From a tally to a branch of the result."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import UnavailableError
from queuemodels.results import Branch, Estimate, Estimates, absent, quantile_name
from queuemodels.simulation.histogram import WHOLE_BINS
from queuemodels.simulation.intervals import BATCHES, half_width, ratio, residuals
from queuemodels.simulation.tally import Sums, Tally, TimeTally

_FEWEST_BATCHES = BATCHES // 4
_INFINITE = Estimate(math.inf, 0.0)


def estimate(totals: Array, weights: Array, unseen: float = 0.0) -> Estimate:
    value, error = ratio(totals, weights, unseen)
    return Estimate(float(value), float(error))


def error_branch(mean: Any, distribution: Any) -> Branch:
    return Branch({"mean": mean, "distribution": distribution, "kind": "confidence"})


def too_rare(sums: Sums) -> UnavailableError | None:
    if np.count_nonzero(sums.weights) >= _FEWEST_BATCHES:
        return None
    return absent(
        f"the run observed it {sums.observations:,} times, too rarely for an interval; "
        "simulate more customers"
        + ("" if sums.observations else ", though it may be too rare for any run")
    )


def raw_moments(sums: Sums, finite: int = 3) -> Estimates:
    """The first three, of which those above the order `finite` are infinite."""
    values, errors = ratio(sums.powers[:, 1:], sums.weights, _unseen_moments(sums))
    errors[1:] = [_for_higher_moment(*pair) for pair in zip(values[1:], errors[1:], strict=True)]
    orders = np.arange(1, 4)
    units = sums.unit**orders
    return Estimates(
        np.where(orders <= finite, values * units, math.inf),
        np.where(orders <= finite, errors * units, 0.0),
    )


def mean(sums: Sums, finite: int = 3) -> Estimate:
    moments = raw_moments(sums, finite)
    return Estimate(float(moments.values[0]), float(np.asarray(moments.error)[0]))


def _for_higher_moment(value: float, error: float) -> float:
    """A run that comes out low finds too small an error, so scale it to the interval's top."""
    return float(error * (1 + (error / value if error < value else 1.0)))


def _unseen_moments(sums: Sums) -> Array:
    """An unseen event is taken to be as large as the positive values seen, or else one unit."""
    if not sums.positive_weight:
        return np.multiply(sums.unseen, [1.0, 2.0, 6.0])
    return np.asarray(sums.unseen * sums.powers[:, 1:].sum(axis=0) / sums.positive_weight)


def variance(sums: Sums, finite: int = 3) -> Estimate:
    if finite < 2:
        return _INFINITE
    (first, second), shares = residuals(sums.powers[:, 1:3], sums.weights)
    batches = int(np.count_nonzero(sums.weights))
    spread = half_width(shares[:, 1] - 2 * first * shares[:, 0], batches)
    error = math.hypot(spread, _unseen_moments(sums)[1]) + 16 * EPSILON * second
    value = float(max(second - first**2, 0.0))
    return Estimate(value * sums.unit**2, _for_higher_moment(value, error) * sums.unit**2)


def mean_and_variance(sums: Sums, finite: int = 3) -> Branch | UnavailableError:
    if reason := too_rare(sums):
        return reason
    first = mean(sums, finite)
    error = error_branch(first.error, 0.0)
    return Branch({"mean": first, "variance": variance(sums, finite), "error": error})


def pmf(tally: Tally) -> Estimates:
    return Estimates(*ratio(tally.histogram.table[:, :WHOLE_BINS], tally.weights, tally.unseen))


def beyond(tally: Tally) -> Estimate:
    totals = tally.histogram.table[:, WHOLE_BINS:].sum(axis=1)
    return estimate(totals, tally.weights, tally.unseen)


def distribution(
    tally: Tally, quantiles: tuple[float, ...], finite: int = 3, largest: int | None = None
) -> Branch | UnavailableError:
    """A count or a time. `largest` is a value that it cannot exceed."""
    if reason := too_rare(tally):
        return reason
    first = mean(tally, finite)
    quantile = cache(lambda: _Quantiles(tally, largest))
    entries: dict[str, Any] = {
        "mean": first,
        "variance": partial(variance, tally, finite),
        "moments": partial(raw_moments, tally, finite),
        "quantiles": Branch(
            {quantile_name(q): partial(lambda level: quantile().at(level), q) for q in quantiles}
        ),
    }
    probabilities = []
    if tally.whole:
        probabilities.append(pmf(tally))
        entries |= {"pmf": probabilities[-1], "beyond": partial(beyond, tally)}
    if isinstance(tally, TimeTally):
        probabilities.append(Estimates(*ratio(tally.at_most, tally.weights, tally.unseen)))
        entries["cdf"] = Branch({"at": tally.points, "values": probabilities[-1]})
    widest = max(float(np.max(each.error, initial=tally.unseen)) for each in probabilities)
    return Branch(entries | {"error": error_branch(first.error, widest)})


class _Quantiles:
    """A quantile's interval holds the values at which the cdf's own interval reaches the level."""

    def __init__(self, tally: Tally, largest: int | None) -> None:
        table = tally.histogram.table
        self._tally, self._largest = tally, largest
        self._bins = np.flatnonzero(table.any(axis=0))
        cumulative = table[:, self._bins].cumsum(axis=1)
        self._cdf, self._error = ratio(cumulative, cumulative[:, -1], tally.unseen)

    def at(self, level: float) -> Estimate:
        place = min(int(np.searchsorted(self._cdf, level - 1e-12)), len(self._cdf) - 1)
        below = self._cdf[place - 1] if place else 0.0
        least, most = self._extent(place)
        value = least + (most - least) * float((level - below) / (self._cdf[place] - below))
        value = round(value) if self._tally.whole else value
        rounding = self._tally.rounding if isinstance(self._tally, TimeTally) and value else 0.0
        error = max(value - self._lower_end(level), self._upper_end(level) - value)
        return Estimate(value, float(error) + rounding)

    def _lower_end(self, level: float) -> float:
        if level <= self._tally.unseen:
            return 0.0
        return self._extent(int(np.argmax(self._cdf + self._error >= level)))[0]

    def _upper_end(self, level: float) -> float:
        doubtful = np.flatnonzero(self._cdf - self._error < level)
        place = int(doubtful[-1]) + 1 if len(doubtful) else 0
        if place < len(self._cdf):
            return self._extent(place)[1]
        if self._largest is not None:
            return self._largest
        raise UnavailableError(
            "the run is too short to set an upper end to its interval; simulate more customers"
        )

    def _extent(self, place: int) -> tuple[float, float]:
        return self._tally.histogram.extent(int(self._bins[place]))
