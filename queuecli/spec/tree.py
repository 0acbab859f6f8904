"""A spec as plain data that remembers its lines."""

import numbers
import os
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from queuecli.spec.limits import MAX_NESTING, MAX_SECTIONS, MAX_VALUES
from queuecli.spec.problems import KeyPath, Problem, quoted

TOO_DEEP = f"the spec is nested deeper than the limit of {MAX_NESTING} levels"


class LinedDict(dict[str, Any]):
    lines: dict[str, int]


class LinedList(list[Any]):
    lines: dict[int, int]


def line_of(tree: Any, path: KeyPath) -> int | None:
    """The line of a key or, where that is not in the file, of the nearest key around it."""
    line = None
    for key in path:
        lines = getattr(tree, "lines", {})
        if key not in lines:
            break
        line, tree = lines[key], tree[key]
    return line


class Budget:
    """Counts the values of a spec, each alias as all that it stands for."""

    def __init__(self) -> None:
        self.values = 0
        self.sections = 0

    def spend(self, values: int, sections: int, depth: int) -> None:
        self.values += values
        self.sections += sections
        if depth > MAX_NESTING:
            raise Problem(TOO_DEEP)
        if self.values > MAX_VALUES:
            raise _too_many(f"{MAX_VALUES:,} values")
        if self.sections > MAX_SECTIONS:
            raise _too_many(f"{MAX_SECTIONS:,} mappings")


def _too_many(limit: str) -> Problem:
    return Problem(f"the spec is larger than the limit of {limit}, with any aliases expanded")


def plain(value: Any, path: KeyPath = (), budget: Budget | None = None) -> Any:
    """A copy of a Python caller's value in dicts with text keys, lists and scalars."""
    budget = budget or Budget()
    if type(value) is float:  # Most values are, and the tests below are slow.
        budget.spend(1, 0, len(path))
        return value
    budget.spend(1, isinstance(value, Mapping), len(path))
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        if value.size > MAX_VALUES:
            raise _too_many(f"{MAX_VALUES:,} values")
        if value.dtype.kind == "f":
            return plain(value.astype(float).tolist(), path, budget)
        if value.dtype.kind in "biuUO":
            return plain(value.tolist(), path, budget)
    elif isinstance(value, numbers.Real | Decimal):
        return _number(value, path)
    elif isinstance(value, os.PathLike):
        return os.fsdecode(value)
    elif isinstance(value, Mapping):
        return _mapping(value, path, budget)
    elif isinstance(value, list | tuple | range):
        return [plain(each, (*path, index), budget) for index, each in enumerate(value)]
    raise Problem(f"a spec cannot hold a value of type {quoted(type(value).__name__)}", *path)


def _number(value: numbers.Real | Decimal, path: KeyPath) -> float:
    try:
        number = float(value)
    except (OverflowError, ValueError):
        raise Problem("this number is beyond the limit of floating point", *path) from None
    return int(value) if isinstance(value, int) else number


def _mapping(value: Mapping[Any, Any], path: KeyPath, budget: Budget) -> dict[str, Any]:
    copy = {}
    for key, each in value.items():
        name = str(plain(key, path))
        if name in copy:
            raise Problem("this key is repeated; keep one", *path, name)
        copy[name] = plain(each, (*path, name), budget)
    return copy
