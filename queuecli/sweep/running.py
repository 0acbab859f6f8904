"""Working through the rows: here, on local processes or on a cluster."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, nullcontext

from queuecli.sweep.outcome import Sweep, sweep_of
from queuecli.sweep.plan import Plan
from queuecli.sweep.rows import Row, solved_row
from queuecli.sweep.workers import BreakdownError, Workers, local_workers
from queuecli.text import counted
from queuemodels.progress import task

_LARGEST_SHARE = 100
_PATIENCE = 0.2
"""Seconds between looks at the workers, so that the progress bar keeps time."""


def run(plan: Plan, jobs: int = 1, scheduler: str | None = None) -> Sweep:
    """Ctrl-C, or the loss of the workers, ends it with the rows so far."""
    rows: list[Row] = []
    size = plan.grid.size
    try:
        with (
            _workers(plan, min(jobs, size), scheduler) as workers,
            task(f"solving {counted(size, 'row')}", size) as advance,
        ):
            for batch in _shared_out(size, workers) if workers else _in_turn(plan):
                rows += batch
                advance(len(batch))
    except KeyboardInterrupt:
        return sweep_of(plan, rows, interrupted=True)
    except BreakdownError as breakdown:
        return sweep_of(plan, rows, breakdown=str(breakdown))
    return sweep_of(plan, rows)


def _workers(
    plan: Plan, jobs: int, scheduler: str | None
) -> AbstractContextManager[Workers | None]:
    if scheduler is not None:
        from queuecli.sweep.cluster import cluster_workers

        return cluster_workers(plan, scheduler)
    return local_workers(plan, jobs) if jobs > 1 else nullcontext()


def _in_turn(plan: Plan) -> Iterator[list[Row]]:
    return ([solved_row(plan, index)] for index in range(plan.grid.size))


def _shared_out(size: int, workers: Workers) -> Iterator[list[Row]]:
    """Keeps two shares with each worker. What one hands back undone goes out again first."""
    waiting = deque(range(size))
    running: dict[Future[list[Row]], list[int]] = {}
    while waiting or running:
        slots = 2 * workers.count()
        while waiting and len(running) < slots:
            length = min(max(len(waiting) // (2 * slots), 1), _LARGEST_SHARE)
            share = [waiting.popleft() for _ in range(length)]
            running[workers.submit(share)] = share
        yield []
        for future in wait(running, _PATIENCE, FIRST_COMPLETED).done:
            rows = future.result()
            waiting.extendleft(reversed(running.pop(future)[len(rows) :]))
            yield rows
