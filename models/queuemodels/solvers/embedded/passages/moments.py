"""The moments of a passage, by Taylor series through the equations of its transform."""

import math
from functools import partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import LimitError
from queuemodels.numerics.first_passage import fold, newton_correction
from queuemodels.numerics.jets import raw_moments
from queuemodels.results import Estimate
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.chain import UnboundedChain
from queuemodels.solvers.embedded.passages.algebra import ORDERS, Work
from queuemodels.solvers.embedded.passages.route import Route, passage_value
from queuemodels.solvers.embedded.passages.stages import (
    FEWEST_TICKS,
    SeriesStages,
    Ticks,
    finite_moments,
)

_MOST_TICKS = 2**11
_DIRECT_PHASES = 32


def passage_moments(route: Route, balance: Balance, ticks: Ticks, work: Work) -> list[Estimate]:
    """The first three raw moments. Where one is past floating point, it is NaN."""
    cycle = route.cycle
    finite = min(map(finite_moments, route.influences))
    most = FEWEST_TICKS
    # Nothing is a polynomial in the ticks until they have brought the count past every boundary.
    if any(ticks.is_cut_short(time, most) for time in route.influences):
        boundary = cycle.queue.capacity or max(cycle.regimes[-1].first, route.end)
        most = ticks.to_pass(boundary)
    raw, missed = _raw_moments(route, balance, ticks, work, most), np.zeros(ORDERS - 1)
    while any(ticks.is_cut_short(time, most) for time in route.influences):
        most, coarse = 2 * most, raw
        raw = _raw_moments(route, balance, ticks, work, most)
        if not np.isfinite(raw[0]):
            break
        missed = 4 * abs(raw - coarse)
        is_last = most >= _MOST_TICKS or 5 * work.spent > work.limit
        if (missed <= 1e-11 * raw)[:finite].all() or is_last:
            break
    if (missed > 1e-3 * abs(raw))[:finite].any():
        raise LimitError("the arrival phase is remembered through too long a service")
    each_level = 4 * EPSILON * (4 + ticks.clock.rate * max(t.mean for t in route.services))
    relative = balance.relative_error + each_level * (1 + max(route.start, route.end))
    # The nth moment grows as the power 2n − 1 of what magnifies an error in the mean.
    errors = missed + 2 * np.array([1, 3, 5]) * relative * raw
    found = [Estimate(*pair) for pair in zip(raw.tolist(), errors.tolist(), strict=True)]
    return found[:finite] + [Estimate(math.inf, 0.0)] * (len(found) - finite)


def _raw_moments(route: Route, balance: Balance, ticks: Ticks, work: Work, most: int) -> Array:
    stages = SeriesStages(ticks, work, most)
    with np.errstate(over="ignore", invalid="ignore"):
        series = passage_value(
            route,
            stages,
            partial(_far_series, stages, balance),
            partial(opening, ticks, work, most),
        )
        if not ticks.queue.slotted:
            raw = series[1:] * [1, 2, 6] / series[0]
        else:
            raw = raw_moments(np.nan_to_num(series, nan=0.0, posinf=0.0)) / series[0]
    return np.where(np.isfinite(series[1:]) & np.isfinite(raw), raw, math.nan)


def opening(ticks: Ticks, work: Work, most: int) -> Array:
    """The count and the phase with which a busy period starts."""
    restart, queue = ticks.cycle.restart, ticks.queue
    if queue.capacity is not None or restart.tail is None:
        return restart.whole()
    return np.asarray(SeriesStages(ticks, work, most).restart()[0])


def _far_series(stages: SeriesStages, balance: Balance) -> Array:
    """Each order X of G solves X − Σ Sₖ X Gᵏ = what the lower orders give, Sₖ = Σ Aₖ₊₁₊ⱼ Gʲ."""
    assert isinstance(balance.chain, UnboundedChain)
    algebra, matrix = stages.algebra, balance.chain.passage.matrix
    blocks, size = stages.service(balance.cycle.regimes[-1]), len(matrix)
    folded, series = fold(blocks[0], matrix)[1:], algebra.constant(matrix)
    algebra.work.charge(5e-10 * (len(folded) + size) * size**4)
    if size <= _DIRECT_PHASES:
        powers = algebra.powers(series, len(folded))[0]
        coupling = np.tensordot(folded, powers, (0, 0)).transpose(0, 3, 1, 2)
        system = np.eye(size**2) - coupling.reshape(size**2, -1)
    for order in range(1, ORDERS):
        known = algebra.power_sum(blocks, series)[order]
        if size <= _DIRECT_PHASES:
            series[order] = np.linalg.solve(system, known.ravel()).reshape(size, size)
        else:
            series[order] = newton_correction(folded, matrix, known)
    return series
