"""Moments from a transform E e^(−sT), by Cauchy's formula on small circles around s = 0.

Large circles alias and small ones round. Each moment is taken where two neighbouring circles agree
best, and their difference is its error.
"""

import math
from collections.abc import Callable

import numpy as np

from queuemodels.arrays import EPSILON, Array

_POINTS = 24
_FEWEST_CIRCLES, _MOST_CIRCLES = 11, 64
_FACTORS = np.array([1.0, -1, 2, -6])


def moments_on_circles(
    transform: Callable[[Array], Array],
    scale: float,
    reach: float,
    means: Array,
    bias: Callable[[Array], Array],
) -> tuple[Array, Array]:
    """The raw moments of orders 1 to 3 and their errors, by column of the transform.

    `scale` is a typical size of the times, and a pole may be as near to 0 as 1/`reach`. `means` has
    those that are known, and NaN elsewhere: a circle that misses one has gone round a pole, and is
    trusted that much less. `bias` gives, by radius and order, an error that neighbouring circles
    may share.
    """
    count = 5 + math.ceil(math.log(max(reach / scale, 1.0), 3))
    radii = 0.9 / scale * 3.0 ** -np.arange(min(max(count, _FEWEST_CIRCLES), _MOST_CIRCLES))
    turns = np.exp(2j * np.pi * (np.arange(_POINTS // 2) + 0.5) / _POINTS)
    orders = np.arange(4)
    with np.errstate(all="ignore"):
        values = transform(np.outer(radii, turns).ravel()).reshape(len(radii), len(turns), -1)
        units = (_FACTORS / radii[:, None] ** orders)[:, :, None]
        moments = (turns ** -orders[:, None] @ values).real / len(turns) * units
        rounding = 4 * EPSILON * abs(units) * abs(values).max(axis=1, keepdims=True)
        missed = abs(moments[:, 0] - 1) + np.nan_to_num(abs(moments[:, 1] / means - 1))
        errors = (rounding + 4 * missed[:, None] * abs(moments))[:-1] + 2 * abs(
            np.diff(moments, axis=0)
        )
        errors += bias(radii[:-1])[:, :, None]
        errors = _held_to_smaller(moments[:-1], errors)
        # Well outside its poles a transform is all but 0, and such circles agree on nothing.
        errors = np.where(abs(moments[:-1, :1] - 1) < 0.1, errors, np.inf)
    best = np.where(np.isfinite(errors), errors, np.inf).argmin(axis=0)[None]
    moments, errors = (np.take_along_axis(each, best, 0)[0, 1:].T for each in (moments, errors))
    return moments, errors


def _held_to_smaller(moments: Array, errors: Array) -> Array:
    """Where two circles clash, the larger has gone round a pole, and is off by that much."""
    gaps = abs(moments[:, None] - moments[None])
    is_smaller = ~np.tri(len(moments), dtype=bool)[:, :, None, None]
    clashes = is_smaller & (gaps > 64 * errors[None])
    return np.asarray(np.maximum(errors, np.where(clashes, 2 * gaps, 0.0).max(axis=1)))
