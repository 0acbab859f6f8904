"""One column of numbers from a text table, as people and spreadsheets save them."""

import csv
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from queuecli.spec.data_numbers import DATE, looks_like_value, numbers_of
from queuecli.spec.limits import MAX_DATA_BYTES, MAX_DATA_LINES
from queuecli.spec.problems import Problem, counted, listing, quoted, suggestion
from queuecli.spec.text import decoded, is_garbled, read_bytes
from queuemodels.arrays import Array

_SAMPLE = 200
_QUOTED = re.compile(r'"[^"]*"')
_COMMA_NUMBER = re.compile(r"\s*[-+]?[\d.]+(,\d+([eE][-+]?\d+)?)?\s*")
_LOOSE_NUMBER = re.compile(r"(?<![\w.])\d")
_SUMMARY = re.compile(r"(grand |sub)?(total|sum|mean|average)s?:?", re.IGNORECASE)
# Not a spreadsheet's `#N/A` or `#DIV/0!`, a first column headed `#`, or an id such as `#7`.
_COMMENT = re.compile(r"\s*#(?![,;\t\d]|N/A|[A-Z/0]+[!?])")
_SPACE_IN_DATE = re.compile(r"(?<=\d{4}-\d\d-\d\d) (?=\d\d?:)")
_NO_DELIMITER = "\0"

_Row = tuple[int, list[str]]


@dataclass(frozen=True, eq=False)
class Column:
    values: Array
    lines: Sequence[int]
    warnings: tuple[str, ...]
    """About rows that were passed over and might have been meant as data."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A column as it is written."""

    texts: list[str]
    lines: Sequence[int]
    semicolons: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class DataFolder:
    """The folder of a spec, which reads each column once however often the spec is rebuilt."""

    path: Path
    _read: dict[tuple[str, str | None], Column] = field(default_factory=dict)

    def column(self, file: str, column: str | None) -> Column:
        if (file, column) not in self._read:
            # A spec written on Windows may divide its folders with backslashes.
            self._read[file, column] = read_column(self.path / file.replace("\\", "/"), column)
        return self._read[file, column]


def read_column(path: Path, column: str | None = None) -> Column:
    """`column` is a heading, or a position from 1. A problem's line is one of the data file."""
    data = read_bytes(path, MAX_DATA_BYTES)
    text = decoded(data, MAX_DATA_BYTES)
    try:
        return _column_of(text, column)
    except Problem as problem:
        if not is_garbled(data, text):
            raise
        cause = f"{problem.cause} (the file was read as Windows-1252; try saving it as UTF-8)"
        raise Problem(cause, line=problem.line) from None


def _column_of(text: str, column: str | None) -> Column:
    if text.count("\n") > MAX_DATA_LINES:
        raise Problem(f"the file is longer than the limit of {MAX_DATA_LINES:,} lines")
    cells = cells_of(iter(text.split("\n")), column)
    values = numbers_of(cells.texts, cells.lines, semicolons=cells.semicolons)
    return Column(values, cells.lines, cells.warnings)


def cells_of(lines: Iterator[str], column: str | None, *, dates: bool = False) -> Cells:
    """With `dates` and no `column`, a table's only column of dates is the one meant."""
    head = _head(lines)
    delimiter = _delimiter(head, column)
    rows = _rows(chain(head, lines), delimiter)
    top = list(islice(rows, _SAMPLE))
    start, index = (dates and column is None and _dated_column(top)) or _layout(top, column)
    heading = top[start - 1][1] if start else []
    cells, numbers, empty = _cells(chain(top[start:], rows), index, heading, delimiter)
    if not cells:
        raise Problem("the file holds no numbers" + (" in that column" if column else ""))
    warnings = [f"left out {counted(empty, 'row')} with an empty cell"] if empty else []
    title = heading[index] if index < len(heading) else ""
    if _folded(title) != _folded(column or "") and _LOOSE_NUMBER.search(title):
        warnings.append(f"took {quoted(title)} on line {top[start - 1][0]} for the heading")
    return Cells(cells, numbers, delimiter == ";", tuple(warnings))


def _head(lines: Iterator[str]) -> list[str]:
    """Enough lines to show the delimiter."""
    head, written = [], 0
    for line in lines:
        head.append(line)
        written += bool(line.strip()) and not _COMMENT.match(line)
        if written > _SAMPLE:
            break
    return head or [""]


def _dated_column(top: list[_Row]) -> tuple[int, int] | None:
    dated = [[n for n, cell in enumerate(cells) if DATE.match(cell)] for _, cells in top]
    usual = dated[len(dated) // 2] if dated else []
    if len(usual) != 1:
        return None
    (index,) = usual
    cells = ("".join(row[index : index + 1]) for _, row in top)
    return next(n for n, cell in enumerate(cells) if looks_like_value(cell)), index


def _delimiter(lines: list[str], column: str | None) -> str:
    if declared := re.fullmatch(r'"?sep=([^"\w])"?\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
        return declared[1]
    written = (line for line in lines if line.strip() and not _COMMENT.match(line))
    sample = [DATE.sub("0", _QUOTED.sub("q", line)) for line in islice(written, _SAMPLE)]
    # Titles are at the top, so the lower half shows the table's own delimiter.
    body = sample[len(sample) // 2 :]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in body) > len(body):
            return delimiter
    if any("," in line for line in body):
        return _NO_DELIMITER if _has_decimal_commas(sample, column) else ","
    if body and all(sum(map(looks_like_value, line.split())) > 1 for line in body):
        return " "
    return _NO_DELIMITER


def _has_decimal_commas(sample: list[str], column: str | None) -> bool:
    """Whether lines such as `1,5` are one number: the heading, or some line, has no comma."""
    first = next((n for n, line in enumerate(sample) if _COMMA_NUMBER.fullmatch(line)), None)
    if first is None or not all(map(_COMMA_NUMBER.fullmatch, sample[first:])):
        return False
    if first:
        return "," not in sample[first - 1] and column != "2"
    return column != "2" and not all("," in line for line in sample)


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[_Row]:
    """The rows that hold something, each with its line, less any empty cells at its end."""
    has_ended = False

    def kept() -> Iterator[str]:
        nonlocal has_ended
        for text in lines:
            whole = _SPACE_IN_DATE.sub("T", text) if delimiter == " " else text
            yield "\n" if _COMMENT.match(text) else whole + "\n"
        has_ended = True

    reader = csv.reader(kept(), delimiter=delimiter, skipinitialspace=delimiter != " ")
    line = 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row if cell or delimiter != " "]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                if has_ended:  # Only an open quotation makes the reader look past its row.
                    raise csv.Error
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise Problem("a quotation mark is not closed, or a cell is too long", line=line) from None


def _layout(top: list[_Row], column: str | None) -> tuple[int, int]:
    """The first row of data, and the column's index."""
    if column and not column.isdecimal() and (named := _named_column(top, column)):
        return named
    starts = (n for n, (_, cells) in enumerate(top) if any(map(looks_like_value, cells)))
    start = next(starts, None)
    if start is None:
        raise Problem("the file holds no numbers")
    line, first = top[start]
    heading = top[start - 1][1] if start else []
    width = max(len(cells) for _, cells in top[start:])
    if column is None:
        used = {n for _, cells in top[max(start - 1, 0) :] for n, cell in enumerate(cells) if cell}
        if len(used) == 1:
            return start, used.pop()
        raise Problem(_which_column(heading, first, max(width, len(heading))), line=line)
    if column.isdecimal() and len(column) < 10:
        if 1 <= int(column) <= width:
            return start, int(column) - 1
        if column in first:
            return start + 1, first.index(column)
        raise Problem(f"there is no column {column}: it has {width}, numbered from 1")
    mend = suggestion(column, filter(None, heading), "headings")
    raise Problem(f"there is no column {quoted(column)}; {mend}")


def _named_column(top: list[_Row], name: str) -> tuple[int, int] | None:
    found = None
    for position, (line, cells) in enumerate(top):
        matches = [n for n, cell in enumerate(cells) if cell == name] or [
            n for n, cell in enumerate(cells) if _folded(cell) == _folded(name)
        ]
        if len(matches) > 1:
            cause = f"{len(matches)} columns are headed {quoted(name)}; give the position from 1"
            raise Problem(cause, line=line)
        if matches:
            found = position + 1, matches[0]
        elif found:
            break  # Not at the first match: a title may be the same word as the heading.
    return found


def _folded(heading: str) -> str:
    return " ".join(heading.casefold().split())


def _which_column(heading: list[str], first: list[str], width: int) -> str:
    cause = f"the file has {counted(width, 'column')}; choose one with `column`"
    if len(heading) > 1:
        return f"{cause}: {listing(filter(None, heading), 'or')}"
    if len(first) == 2 and all(cell.isdecimal() for cell in first):
        return f"{cause} (1 or 2) or, if these are decimal commas, put a heading above them"
    return f"{cause}, counting from 1"


def _cells(
    rows: Iterator[_Row], index: int, heading: list[str], delimiter: str
) -> tuple[list[str], Sequence[int], int]:
    cells, lines, empty = [], array("q"), 0
    last: list[str] = []
    for line, row in rows:
        if row == heading:
            continue  # Files that were joined repeat their heading.
        if delimiter in ", " and len(heading) > index and 1 < len(heading) < len(row):
            cause = f"this row has {len(row)} cells under {len(heading)} headings"
            raise Problem(f"{cause}; quote any cell that holds {quoted(delimiter)}", line=line)
        if index < len(row) and row[index]:
            cells.append(row[index])
            lines.append(line)
            last = row
        else:
            empty += 1
    if any(map(_SUMMARY.fullmatch, last)):
        raise Problem("this row is a summary and not an observation; remove it", line=lines[-1])
    return cells, lines, empty
