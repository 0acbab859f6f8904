"""From a file to its text, however it was saved."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from queuecli.spec.problems import Problem

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other scripts, and UTF-8 itself, come out of Windows-1252 as runs of accents and signs.
_GARBLED = re.compile(r"[^\0-\x7f]{3}|[ÂÃÎÏ][^\0-\x7f]")
_PIECE = 2**20
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(path: Path, limit: int) -> bytes:
    """At most one byte more than the limit, so that an endless file ends too."""
    with opened(path) as file:
        return file.read(limit + 1)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except Problem:
        raise
    except FileNotFoundError:
        raise Problem("there is no such file") from None
    except IsADirectoryError:
        raise Problem("this is a folder, and a file is needed") from None
    except OSError as failure:
        raise Problem(f"the file cannot be read: {failure.strerror}") from None
    except ValueError:
        raise Problem("this is not a possible name of a file") from None


def decoded(data: bytes | str, limit: int) -> str:
    """The text, with plain line ends and spaces and no byte-order mark."""
    if len(data) > limit:
        raise Problem(f"the file is larger than the limit of {limit // 2**20} MiB")
    text = data if isinstance(data, str) else _decoded_bytes(data)
    if "\0" in text:
        raise Problem("this is not a text file; save it as plain text in UTF-8")
    # Web pages and word processors put no-break spaces where spaces were typed.
    text = text.replace("\ufeff", "").replace("\xa0", " ").replace("\u202f", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def streamed_lines(file: BinaryIO, advance: Callable[[float], None]) -> Iterator[str]:
    """The lines of `decoded`, a piece of the file at a time. `advance` is told the bytes read."""
    data = file.read(_PIECE)
    wide = _wide_encoding(data)
    # Latin-1 gives each byte back, to be decoded once its line is whole.
    decoder = codecs.getincrementaldecoder(wide or "latin-1")()
    held = ""
    while data or held:
        try:
            held += decoder.decode(data, not data)
        except UnicodeError:
            raise Problem(f"the file is not valid {str(wide).upper()}; save it as UTF-8") from None
        end = (held.rfind("\n") + 1 or held.rfind("\r", 0, -2) + 1) if data else len(held)
        if len(held) - end > _PIECE:
            raise Problem("a line is longer than 1 MiB; is this a text file?")
        whole, held = held[:end], held[end:]
        if whole:
            text = decoded(whole if wide else whole.encode("latin-1"), len(whole))
            yield from text.removesuffix("\n").split("\n")
        advance(len(data))
        data = file.read(_PIECE) if data else data


def is_garbled(data: bytes | str, text: str) -> bool:
    """Whether `text` came through Windows-1252 from data that seem to be in another code page."""
    if isinstance(data, str) or _wide_encoding(data) or not _GARBLED.search(text):
        return False
    return data.decode(errors="ignore").encode() != data


def _decoded_bytes(data: bytes) -> str:
    if data.startswith(_WORKBOOKS):
        raise Problem("this is a workbook or an archive; save it as plain text (data as CSV)")
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise Problem(f"the file is not valid {encoding.upper()}; save it as UTF-8") from None
    # Code pages agree on ASCII, so the wrong one can misspell a name but not change a number.
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    except UnicodeDecodeError:
        raise Problem("the file's encoding is not known; save it as UTF-8") from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None
