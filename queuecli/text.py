"""Words from a spec stay words, wherever they are shown."""

import unicodedata
from typing import TextIO

_CONTROLS = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_FORMULA_STARTS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    """With escapes for the characters that a terminal would obey and not show."""
    if text.isprintable():
        return text
    return "".join(ascii(each)[1:-1] if _is_control(each) else each for each in text)


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in _CONTROLS or character in _DIRECTION_MARKS


def spreadsheet_text(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def encoding_of(stream: TextIO) -> str:
    """A stream in memory has none, and takes any character."""
    return getattr(stream, "encoding", None) or "utf-8"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
