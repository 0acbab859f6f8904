"""Pydantic's first complaint, as a problem at a key of the spec."""

from typing import Any

from pydantic import ValidationError

from queuecli.spec.problems import KeyPath, Problem, described, listing, quoted, suggestion
from queuecli.spec.schema.base import SHAPE_TAGS, keyword

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXPECTED = {
    "list_type": "a list, such as `[1, 2]`",
    "dict_type": "a mapping, such as `{key: value}`",
    "bool_type": "`true` or `false`",
    "bool_parsing": "`true` or `false`",
}
_TYPE_SYNONYMS = {
    "exp": "exponential",
    "constant": "deterministic",
    "fixed": "deterministic",
    "det": "deterministic",
    "ph": "phase_type",
    "discrete": "pmf",
    "mmap": "marked",
}
_CHOICE_SYNONYMS = {"fcfs": "fifo", "preemptive": "preemptive_resume", "slotted": "discrete"}


def explained(failure: ValidationError, tree: Any) -> Problem:
    error = failure.errors(include_url=False)[0]
    path = _without_tags(error["loc"], tree)
    kind, context, found = error["type"], error.get("ctx", {}), error["input"]
    if isinstance(problem := context.get("error"), Problem):
        return Problem(problem.cause, *path, *problem.path)
    if kind == "union_tag_invalid":
        return Problem(
            _unknown_type(context["tag"], _choices(context["expected_tags"])), *path, "type"
        )
    if kind == "literal_error":
        mend = _other_choice(str(found), _choices(context["expected"]))
        return Problem(f"{described(found)} is not a choice here; {mend}", *path)
    if kind in _EXPECTED:
        return Problem(f"must be {_EXPECTED[kind]}, not {described(found)}", *path)
    if kind == "too_short":
        return Problem("must have at least one entry", *path)
    for bound, words in _BOUNDS.items():
        if bound in context:
            cause = f"must be {words} {context[bound]:g}, and is {float(found):.15g}"
            return Problem(cause, *path)
    return Problem(error["msg"][:1].lower() + error["msg"][1:], *path)


def _choices(quoted_names: str) -> list[str]:
    return quoted_names.split("'")[1::2]


def _other_choice(word: str, choices: list[str]) -> str:
    # `lifo` is a letter away from `fifo`, but is no slip of the pen.
    if word.lower() == "lifo":
        return f"the choices are {listing(choices)}"
    return suggestion(word, choices, "choices", _CHOICE_SYNONYMS)


def _unknown_type(name: str, choices: list[str]) -> str:
    mend = suggestion(name, choices, "types", _TYPE_SYNONYMS)
    if name == "exponential" and "renewal" in choices:
        mend = "arrivals with exponential gaps are `poisson`"
    return f"{quoted(name)} is not a type here; {mend}"


def _without_tags(location: KeyPath, tree: Any) -> KeyPath:
    """Pydantic's location also names the member that it chose from each union."""
    path = []
    tag = None
    for key in location:
        if key in SHAPE_TAGS or key == "[key]":
            continue
        if key == tag:
            tag = None
            continue
        path.append(key)
        try:
            tree = tree[key]
        except (LookupError, TypeError):
            tree = None
        tag = keyword(tree.get("type")) if isinstance(tree, dict) else None
    return tuple(path)
