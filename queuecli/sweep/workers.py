"""What a worker does, and workers as local processes."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from time import monotonic

from queuecli.sweep.plan import Plan
from queuecli.sweep.rows import Row, solved_row

_TURN = 0.25
"""Seconds. A worker then reports what it has, so that Ctrl-C loses little."""

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

_own_plan = b""
"""In a local worker, the pickled plan that it was started with."""


class BreakdownError(Exception):
    """The workers can do no more."""


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Sequence[int]], Future[list[Row]]]
    """Takes the numbers of some rows, and promises one or more of them, from the first."""
    count: Callable[[], int]


def take_turn(pickled_plan: bytes, indices: Sequence[int]) -> list[Row]:
    plan, rows = _unpickled(pickled_plan), []
    end = monotonic() + _TURN
    for index in indices:
        rows.append(solved_row(plan, index))
        if monotonic() >= end:
            break
    return rows


@lru_cache(maxsize=1)
def _unpickled(pickled_plan: bytes) -> Plan:
    plan: Plan = pickle.loads(pickled_plan)
    return plan


@contextmanager
def local_workers(plan: Plan, jobs: int) -> Iterator[Workers]:
    # Spawned and not forked, as BLAS reads its number of threads only as it loads.
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (pickle.dumps(plan),))

    def submit(indices: Sequence[int]) -> Future[list[Row]]:
        # Any submission may start a process.
        with _one_thread_each(), _ctrl_c_held():
            return pool.submit(_take_own_turn, indices)

    try:
        yield Workers(submit, lambda: jobs)
    except BrokenExecutor:
        raise BreakdownError("a worker died, perhaps for lack of memory; lower --jobs") from None
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown()


def _start_worker(pickled_plan: bytes) -> None:
    global _own_plan
    _own_plan = pickled_plan
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A command that is killed outright has no chance to stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _take_own_turn(indices: Sequence[int]) -> list[Row]:
    return take_turn(_own_plan, indices)


@contextmanager
def _one_thread_each() -> Iterator[None]:
    before = {name: os.environ[name] for name in _THREAD_SETTINGS if name in os.environ}
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    try:
        yield
    finally:
        for name in _THREAD_SETTINGS:
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A new process inherits the mask, so it prints no traceback even while it imports."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
