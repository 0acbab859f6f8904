"""Any number of FIFO servers in continuous time, with phase-type or fixed service.

Phase-type service combines with a capacity and with exponential patience. docs/methods.md gives the
methods and their sources.
"""

from functools import cache
from typing import Any

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Distribution, Gamma
from queuemodels.errors import LimitError, NotUniqueError, UnstableError
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, absent, pmf_target
from queuemodels.solvers.multiserver.chain import Chain
from queuemodels.solvers.multiserver.coverage import (
    common_service,
    fixed_time,
    is_erlang_loss,
    obstacle,
)
from queuemodels.solvers.multiserver.fixed import Fixed
from queuemodels.solvers.multiserver.fixed_waits import FixedWaits
from queuemodels.solvers.multiserver.measures import Measures
from queuemodels.solvers.multiserver.phased import solved
from queuemodels.solvers.multiserver.phased_waits import PhasedWaits
from queuemodels.solvers.multiserver.steady import Stays
from queuemodels.solvers.multiserver.transient import Course, fixed_course, phased_course
from queuemodels.transients import count_entries, only_transient

__all__ = ["obstacle", "solve"]


def solve(queue: Queue, analysis: Analysis) -> Branch:
    service = common_service(queue)
    assert service is not None
    try:
        queue.require_stable()
        entries = _steady_measures(queue, analysis, service).entries()
    except (UnstableError, NotUniqueError) as no_steady_state:
        if analysis.transient is None or not analysis.transient.times:
            raise
        return only_transient(_transient(queue, analysis, service), no_steady_state)
    asked = {"joint": analysis.joint, "passage_time": analysis.passage}
    reason = absent("the `multiserver` solver does not give it")
    entries |= {name: reason for name, request in asked.items() if request is not None}
    if analysis.transient is not None:
        entries["transient"] = _transient(queue, analysis, service)
    return Branch(entries)


def _steady_measures(queue: Queue, analysis: Analysis, service: Distribution) -> Measures:
    if is_erlang_loss(queue, service):
        solution = solved(Chain(queue, Gamma(1, 1 / service.mean)))
    elif (duration := fixed_time(service)) is None:
        solution = solved(Chain(queue, service))
    else:
        fixed = Fixed(queue, duration)

        def fixed_stays(places: Array, found: Array, _: Distribution) -> Stays:
            return FixedWaits(fixed, places, float(found[queue.servers :].sum())).stays(analysis)

        return Measures(queue, analysis, service, fixed.steady, fixed_stays)

    def stays(places: Array, found: Array, own: Distribution) -> Stays:
        at_once = float(found[: queue.servers].sum())
        return PhasedWaits(solution, places, at_once, own).stays(analysis)

    return Measures(queue, analysis, service, solution.steady, stays)


def _transient(queue: Queue, analysis: Analysis, service: Distribution) -> Branch:
    request, target = analysis.transient, pmf_target(analysis)
    assert request is not None

    @cache
    def course() -> Course:
        if service.phase_count(slotted=False):
            return phased_course(Chain(queue, service), request, target)
        if (duration := fixed_time(service)) is None or queue.capacity is not None:
            raise LimitError("with several servers and a capacity, it needs phase-type service")
        return fixed_course(Fixed(queue, duration), request, target)

    entries: dict[str, Any] = {}
    if request.times:
        counts = count_entries(lambda: course().means, lambda: course().pmfs)
        entries["by_time"] = Branch({"times": np.array(request.times, dtype=float)} | counts)
    if request.departures is not None:
        entries["by_departure"] = absent("the `multiserver` solver gives a transient only by time")
    return Branch(entries)
