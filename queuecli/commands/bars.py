"""Progress bars for the tasks that a backend reports, once they have kept the user waiting."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, TextIO

from queuemodels.progress import Advance

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

DELAY = 0.5
"""Seconds. A quicker run shows no bar, and does not pay for importing one."""


class Bars:
    """A bar for each running task, in place of a line of status."""

    def __init__(
        self, stream: TextIO, hide_status: Callable[[], None], show_status: Callable[[], None]
    ) -> None:
        self._stream = stream
        self._hide_status, self._show_status = hide_status, show_status
        self._display: Progress | None = None

    @contextmanager
    def task(self, label: str, total: float | None) -> Iterator[Advance]:
        due, done = monotonic() + DELAY, 0.0
        bar: TaskID | None = None

        def advance(amount: float) -> None:
            nonlocal bar, done
            done += amount
            if bar is None and monotonic() >= due:
                bar = self._opened().add_task(label, total=total, completed=int(done))
            if bar is not None:
                self._opened().update(bar, completed=done)

        try:
            yield advance
        finally:
            self._close(bar)

    def _opened(self) -> Progress:
        if self._display is None:
            self._hide_status()
            self._display = _display_on(self._stream)
            self._display.start()
        return self._display

    def _close(self, bar: TaskID | None) -> None:
        if self._display is None:
            return
        if bar is not None:
            self._display.remove_task(bar)
        if not self._display.tasks:
            self._display.stop()
            self._display = None
            self._show_status()


def _display_on(stream: TextIO) -> Progress:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(file=stream, force_terminal=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
