"""The mean lengths of the busy and the idle period."""

import math

import numpy as np

from queuemodels.errors import UnavailableError
from queuemodels.results import Estimate
from queuemodels.solvers.embedded.balance import Balance

_TOO_RARE = "the queue empties too rarely for that to be computed, if it does at all"


def mean_busy_period(balance: Balance) -> Estimate:
    emptied, busy = float(balance.chain.emptied.sum()), float(balance.by_state["busy"].sum())
    if not emptied and _never_shrinks(balance):
        return Estimate(math.inf, 0.0)
    if emptied < 1e-290 * max(busy, 1.0):
        raise UnavailableError(_TOO_RARE)
    return Estimate.within(busy / emptied, _emptying_error(balance))


def mean_idle_period(balance: Balance) -> Estimate:
    phase = balance.chain.levels.bottom
    if not phase.any():
        raise UnavailableError(_TOO_RARE)
    mean = math.fsum((phase @ time.total).sum() for time in balance.cycle.idling.values())
    error = balance.relative_error if len(phase) == 1 else _emptying_error(balance)
    return Estimate.within(mean, error)


def _emptying_error(balance: Balance) -> float:
    """The way down is through services with no arrival, which may be all but impossible."""
    quiet = min(float(stage.ending.dense(1).sum(axis=2).max()) for stage in balance.cycle.services)
    dropped = len(balance.chain.levels.vectors) * max(balance.cycle.clock.negligible, 1e-21)
    if dropped > 1e-2 * quiet:
        # Unless the queue never grows that long, or is often empty all the same.
        often = float(balance.chain.emptied.sum()) / balance.chain.services
        if balance.neglected > 1e-2 * often:
            raise UnavailableError(_TOO_RARE)
        return balance.relative_error + balance.neglected / often
    return balance.relative_error + dropped / quiet


def _never_shrinks(balance: Balance) -> bool:
    """Whether a customer is sure to come during each of the services that the queue settles in."""
    if not balance.queue.slotted:
        return False
    quiet = balance.queue.arrivals.d0 > 0
    for regime, waiting in zip(balance.cycle.regimes, balance.chain.waiting, strict=True):
        if waiting.head.any():
            shortest = min(int(np.flatnonzero(time.pmf(0.5))[0]) for *_, time in regime.times())
            return not np.linalg.matrix_power(quiet, min(shortest, len(quiet))).any()
    return False
