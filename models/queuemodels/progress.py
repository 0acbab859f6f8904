"""How a backend, which prints nothing, reports a long run to whoever is listening."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]
"""Takes the amount of work done since the last call."""

Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def task(label: str, total: float | None) -> AbstractContextManager[Advance]:
    """`with task("levels", 500) as advance: advance(1)`. `total` is None where it is not known."""
    listener = _listener.get()
    return nullcontext(_unheard) if listener is None else listener(label, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Hands every task that starts within the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def _unheard(amount: float) -> None:
    """With no listener, progress goes nowhere."""
