"""Slips in typing YAML: those that a parser reads as something else, and those that stop it."""

import re
from itertools import pairwise
from typing import Any

import yaml

from queuecli.spec.problems import KeyPath, Problem, printable, quoted
from queuecli.spec.tree import TOO_DEEP

_WHOLE_PART = re.compile(r"(?<![\w.])\d{1,30}$")
_FRACTION_PART = re.compile(r"\d+([eE][-+]?\d+)?(?![\w.])")
_TIGHT_COLON = re.compile(r"(?:^[ -]*|[{,] *)(\w+):[^\s/]")
_UNREADABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_MENDS = {
    "mapping values are not allowed": "check the indentation, and quote text that holds `: `",
    "expected ',' or ']'": "close the `[`, and put commas between its entries",
    "expected ',' or '}'": "close the `{`, and put commas between its entries",
    "expected ':'": "write each line as `key: value`",
    "expected key": "check the indentation",
    "expected <block end>": "check the indentation",
    "expected '-'": "check the indentation",
    "end of stream": "close the quotation",
    "unknown escape": "write a backslash inside single quotes, or use `/`",
    "cannot start any token": "put the value in quotes",
}


def check_lone_key(before: tuple[str, Any] | None, key: Any, value: Any, path: KeyPath) -> None:
    """`{1:0.5}` and `{rate: 0,5}` are both valid YAML, each with a key that has no value."""
    if not (_is_plain(value) and value.value == "" and _is_plain(key)):
        return
    line = key.start_mark.line + 1
    if before is not None and _is_split_number(before[1], key):
        raise _decimal_comma(before[1], key, (*path, before[0]), "")
    if ":" in key.value:
        mended = quoted(key.value.replace(":", ": ", 1))
        cause = f"{quoted(key.value)} needs a space after the colon: write {mended}"
        raise Problem(cause, *path, line=line)


def check_list_commas(items: list[Any], path: KeyPath) -> None:
    """`[0,5, 1,5]` is two numbers to its writer and four to YAML.

    A list that spaces all its commas or none, or that has a decimal point, means what it says.
    """
    if not all(_is_plain(item) and "." not in item.value for item in items):
        return
    pairs = [pair for pair in pairwise(items) if pair[0].end_mark.line == pair[1].start_mark.line]
    tight = [pair for pair in pairs if _is_tight(*pair)]
    if not 0 < len(tight) < len(pairs) or any(a[1] is b[0] for a, b in pairwise(tight)):
        return
    if all(_is_split_number(*pair) for pair in tight):
        raise _decimal_comma(*tight[0], path, ", or put a space after the comma for two numbers")


def _is_plain(event: Any) -> bool:
    return isinstance(event, yaml.ScalarEvent) and not event.style


def _is_tight(first: Any, second: Any) -> bool:
    return bool(second.start_mark.index == first.end_mark.index + 1)


def _is_split_number(first: Any, second: Any) -> bool:
    return bool(
        _is_plain(first)
        and _is_tight(first, second)
        and _WHOLE_PART.search(first.value[-40:])
        and _FRACTION_PART.match(second.value)
    )


def _decimal_comma(first: Any, second: Any, path: KeyPath, otherwise: str) -> Problem:
    cause = comma_mend(f"{first.value},{second.value}") + otherwise
    return Problem(cause, *path, line=first.start_mark.line + 1)


def comma_mend(text: str) -> str:
    """What to write for a number with a comma in it."""
    with_point = quoted(text.replace(",", "."))
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        return (
            f"{quoted(text)} has a decimal comma or a thousands separator: "
            f"write {with_point} or {quoted(text.replace(',', ''))}"
        )
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        return f"{quoted(text)} has thousands separators: write {quoted(text.replace(',', ''))}"
    return f"{quoted(text)} has a decimal comma: write {with_point}"


def syntax_problem(failure: Exception, text: str) -> Problem:
    """The parser's complaint, as the slip that is likely behind it."""
    if not isinstance(failure, yaml.MarkedYAMLError) or failure.problem_mark is None:
        found = _UNREADABLE.search(text)
        if found is None:
            return Problem("this is not valid YAML")
        cause = f"the control character {quoted(found[0])} is not allowed; remove it"
        return Problem(cause, line=text.count("\n", 0, found.start()) + 1)
    lines = text.rstrip("\n").split("\n")
    stopped = min(failure.problem_mark.line, len(lines) - 1)
    began = min(failure.context_mark.line, stopped) if failure.context_mark else stopped
    complaint = failure.problem or ""
    if "nesting depth" in complaint:  # Some builds of libyaml look ahead and notice first.
        return Problem(TOO_DEEP, line=stopped + 1)
    if lines[stopped].startswith("```"):
        return Problem("this line is a Markdown fence; remove it", line=stopped + 1)
    if re.match(r"[ -]*\t", lines[stopped]):
        return Problem("a tab is used as indentation; use spaces", line=stopped + 1)
    # An unclosed bracket or quotation is noticed lines after it was opened.
    at_fault = stopped if "block" in (failure.context or "") else began
    for number in (at_fault, max(stopped - 1, 0)):
        if tight := _TIGHT_COLON.search(lines[number][:1000].partition("#")[0]):
            cause = f"{quoted(tight[1] + ':')} needs a space after the colon"
            return Problem(cause, line=number + 1)
    mend = next((f"; {mend}" for words, mend in _MENDS.items() if words in complaint), "")
    if at_fault != stopped:
        complaint += f" by line {stopped + 1}"
    return Problem(f"this is not valid YAML ({printable(complaint)}){mend}", line=at_fault + 1)
