"""A time in slots: a count that also has a cdf."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Estimates, Moments, Pmf, count
from queuemodels.times import round_points


def slotted_time(
    moments: Callable[[], Moments],
    pmf: Callable[[], Pmf],
    analysis: Analysis,
    *,
    distribution_error: float | None = None,
    mean: Callable[[], Estimate] | None = None,
) -> Branch:
    pmf = cache(pmf)

    @cache
    def points() -> Array:
        if analysis.cdf_at is not None:
            return np.array(analysis.cdf_at, dtype=float)
        cumulative = np.cumsum(pmf().probabilities)
        middle, top = np.searchsorted(cumulative, 1 - (1 - cumulative[0]) * np.array([0.5, 0.005]))
        return np.union1d(0.0, np.ceil(round_points(max(float(middle), 1), max(float(top), 1))))

    def values() -> Estimates:
        table = pmf()
        last = len(table.probabilities) - 1
        cumulative = np.minimum(np.cumsum(table.probabilities), 1.0)
        # Past the pmf's end, the cdf lies between its last value and 1.
        unknown = np.where(points() >= last + 1, table.beyond / 2, 0.0)
        known = cumulative[np.minimum(points(), last).astype(int)]
        return Estimates(np.minimum(known + unknown, 1.0), table.error + unknown)

    def error() -> float:
        if analysis.cdf_at is None:
            return pmf().error if distribution_error is None else distribution_error
        return float(np.max(values().error, initial=pmf().error))

    plain = count(moments, pmf, analysis.quantiles, mean=mean)
    errors = {"mean": lambda: plain["error"]["mean"], "distribution": error, "kind": "estimate"}
    entries = {name: partial(plain.__getitem__, name) for name in plain if name != "error"}
    return Branch(
        entries | {"cdf": Branch({"at": points, "values": values}), "error": Branch(errors)}
    )
