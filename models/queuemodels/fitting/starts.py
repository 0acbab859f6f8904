"""The shapes of process to try for a log, and where EM starts for each."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from queuemodels.arrays import Array
from queuemodels.fitting.batch_sizes import BatchSizes
from queuemodels.fitting.em import normalised
from queuemodels.fitting.process import FASTEST, Process
from queuemodels.fitting.trace import Trace

_STATES = (2, 3, 4, 6, 8)
_MOST_PHASES = 12
_MOST_RENEWAL_PHASES = 30
_GAPS_PER_PARAMETER = 5
_RING = 6
_BURSTY = 3.0


def starts(trace: Trace, sizes: BatchSizes, phases: int | None) -> list[Process]:
    order = _local_order(trace.pauses)
    shapes = _shapes(order, len(trace.pauses)) if phases is None else _shapes_of(phases, order)
    found = []
    for orders in shapes:
        found.append(_by_drift(trace, sizes, orders))
        if len(orders) > 1:
            found.append(_by_length(trace, sizes, orders))
    if phases in (None, 2 * _RING) and trace.variability > _BURSTY and len(shapes) > 1:
        found.append(_in_a_ring(trace, sizes))
    return found


def _local_order(pauses: Array) -> float:
    """For Erlang gaps of order k, E[((x − y)/(x + y))²] = 1/(2k + 1), however the rate drifts."""
    contrast = float(np.mean((np.diff(pauses) / (pauses[1:] + pauses[:-1])) ** 2))
    return float(np.clip((1 / max(contrast, 1e-9) - 1) / 2, 1, _MOST_RENEWAL_PHASES))


def _shapes(order: float, gaps: int) -> list[Array]:
    shapes = [_split(phases, 1) for phases in sorted({1, int(order), round(order)})]
    for states in _STATES:
        if _GAPS_PER_PARAMETER * states**2 <= gaps:
            phases = states if order < 1.2 else min(int(np.ceil(order * states)), _MOST_PHASES)
            shapes.append(_split(phases, states))
    return shapes


def _shapes_of(phases: int, order: float) -> list[Array]:
    regular = max(round(phases / order), 1)
    counts = {phases, regular, min(2 * regular, phases)}
    return [_split(phases, states) for states in sorted(counts)]


def _split(phases: int, states: int) -> Array:
    return (phases + np.arange(states)) // states


def _by_drift(trace: Trace, sizes: BatchSizes, orders: Array) -> Process:
    """Long-lived states, for the levels of the rate over some hundreds of arrivals."""
    window = max(int(len(trace.pauses) ** 0.5), 2)
    pace, bulk = (uniform_filter1d(1.0 * each, window) for each in (trace.pauses, trace.sizes))
    groups = np.array_split(np.argsort(pace / bulk, kind="stable"), len(orders))
    means = np.array([trace.pauses[group].mean() for group in groups])
    shares = np.tile(sizes.pooled, (len(orders), 1))
    if sizes.are_linked:
        counts = [np.bincount(sizes.kinds[group], minlength=len(sizes.splits)) for group in groups]
        shares = normalised(np.array(counts) @ sizes.splits + shares)
    return _start(orders, means, 0.5 / window, sizes, shares)


def _by_length(trace: Trace, sizes: BatchSizes, orders: Array) -> Process:
    """Short-lived states, for gaps from those of a burst to the longest silences."""
    shortest = max(np.quantile(trace.pauses, 0.25), 1 / FASTEST)
    means = np.geomspace(shortest, trace.pauses.max() / 3, len(orders))
    return _start(orders, means, 0.2, sizes, np.tile(sizes.pooled, (len(orders), 1)))


def _in_a_ring(trace: Trace, sizes: BatchSizes) -> Process:
    """A burst in several stages and then an Erlang silence, for bursts that come regularly."""
    is_silence = trace.pauses > trace.pauses @ trace.pauses / trace.pauses.sum() / 4
    in_burst = max(trace.pauses @ ~is_silence / len(is_silence), 1 / FASTEST)
    means = np.append(np.full(_RING, in_burst), trace.pauses[is_silence].mean())
    onward = np.append(np.full(_RING, min(_RING * is_silence.mean(), 0.5)), 1.0)
    ring = np.diag(1 - onward) + np.roll(np.diag(onward), 1, axis=1)
    transitions = normalised(ring + 1e-9)  # EM's scaling needs every move to be possible.
    orders = np.append(np.ones(_RING, int), _RING)
    return Process(orders, means, transitions, sizes.grid, np.tile(sizes.pooled, (_RING + 1, 1)))


def _start(orders: Array, means: Array, change: float, sizes: BatchSizes, shares: Array) -> Process:
    transitions = (1 - change) * np.eye(len(orders)) + change / len(orders)
    return Process(orders, np.maximum(means, orders / FASTEST), transitions, sizes.grid, shares)
