"""Workers on a Dask cluster."""

import logging
import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from importlib import import_module, metadata
from typing import Any

from queuecli import __version__
from queuecli.errors import SpecError
from queuecli.sweep.plan import Plan
from queuecli.sweep.rows import Row
from queuecli.sweep.workers import BreakdownError, Workers, take_turn

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 60.0
"""How long a cluster may be without a worker."""


@contextmanager
def cluster_workers(plan: Plan, address: str) -> Iterator[Workers]:
    distributed = _distributed()
    with _quiet(), _connected(distributed, address) as client:
        _require_workers(client, address)
        executor = client.get_executor(pure=False)
        # Sent once, and copied from worker to worker.
        shared = client.scatter(pickle.dumps(plan), hash=False, broadcast=True)

        def submit(indices: Sequence[int]) -> Future[list[Row]]:
            future: Future[list[Row]] = executor.submit(take_turn, shared, tuple(indices))
            return future

        try:
            yield Workers(submit, lambda: _threads(client))
        except (distributed.KilledWorker, CancelledError, OSError) as failure:
            cause = str(failure) or "the connection was lost"
            raise BreakdownError(f"the cluster at {address} failed: {cause}") from None


def _distributed() -> Any:
    try:
        return import_module("distributed")
    except ImportError:
        raise SpecError(
            "--scheduler needs the extra queuecli[cluster], which "
            "`pip install distributed` provides"
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in a line."""
    logger = logging.getLogger("distributed")
    before = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(before)


def _connected(distributed: Any, address: str) -> Any:
    try:
        # A client that fails on its address cannot be closed, and holds up the exit.
        distributed.comm.resolve_address(address)
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        cause = f"`{address}` is not a scheduler's address; write tcp://HOST:PORT"
    except OSError:
        cause = f"no Dask scheduler answered at {address} within {CONNECT_SECONDS:g} s"
    raise SpecError(cause)


def _require_workers(client: Any, address: str) -> None:
    try:
        _threads(client)
    except BreakdownError as breakdown:
        raise SpecError(str(breakdown), origin=address) from None
    versions = client.run(metadata.version, "queuecli", on_error="return")
    for worker, version in versions.items():
        if version != __version__:
            found = f"version {version}" if isinstance(version, str) else "none"
            raise SpecError(f"every worker needs queuecli {__version__}, and {worker} has {found}")


def _threads(client: Any) -> int:
    """Asked again and again, as a cluster may grow or shrink."""
    if threads := sum(client.nthreads().values()):
        return int(threads)
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise BreakdownError(f"the scheduler has had no worker for {WORKER_SECONDS:g} s") from None
    return 1
