"""Results go to standard output or a file; progress, warnings and errors to standard error."""

from __future__ import annotations

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from queuecli.commands.bars import Bars
from queuecli.errors import SpecError
from queuecli.text import encoding_of, printable
from queuemodels.progress import listening

if TYPE_CHECKING:
    from rich.text import Text

    from queuecli.report.screen import Screen

_ERASE_LINE = "\r\x1b[K"
_NARROWEST = 40


def emit(text: str, output: Path | None) -> None:
    if output is None and sys.stdout is None:
        raise SpecError("cannot be written: it is closed", origin="standard output")
    if output is not None:
        save(text.encode("utf-8", "backslashreplace"), output)
        return
    with _writing("standard output"):
        _write(sys.stdout, text)


def save(data: bytes, path: Path) -> None:
    with _writing(str(path)):
        _replace(path, data)


@contextmanager
def _writing(place: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SpecError(f"cannot be written: {error.strerror}", origin=place) from None


def emit_report(draw: Callable[[Screen], list[Text]], output: Path | None) -> None:
    """Draws a report to suit where it goes."""
    from queuecli.report.screen import Screen

    screen = Screen() if output else Screen.of(sys.stdout)
    emit(screen.rendered(draw(screen)), output)


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        _tell("warning", "yellow", warning)


def complain(message: str) -> None:
    _tell("error", "red", message)


@contextmanager
def progress(activity: str) -> Iterator[None]:
    """A line that says what is going on, on a terminal only, and only while it does.

    A long task of a backend replaces it with a bar.
    """
    if not _takes_escapes(sys.stderr):
        yield
        return
    show = partial(
        _write, sys.stderr, printable(activity)[: shutil.get_terminal_size().columns - 1]
    )
    hide = partial(_write, sys.stderr, _ERASE_LINE)
    show()
    try:
        with listening(Bars(sys.stderr, hide, show).task):
            yield
    finally:
        hide()


def _takes_escapes(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _tell(label: str, colour: str, message: str) -> None:
    if sys.stderr is None:
        return
    label += ":"
    lines = [printable(line) for line in f"{label} {message}".split("\n")]
    # A log or a pipe keeps each message on its line, to be searched.
    text = "\n".join(map(_wrapped, lines) if sys.stderr.isatty() else lines)
    if _takes_escapes(sys.stderr) and not os.environ.get("NO_COLOR"):
        text = click.style(label, fg=colour, bold=True) + text.removeprefix(label)
    _write(sys.stderr, f"{text}\n")


def _wrapped(line: str) -> str:
    """Broken between words. An indented line may be a command to copy, and stays whole."""
    if line.startswith(" "):
        return line
    width = max(shutil.get_terminal_size().columns, _NARROWEST)
    return textwrap.fill(
        line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _write(stream: TextIO, text: str) -> None:
    """A character that the stream cannot carry becomes its escape."""
    encoding = encoding_of(stream)
    data = text.encode(encoding, "backslashreplace")
    if hasattr(stream, "buffer"):
        rest = memoryview(data)
        # An unbuffered stream may take only a part.
        while rest:
            rest = rest[stream.buffer.write(rest) :]
    else:
        stream.write(data.decode(encoding))
    stream.flush()


def _replace(path: Path, data: bytes) -> None:
    """The file holds either what it held or all of the data, whatever interrupts."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A device or a pipe cannot be replaced.
        return
    target = path.resolve()
    draft = target.with_name(f".queuecli-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
