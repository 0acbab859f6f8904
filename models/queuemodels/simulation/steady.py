"""One long run: a warm-up that is dropped, and then equal batches, each in chunks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuemodels import progress
from queuemodels.errors import LimitError
from queuemodels.queue import Analysis, Queue
from queuemodels.simulation import checks, lindley
from queuemodels.simulation.clockless import Departures
from queuemodels.simulation.events import EventLoop
from queuemodels.simulation.intervals import BATCHES
from queuemodels.simulation.log import Engine
from queuemodels.simulation.measures import from_model, steady_measures
from queuemodels.simulation.recorder import Recorder
from queuemodels.simulation.services import Services
from queuemodels.simulation.source import Source
from queuemodels.simulation.summaries import distribution, mean_and_variance
from queuemodels.simulation.tally import CLOCK_ROUNDING, Sums, Tally, TimeScale

CHUNK = 2**13
"""Customers at a time: enough to hide NumPy's overhead, and few enough to stay in the cache."""
MOST_EVENTS_PER_CUSTOMER = 10_000
_WARM_UP_SHARE = 10
_COARSEST_CLOCK = 1e-3
_MOST_SLOTS = 2.0**51


@dataclass(frozen=True)
class Outcome:
    measures: dict[str, Any]
    customers: int
    warm_up: int
    warnings: list[checks.Caution]


def steady_state(
    queue: Queue, analysis: Analysis, customers: int, rng: np.random.Generator
) -> Outcome:
    if not queue.has_clock:
        return _without_clock(queue, analysis, customers, rng)
    for_arrivals, for_services, for_policy, for_inspections = rng.spawn(4)
    source, services = Source(queue.arrivals, for_arrivals), Services(queue, for_services)
    require_few_events(queue, source)
    _require_fine_clock(queue, TimeScale.of(queue, analysis).unit, customers)
    engine: Engine = (
        lindley.Lindley(services, slotted=queue.slotted)
        if lindley.covers(queue)
        else EventLoop(queue, services, for_policy)
    )
    recorder = Recorder(queue, analysis, for_inspections)

    def run_chunk(batch: int | None, size: int) -> int:
        log = engine.run(source.take(size))
        recorder.add(batch, log)
        return log.offered

    measured, warm_up = _in_batches(run_chunk, customers)
    warnings = checks.length_warnings(recorder.in_system, "the number in the system")
    warnings += checks.balance_warnings(queue, recorder) + checks.tail_warnings(queue, measured)
    return Outcome(steady_measures(queue, analysis, recorder), measured, warm_up, warnings)


def require_few_events(queue: Queue, source: Source) -> None:
    """Refuses a model whose run would be spent on events that bring and serve nobody."""
    events = {"changes of the arrival phase": source.jumps_per_customer}
    vacation = queue.policy.vacation
    if vacation and vacation.repeat:
        events["vacations"] = 1 / (vacation.time.mean * queue.arrivals.rate)
    for name, number in events.items():
        if number > MOST_EVENTS_PER_CUSTOMER:
            raise LimitError(
                f"simulating it takes about {number:,.0f} {name} for each customer; "
                f"the limit is {MOST_EVENTS_PER_CUSTOMER:,}"
            )


def _require_fine_clock(queue: Queue, mean_service: float, customers: int) -> None:
    longest = _MOST_SLOTS if queue.slotted else _COARSEST_CLOCK * mean_service / CLOCK_ROUNDING
    most = longest * queue.arrivals.rate
    if customers > most:
        raise LimitError(
            f"at a load of {queue.load:.3g}, the simulator's clock grows too coarse for the "
            f"services; the limit is {int(most):,} customers"
        )


def _without_clock(
    queue: Queue, analysis: Analysis, customers: int, rng: np.random.Generator
) -> Outcome:
    departures, left_behind, offered = Departures(queue, rng), Tally(), Sums()

    def run_chunk(batch: int | None, size: int) -> int:
        counts, arrivals = departures.run(size)
        if batch is not None:
            left_behind.add(batch, counts)
            offered.add(batch, arrivals)
        return size

    measured, warm_up = _in_batches(run_chunk, customers)
    measures = {
        "load": from_model(queue.load),
        "at_departures": distribution(left_behind, analysis.quantiles, largest=queue.capacity),
        "arrivals_per_service": mean_and_variance(offered),
    }
    warnings = checks.length_warnings(left_behind, "the number left at departures")
    return Outcome(measures, measured, warm_up, warnings)


def _in_batches(run_chunk: Callable[[int | None, int], int], customers: int) -> tuple[int, int]:
    """The numbers measured and dropped. A chunk may run over, to the end of an arriving batch."""
    warm_up = max(customers // _WARM_UP_SHARE, 1)
    with progress.task("simulating customers", warm_up + customers) as advance:

        def run(batch: int | None, target: int) -> int:
            done = 0
            while done < max(target, 1):
                size = run_chunk(batch, min(max(target - done, 1), CHUNK))
                done += size
                advance(size)
            return done

        dropped, measured = run(None, warm_up), 0
        for batch in range(BATCHES):
            measured += run(batch, customers * (batch + 1) // BATCHES - measured)
    return measured, dropped
