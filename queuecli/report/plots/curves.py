"""From probabilities and their errors to curves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from queuecli.report.plots.panels import Series
from queuemodels.arrays import EPSILON, Array
from queuemodels.results import Estimate, Estimates

_MOST_POINTS = 600
_MOST_BARS = 80
_FEWEST_COUNTS = 6
_THIN_TAIL = 0.002
_LONG_TAIL = 300
"""A tail that ends this many times past its middle is drawn on a log scale of x too."""


def errors_of(estimates: Estimates) -> Array:
    return np.broadcast_to(np.asarray(estimates.error, dtype=float), estimates.values.shape)


def pmf_series(label: str, pmf: Estimates, *, is_alone: bool = False) -> Series:
    """Without its thin tails, which would squeeze the rest against an axis."""
    cumulative = np.cumsum(pmf.values)
    low, high = np.searchsorted(cumulative, np.array([_THIN_TAIL, 1 - _THIN_TAIL]) * cumulative[-1])
    if _is_long(np.arange(len(cumulative)), cumulative[-1] - cumulative):
        high = np.searchsorted(cumulative, 0.97 * cumulative[-1])
    first = int(low) if low > max(high, _MOST_BARS) // 2 else 0
    end = min(max(int(high) + 1, first + _FEWEST_COUNTS), len(cumulative))
    counts = _thinned(np.arange(first, end), pmf.values[first:end])
    series = Series(label, counts.astype(float), pmf.values[counts], errors_of(pmf)[counts])
    if len(counts) > _MOST_BARS:
        return series
    return replace(series, style="bars" if is_alone else "points")


def pmf_tail(label: str, pmf: Estimates, beyond: Estimate) -> Series:
    """P(X > n), summed from the end whose errors add up to less."""
    errors = errors_of(pmf)
    from_above, above_error = _after(pmf.values, beyond.value), _after(errors, beyond.error)
    below_error = np.cumsum(errors + EPSILON)
    tail = np.where(above_error <= below_error, from_above, 1 - np.cumsum(pmf.values))
    error = np.minimum(above_error, below_error)
    counts = np.flatnonzero(is_resolved(tail, error))
    if len(counts) > _MOST_POINTS:
        ranks = np.linspace(1, len(counts), _MOST_POINTS // 2)
        ranks = np.union1d(ranks, np.geomspace(1, len(counts), _MOST_POINTS // 2))
        counts = counts[np.unique(np.rint(ranks).astype(int)) - 1]
    series = Series(label, counts.astype(float), tail[counts], error[counts])
    return replace(series, style="points") if len(counts) <= _MOST_BARS // 2 else series


def cdf_tail(label: str, points: Array, cdf: Estimates) -> Series:
    order = np.argsort(points)
    tail, error = 1 - cdf.values[order], errors_of(cdf)[order] + EPSILON
    shown = is_resolved(tail, error)
    series = Series(label, np.asarray(points, dtype=float)[order][shown], tail[shown], error[shown])
    return replace(series, style="points") if len(points) <= _MOST_BARS // 2 else series


def is_resolved(values: Array, errors: Array) -> NDArray[np.bool_]:
    """On a log scale, a value near its error would look like knowledge that there is not."""
    return values > 2 * errors


def has_long_tail(tails: Sequence[Series]) -> bool:
    return any(_is_long(tail.x, tail.y) for tail in tails)


def _is_long(points: Array, tail: Array) -> bool:
    """Whether it falls like a power: an exponential tail ends some 30 times past its middle."""
    is_past_middle = (tail <= tail[0] / 2) & (points > 0)
    return bool(is_past_middle.any() and points[-1] > _LONG_TAIL * points[is_past_middle][0])


def _after(values: Array, last: float) -> Array:
    """The sum of what follows each entry, `last` included."""
    return np.cumsum(np.append(last, values[:0:-1]))[::-1]


def _thinned(counts: NDArray[np.intp], values: Array) -> NDArray[np.intp]:
    """The lowest and the highest of each stretch, so that no spike is lost."""
    if len(counts) <= _MOST_POINTS:
        return counts
    stretches = np.array_split(np.arange(len(counts)), _MOST_POINTS // 2)
    extremes = [each[[values[each].argmin(), values[each].argmax()]] for each in stretches]
    return counts[np.unique(extremes)]
