"""The cells of a column as numbers, under the one decimal mark that fits them all."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from queuecli.spec.limits import MAX_MAGNITUDE
from queuecli.spec.problems import Problem, quoted
from queuemodels.arrays import Array

_VALUE = re.compile(
    r"[-+−]?[.,]?\d[\d.,' ]*\S*|#\S+[!?]|#?(nan|n/?a|null|none|-?inf|-)", re.IGNORECASE
)
# Any spelling, so that a date which cannot be read is refused and not taken for a heading.
DATE = re.compile(
    r"(?<![\w.])(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)(?!\d)"
    r"(?:[ T]\d\d?:\d\d[\d:.]*(?: ?(?:Z|UTC|GMT|[AP]M|[-+]\d\d:?\d\d|[-+]\d\d$))*)?",
    re.IGNORECASE,
)
_LOOKS_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _number_pattern(mark: str, separator: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{separator} '’][0-9]{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def looks_like_value(cell: str) -> bool:
    """Whether a cell is data, if perhaps bad data, and so must not be taken for a heading."""
    if DATE.match(cell):
        return True
    return len(cell) < 100 and bool(_VALUE.fullmatch(cell)) and not re.search(r" [^\W\d]", cell)


def numbers_of(cells: list[str], lines: Sequence[int], *, semicolons: bool) -> Array:
    values = np.fromiter(map(float, plain_numbers(cells, lines, semicolons=semicolons)), float)
    if abs(values).max() > MAX_MAGNITUDE:
        row = int(abs(values).argmax())
        cause = f"{quoted(cells[row])} is beyond the limit of {MAX_MAGNITUDE:g} for a value"
        raise Problem(cause, line=lines[row])
    return values


def plain_numbers(cells: list[str], lines: Sequence[int], *, semicolons: bool) -> Iterator[str]:
    """With a decimal point, no separators, and every digit."""
    distinct = list(dict.fromkeys(cells))
    misfits = {
        mark: next((cell for cell in distinct if not pattern.fullmatch(cell)), None)
        for mark, pattern in _PATTERNS.items()
    }

    def refusal(cell: str, cause: str) -> Problem:
        return Problem(f"{quoted(cell)} {cause}", line=lines[cells.index(cell)])

    if misfits["."] is not None and misfits[","] is not None:
        for cell in distinct:
            if not any(pattern.fullmatch(cell) for pattern in _PATTERNS.values()):
                raise refusal(cell, "is not a number; mend it or remove its row")
        other = quoted(misfits[","])
        raise refusal(misfits["."], f"has a decimal comma, but {other} a point; use one of them")
    mark = "." if misfits["."] is None else ","
    if misfits["."] is None and misfits[","] is None:
        marked = [cell for cell in distinct if _LOOKS_GROUPED.fullmatch(cell)]
        if marked and _is_ambiguous(marked, distinct, semicolons):
            raise refusal(
                marked[0],
                "has a decimal mark or a thousands separator, and nothing shows which; "
                "remove the separators, or give one number a fourth decimal",
            )
        mark = "," if marked and "," in marked[0] else "."
    return (cell.translate(_TO_PLAIN[mark]) for cell in cells)


def _is_ambiguous(marked: list[str], distinct: list[str], semicolons: bool) -> bool:
    """For a column in which every mark is followed by three digits, as in `1,234` or `1.234`."""
    marks = {cell[-4] for cell in marked}
    if len(marks) > 1:
        return True
    # Three decimals on every number are a format; on some only, they may be thousands.
    return len(marked) < len(distinct) if semicolons else marks == {","}
