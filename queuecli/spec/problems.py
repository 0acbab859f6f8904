"""A fault at a key of a spec, and the words for it."""

from collections.abc import Iterable, Mapping
from typing import Any

KeyPath = tuple[str | int, ...]

_LONGEST_QUOTE = 60
_LONGEST_LISTING = 20

SECTION_SYNONYMS = {
    **dict.fromkeys(("agents", "workers", "threads", "c"), "servers"),
    **dict.fromkeys(("buffer", "queue_size"), "capacity"),
    "abandonment": "patience",
    "params": "parameters",
}
"""What people call the keys at the top of a spec."""


class Problem(ValueError):
    """`path` starts from the value under check; the loader adds the rest, the file and the line."""

    def __init__(self, cause: str, *path: str | int, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path: KeyPath = path
        self.line = line


def printable(text: str) -> str:
    """The text with escapes for the characters that a terminal would act on or hide."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def shortened(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "...")


def dotted(path: KeyPath) -> str:
    return ".".join(shortened(str(key)) for key in path)


def quoted(text: object) -> str:
    return f"`{shortened(str(text))}`"


def described(value: Any) -> str:
    """A value as a message names it."""
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list):
        return "a list"
    if value is None or value == "":
        return "an empty value"
    return quoted(str(value).lower() if isinstance(value, bool) else value)


def listing(names: Iterable[object], last: str = "and") -> str:
    words = [quoted(name) for name in names]
    if len(words) > _LONGEST_LISTING:
        words[_LONGEST_LISTING:] = [f"{len(words) - _LONGEST_LISTING:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def suggestion(
    word: str, choices: Iterable[str], plural: str, synonyms: Mapping[str, str] | None = None
) -> str:
    """The choice that `word` was meant to be or, where none is close, all of them."""
    from difflib import get_close_matches

    names = list(choices)
    by_lower_case = {name.lower(): name for name in names[:1000]}
    word = word[:_LONGEST_QUOTE].lower()
    meant = (synonyms or {}).get(word)
    if meant not in names:
        close = get_close_matches(word, by_lower_case, n=1, cutoff=0.7)
        meant = by_lower_case[close[0]] if close else None
    if meant is not None:
        return f"did you mean {quoted(meant)}?"
    return f"the {plural} are {listing(names)}" if names else f"there are no {plural}"
