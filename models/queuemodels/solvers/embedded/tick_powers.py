"""Where the count and the arrival phase are after each number of ticks."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.clock import Clock
from queuemodels.distributions import Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.convolution import MAX_ENTRIES, convolve, padded
from queuemodels.solvers.embedded.discount import Discount

_MOST_TICKS = 2**16


def after_ticks(clock: Clock, start: Array, length: int, most: int, *, lumped: bool) -> Array:
    """start(z) F(z)ᵏ, by k, count under `length`, row and phase.

    Higher counts are dropped or, if `lumped`, join the last one. It stops after `most` entries, or
    where the table no longer changes; so its last entry stands for all later ones. Multiplied by a
    `Discount`'s weights, it gives the blocks of a stage.
    """
    tick = clock.coefficients
    if len(tick) > length + 1:
        tick = np.concatenate([tick[:length], tick[length:].sum(axis=0, keepdims=True)])
    tables, size = (
        [_cut(start, length, lumped)],
        float(abs(start).sum(axis=(0, 2)).max(initial=0.0)),
    )
    while len(tables) < most:
        tables.append(_cut(convolve(tables[-1], tick), length, lumped))
        moving = tables[-1][:-1] if lumped else tables[-1]
        settled = not lumped or abs(tables[-1][-1] - tables[-2][-1]).max() <= 1e-15 * size
        if settled and abs(moving).sum() <= 1e-17 * size:
            break
        if len(tables) > _MOST_TICKS or 4 * len(tables) * tables[0].size > MAX_ENTRIES:
            raise LimitError(
                f"following {length:,} counts through more than {len(tables):,} ticks of one "
                "service, setup or vacation is past the limit on the work"
            )
    return np.array(tables)


def _cut(table: Array, length: int, lumped: bool) -> Array:
    kept = padded(table, length).copy()
    if lumped:
        kept[-1] += table[length:].sum(axis=0)
    return kept


def stage_powers(clock: Clock, time: Distribution | None, length: int, *, lumped: bool) -> Array:
    """F(z)ᵏ for the ticks of a time, or for one tick where that is None."""
    most = 2 if time is None else clock.horizon(time)
    return after_ticks(clock, np.eye(clock.arrivals.phases)[None], length, most, lumped=lumped)


def stage_blocks(
    discount: Discount, time: Distribution | None, powers: Array, *, lumped: bool
) -> Array:
    """The discounted arrivals by the end of a time: by point, count and phases."""
    if time is None:
        return np.asarray(discount.tick[:, None, None, None] * powers[-1])
    weights = (discount.ending if lumped else discount.weights)(time, len(powers))
    return np.tensordot(weights, powers, 1)
