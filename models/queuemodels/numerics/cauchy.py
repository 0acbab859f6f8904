"""Moments from a transform E e^(−sT), by Cauchy's formula on small circles around s = 0.

Large circles alias and small ones round. Each moment is taken where two neighbouring circles agree
best, and their difference is its error.
"""

from collections.abc import Callable

import numpy as np

from queuemodels.arrays import EPSILON, Array

_POINTS = 24
_RATIOS = 3.0 ** -np.arange(-1.0, 10)
_FACTORS = np.array([1.0, -1, 2, -6])


def moments_on_circles(
    transform: Callable[[Array], Array], scale: float, means: Array, bias: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """The raw moments of orders 1 to 3 and their errors, by column of the transform.

    `scale` is a typical size of the times. `means` has those that are known, and NaN elsewhere: a
    circle that misses one has gone round a pole, and is trusted that much less. `bias` gives, by
    radius and order, an error that neighbouring circles may share.
    """
    radii = 0.3 * _RATIOS / scale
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
    best = np.where(np.isfinite(errors), errors, np.inf).argmin(axis=0)[None]
    moments, errors = (np.take_along_axis(each, best, 0)[0, 1:].T for each in (moments, errors))
    return moments, errors
