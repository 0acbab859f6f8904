"""Paths, and how to read a tree of measures whatever its nodes are made of."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from queuemodels.errors import UnavailableError
from queuemodels.results import Branch, Estimate, Estimates

Path = tuple[str | int, ...]
"""Names, and list indices."""

Leaves = dict[Path, Any]


def dotted(path: Path) -> str:
    return ".".join(map(str, path))


def is_named(node: object) -> bool:
    return isinstance(node, Branch | Mapping)


def is_listed(node: object) -> bool:
    """Whether this is a list of measures, and not a list of plain data."""
    kinds = Branch | Estimate | Estimates | np.ndarray
    return isinstance(node, list | tuple) and any(isinstance(each, kinds) for each in node)


def is_transient_only(measures: Branch) -> bool:
    """As where the queue is unstable. Every steady state has a `load`."""
    return "transient" in measures and "load" not in measures


def leaves(
    node: Any, path: Path = (), is_wanted: Callable[[Path], bool] | None = None
) -> Iterator[tuple[Path, Any]]:
    """Computes every leaf, or those wanted. An absent entry comes as its `UnavailableError`."""
    if not (is_named(node) or is_listed(node)) or _is_empty_table(node):
        yield path, node
        return
    for key in node if is_named(node) else range(len(node)):
        if is_wanted and not is_wanted((*path, key)):
            continue
        try:
            child = node[key]
        except UnavailableError as absence:
            child = absence
        yield from leaves(child, (*path, key), is_wanted)


def _is_empty_table(node: object) -> bool:
    """Such as `diagnostics.residuals` where nothing was iterated: scripts still find the key."""
    return isinstance(node, Mapping) and not node


def element(array: Any, index: int) -> Any:
    """One entry, or one row, of an array or a list."""
    if not isinstance(array, Estimates):
        return array[index]
    values = array.values[index]
    error = np.broadcast_to(array.error, array.values.shape)[index]
    return Estimates(values, error) if values.ndim else Estimate(float(values), float(error))


def elements(path: Path, leaf: Any) -> Iterator[tuple[Path, Any]]:
    """A leaf as single values, each under its own path."""
    entries = leaf.values if isinstance(leaf, Estimates) else leaf
    if isinstance(entries, np.ndarray | list | tuple):
        for index in range(len(entries)):
            yield from elements((*path, index), element(leaf, index))
    elif not _is_empty_table(leaf):
        yield path, leaf.item() if isinstance(leaf, np.generic) else leaf


def loose_errors(branch: Branch) -> dict[str, Any]:
    """The errors of the numbers that have no `error` beside or above them, nested as they are."""
    errors: dict[str, Any] = {}
    for name in branch:
        try:
            entry = branch[name]
        except UnavailableError:
            continue
        if isinstance(entry, Estimate | Estimates):
            errors[name] = entry.error
        elif isinstance(entry, Branch) and "error" not in entry and (inner := loose_errors(entry)):
            errors[name] = inner
    return errors
