"""The work in the system, counted in ticks: the phase of an empty system, and the moments.

With P = I + Q/θ, Masuyama and Takine's equation Q = C + ∫ dD(x) exp(Qx) is that of a matrix G,
whose blocks count the ticks in the work that one tick brings. The workload then follows from
Ramaswami's recursion, which subtracts nothing and so stays accurate for slowly changing phases.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add, matmul

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Event
from queuemodels.distributions import Distribution, Geometric
from queuemodels.errors import LimitError
from queuemodels.numerics.first_passage import FirstPassage, first_passage
from queuemodels.numerics.jets import ORDERS, jet_shifted
from queuemodels.numerics.markov import occupation, stationary_vector
from queuemodels.numerics.series import Renewal, Series, identity
from queuemodels.queue import Queue
from queuemodels.ticks import tick_weights, ticks_needed, uniformized

_NEGLIGIBLE = 1e-22
_MOST_TICKS_UNCUT = 8192
_CUTS = (256, 2048, 16384, 131072)


@dataclass(frozen=True, eq=False)
class Ladder:
    rate: float
    """θ."""
    empty: Array
    """P(the system is empty, phase)."""
    jet: Array
    """E[(θV)ᵏ; phase]/k! for the workload V."""
    passage: FirstPassage
    phase_residual: float
    error: float
    """Relative, of a mean."""


def ladder_of(queue: Queue) -> Ladder:
    arrivals = queue.arrivals
    rate, quiet = uniformized(arrivals, aperiodic=True)
    times = {queue.service_time(part.class_name) for e in arrivals.events for part in e.batch}
    long = any(ticks_needed(time, rate, _NEGLIGIBLE) > _MOST_TICKS_UNCUT for time in times)
    for cut in _CUTS if long else (None,):
        ticks = {time: _ticks_in(time, rate, cut) for time in times}
        brought = (_brought(queue, event, ticks, rate) for event in arrivals.events)
        blocks = reduce(add, brought, Series(quiet[None], cut))
        passage = first_passage(blocks.whole())
        defect = 0.0
        if cut is not None and blocks.tail is not None:
            defect = passage.memory(cut) * float(blocks.tail[1].sum(axis=1).max())
        if defect < 1e-14 or blocks.head.size > 2**20:
            break
    if defect > 1e-7:
        raise LimitError(
            "a service time has so long a tail, and the arrival phases change so slowly, that the "
            "phase after the longest services cannot be found within the limit on the work"
        )
    empty = (1 - queue.load) * stationary_vector(passage.matrix, "the phases of an empty system")
    workload = _workload(blocks, passage, empty)
    residual = float(abs(workload.jet[0, 0] - arrivals.phase_shares).sum())
    sensitivity = float(abs(workload.visits).sum(axis=1).max())
    rounding = 16 * EPSILON + passage.error + passage.residual + defect
    error = rounding * (4 + sensitivity) + 4 * residual
    return Ladder(rate, empty, workload.jet[:, 0], passage, residual, error)


def _workload(blocks: Series, passage: FirstPassage, empty: Array) -> Renewal:
    folded = passage.folded(blocks)
    stays = occupation(folded.dense(2)[1], blocks.dense(1)[0].sum(axis=1))
    feedback = folded.since(2).mapped(lambda stack: stack @ stays).lowered()
    return Renewal(Series((empty @ stays)[None, None], blocks.cut), feedback)


def _ticks_in(time: Distribution, rate: float, cut: int | None) -> Series:
    if cut is None or ticks_needed(time, rate, _NEGLIGIBLE) <= cut:
        weights = tick_weights(time, rate, _NEGLIGIBLE * min(rate * time.mean or 1.0, 1.0) ** 4)
        return Series.of(weights[:, None, None], cut)
    tail = jet_shifted(time.poisson_excess(rate, cut)[:ORDERS], cut)
    return Series(time.poisson_weights(rate, cut)[:, None, None], cut, 0, tail[:, None, None])


def _brought(queue: Queue, event: Event, ticks: dict[Distribution, Series], rate: float) -> Series:
    runs = (
        _compound(part.size, ticks[queue.service_time(part.class_name)]) for part in event.batch
    )
    return reduce(matmul, runs).mapped(lambda stack: stack * (event.matrix / rate))


def _compound(size: Distribution, one: Series) -> Series:
    """The ticks in the services of a run of customers."""
    if isinstance(size, Geometric):
        # p a / (1 − q a) = p a (1 + q a)(1 + (q a)²)(1 + (q a)⁴)…
        total, power, more = one.scaled(size.p), one, 1 - size.p
        while more > _NEGLIGIBLE:
            total = _tidied(total + (total @ power).scaled(more))
            power, more = _tidied(power @ power), more**2
    else:
        pmf = size.pmf(_NEGLIGIBLE)
        sizes = np.flatnonzero(pmf)
        unit = identity(1, one.cut)
        total = unit.scaled(0.0)
        for count, gap in zip(sizes[::-1], np.diff(sizes, prepend=0)[::-1], strict=True):
            total = _times_power(total + unit.scaled(pmf[count]), one, int(gap))
    return total.scaled(1 / float(total.total[0, 0]))


def _times_power(total: Series, factor: Series, exponent: int) -> Series:
    while exponent:
        if exponent % 2:
            total = _tidied(total @ factor)
        if exponent := exponent // 2:
            factor = _tidied(factor @ factor)
    return total


def _tidied(series: Series) -> Series:
    return series.windowed(_NEGLIGIBLE * 1e-12)
