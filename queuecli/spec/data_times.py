"""The cells of a column as instants, dates or numbers, and the gaps between them in order."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

import numpy as np

from queuecli.spec.data_file import Cells
from queuecli.spec.data_numbers import DATE, numbers_of, plain_numbers
from queuecli.spec.problems import Problem, quoted
from queuemodels.arrays import Array

_ISO = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?)(?:[ T](\d\d?:\d\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?)?"
    r" ?(Z|UTC|GMT|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_FORM = "write dates year first, as in 2024-03-31 14:05:09.25"


def are_dates(cells: Cells) -> bool:
    return any(DATE.match(text) for text in cells.texts[:5])


def gaps_of(cells: Cells) -> Array:
    """Those between dates are in seconds."""
    if not are_dates(cells):
        return np.diff(np.sort(_offsets(cells)))
    seconds, nanoseconds = _instants(cells)
    order = np.lexsort((nanoseconds, seconds))
    return np.asarray((np.diff(seconds[order]) * 1e9 + np.diff(nanoseconds[order])) / 1e9)


def _offsets(cells: Cells) -> Array:
    """From the first number. A float cannot hold all the digits of an epoch time."""
    values = numbers_of(cells.texts, cells.lines, semicolons=cells.semicolons)
    if max(map(len, cells.texts)) < 10 or abs(values).max() < 4 * np.ptp(values):
        return values
    origin = Decimal(values[0])
    texts = plain_numbers(cells.texts, cells.lines, semicolons=cells.semicolons)
    return np.fromiter((float(Decimal(text) - origin) for text in texts), float)


def _instants(cells: Cells) -> tuple[Array, Array]:
    seconds, nanoseconds = np.empty((2, len(cells.texts)), np.int64)
    are_zoned = None
    for row, text in enumerate(cells.texts):
        if not (match := _ISO.fullmatch(text)):
            raise _refusal(cells, row, f"is not an ISO timestamp; {_FORM}")
        day, minute, second, fraction, zone = match.groups("")
        are_zoned = bool(zone) if are_zoned is None else are_zoned
        if are_zoned != bool(zone):
            found = "no time zone" if are_zoned else "a time zone"
            raise _refusal(cells, row, f"has {found}, unlike the first; give one to all or to none")
        try:
            seconds[row] = _start_of(day, minute, zone) + int(second or 0)
        except ValueError as failure:
            raise _refusal(cells, row, f"is not a possible time: {failure}") from None
        nanoseconds[row] = int(fraction[:9].ljust(9, "0"))
    return seconds, nanoseconds


def _refusal(cells: Cells, row: int, cause: str) -> Problem:
    return Problem(f"{quoted(cells.texts[row])} {cause}", line=cells.lines[row])


@lru_cache(maxsize=2**16)
def _start_of(day: str, minute: str, zone: str) -> int:
    """In seconds of UTC."""
    year, month, date, hour, minutes = map(int, re.split("[-/:]", f"{day}:{minute or '0:0'}"))
    local = (datetime(year, month, date, hour, minutes) - datetime.min) // timedelta(seconds=1)
    if not zone.startswith(("+", "-")):
        return local
    ahead = 3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0)
    return local - ahead if zone[0] == "+" else local + ahead
