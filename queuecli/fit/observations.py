"""From a file, or standard input, to checked observations."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from queuecli.errors import SpecError, located
from queuecli.spec.data_file import Cells, cells_of
from queuecli.spec.data_numbers import numbers_of
from queuecli.spec.data_times import are_dates, gaps_of
from queuecli.spec.limits import MAX_LOG_LINES, MAX_SCALE, MIN_SCALE
from queuecli.spec.problems import Problem, counted, quoted
from queuecli.spec.text import opened, streamed_lines
from queuemodels.arrays import Array
from queuemodels.fitting.arrivals import FEWEST_GAPS
from queuemodels.progress import task

_RISING = 20
"""So many values that never fall are no sample of durations in their order."""


@dataclass(frozen=True, eq=False)
class Observations:
    values: Array
    in_seconds: bool
    warnings: tuple[str, ...]


def read_gaps(path: Path | None, column: str | None, *, are_gaps: bool) -> Observations:
    """Between arrivals, from timestamps unless `are_gaps`. With no path, from standard input."""
    with _naming(path):
        cells = _cells(path, column, dates=not are_gaps)
        gaps = _durations(cells, "a gap", "leave out --gaps") if are_gaps else gaps_of(cells)
        instants = int((gaps > 0).sum()) + 1
        if instants <= FEWEST_GAPS:
            found = f"the arrivals fall at {counted(instants, 'distinct time')}"
            raise Problem(f"{found}, and a fit needs {FEWEST_GAPS + 1} or more")
        _require_scale(gaps)
    doubts = [*cells.warnings, *_doubts(cells, gaps, are_gaps=are_gaps)]
    return Observations(gaps, are_dates(cells), _located(doubts, path))


def read_service(path: Path | None, column: str | None) -> Observations:
    with _naming(path):
        cells = _cells(path, column, dates=False)
        times = _durations(cells, "a service time", "choose the durations with --column")
        if len(times) < 2:
            raise Problem("there is one service time, and a fit needs 2 or more")
        if not times.any():
            raise Problem("every service time is 0; record them in a finer unit")
        _require_scale(times)
    return Observations(times, False, _located(list(cells.warnings), path))


def _name(path: Path | None) -> str:
    return "<stdin>" if path is None else str(path)


def _located(warnings: list[str], path: Path | None) -> tuple[str, ...]:
    return tuple(located(warning, _name(path), None, "") for warning in warnings)


@contextmanager
def _naming(path: Path | None) -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        cause = problem.cause.replace("with `column`", "with --column")
        raise SpecError(cause, origin=_name(path), line=problem.line) from None


def _cells(path: Path | None, column: str | None, *, dates: bool) -> Cells:
    if path is not None:
        with opened(path) as file:
            return _cells_in(file, path.stat().st_size or None, column, dates)
    if sys.stdin is None:
        raise Problem("standard input is closed")
    return _cells_in(sys.stdin.buffer, None, column, dates)


def _cells_in(file: BinaryIO, size: int | None, column: str | None, dates: bool) -> Cells:
    with task("reading", size) as advance:
        lines = streamed_lines(file, advance)
        cells = cells_of(islice(lines, MAX_LOG_LINES), column, dates=dates)
        if next(lines, None) is not None:
            raise Problem(f"the file is longer than the limit of {MAX_LOG_LINES:,} lines")
    return cells


def _durations(cells: Cells, what: str, mend: str) -> Array:
    if are_dates(cells):
        cause = f"{quoted(cells.texts[0])} is a date and not {what}; {mend}"
        raise Problem(cause, line=cells.lines[0])
    values = numbers_of(cells.texts, cells.lines, semicolons=cells.semicolons)
    if values.min() < 0:
        row = int((values < 0).argmax())
        cause = f"{quoted(cells.texts[row])} is negative, and {what} cannot be"
        raise Problem(cause, line=cells.lines[row])
    return values


def _require_scale(values: Array) -> None:
    if not MIN_SCALE < values.mean() < MAX_SCALE:
        limits = f"{MIN_SCALE:g} to {MAX_SCALE:g}"
        raise Problem(f"the mean of {values.mean():.3g} is outside {limits}; use another unit")


def _doubts(cells: Cells, gaps: Array, *, are_gaps: bool) -> Iterator[str]:
    """Whether --gaps seems to have been forgotten, or given for timestamps."""
    if len(gaps) < _RISING or are_dates(cells):
        return
    if are_gaps:
        if (gaps[1:] >= gaps[:-1]).all() and gaps[-1] > 1.001 * gaps[0]:
            yield "the values never fall; if they are timestamps, leave out --gaps"
        return
    try:
        sample = numbers_of(cells.texts[:1000], cells.lines, semicolons=cells.semicolons)
    except Problem:
        return  # Only the later rows show which decimal mark is meant.
    falls = (sample[1:] < sample[:-1]).mean()
    if 0.3 < falls < 0.7 and 0 <= sample.min() < sample.mean() / 2:
        yield "the values are in no order, and were sorted; if they are gaps, add --gaps"
