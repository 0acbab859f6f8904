"""A time in continuous time that takes only multiples of one step, from its pmf."""

import math
from functools import partial

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution
from queuemodels.distributions.atomic import Bounded
from queuemodels.numerics.bromwich import Transform
from queuemodels.numerics.circle import DAMPING, OVERSAMPLING
from queuemodels.numerics.lattice import ROUNDING, Breaks
from queuemodels.numerics.pgf import coefficients_of
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Estimates, Pmf, quantile_name
from queuemodels.times import round_points

NOISE_GAIN = math.exp(DAMPING / OVERSAMPLING)
"""How much an error in a generating function can grow in its coefficients."""
_LONGEST = 2**18
_COVERED = 0.995


def common_step(times: list[Distribution]) -> float | None:
    if not all(isinstance(time, Bounded) for time in times):
        return None
    return Breaks(np.unique(np.concatenate([time.breaks for time in times]))).step


def in_steps(transform: Transform, step: float, z: Array) -> Array:
    """The generating function of the number of steps."""
    return transform(-np.log(z) / step)


def lattice_time(
    transform: Transform, step: float, mean: float, noise: float, analysis: Analysis
) -> Branch | None:
    """The cdf and the quantiles, or None where they lie too many steps out."""
    pmf = _enough_of_the_pmf(transform, step, mean, noise, analysis)
    if pmf is None:
        return None
    cumulative = np.minimum(np.cumsum(pmf.probabilities), 1.0)
    if analysis.cdf_at is None:
        middle, top = np.maximum(np.searchsorted(cumulative, [0.5, _COVERED]), 1) * step
        points = np.append(0.0, round_points(middle, top))
        points = points[points < len(cumulative) * step * (1 - ROUNDING)]
    else:
        points = np.array(analysis.cdf_at, dtype=float)
    places = np.minimum(points / step * (1 + ROUNDING), len(cumulative) - 1).astype(int)
    errors = pmf.error + np.where(places == len(cumulative) - 1, pmf.beyond, 0.0)

    def quantile(level: float) -> Estimate:
        steps = pmf.quantile(level)
        return Estimate(steps.value * step, steps.error * step)

    return Branch(
        {
            "quantiles": Branch(
                {quantile_name(q): partial(quantile, q) for q in analysis.quantiles}
            ),
            "cdf": Branch({"at": points, "values": Estimates(cumulative[places], errors)}),
            "error": Branch({"distribution": float(np.max(errors, initial=pmf.error))}),
        }
    )


def _enough_of_the_pmf(
    transform: Transform, step: float, mean: float, noise: float, analysis: Analysis
) -> Pmf | None:
    level = max((*analysis.quantiles, _COVERED))
    farthest = max(analysis.cdf_at or [0.0]) / step + 2
    length = int(max(32 * mean / step, 64))
    while length <= _LONGEST:
        table, error = coefficients_of(partial(in_steps, transform, step), length)
        beyond, error = max(1 - float(table.sum()), 0.0), error + NOISE_GAIN * noise
        if beyond < error or (beyond + error < 1 - level and length > farthest):
            return Pmf(np.maximum(table[:, 0], 0.0), beyond, error)
        length = _LONGEST if length < _LONGEST < 8 * length else 8 * length
    return None
