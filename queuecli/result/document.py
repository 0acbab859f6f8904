"""The result document: findings as the plain data of strict JSON."""

import math
from typing import Any

import numpy as np

from queuecli.result.findings import Findings
from queuecli.result.solution import HEADING
from queuecli.result.tree import Leaves, Path, dotted
from queuemodels.errors import LimitError
from queuemodels.results import Estimate, Estimates

MAX_LIST_ENTRIES = 10_000_000


def document_of(findings: Findings) -> dict[str, Any]:
    document = {name: findings.solution.root[name] for name in HEADING}
    entries = findings.values | findings.context
    for path, leaf in entries.items():
        if any(path[:depth] in entries for depth in range(len(path))):
            continue
        measure = path[1:] if path[0] == "errors" else path
        if not any(measure[:depth] in findings.arrays for depth in range(len(measure))):
            _place(document, path, plain(leaf))
    for path, array in findings.arrays.items():
        indices = [asked[len(path) :] for asked in entries if asked[: len(path)] == path]
        _place(document, path, plain(_reaching(array, indices, path)))
        _place_errors(document, entries, ("errors", *path), array)
    return document


def _place_errors(document: dict[str, Any], entries: Leaves, path: Path, array: Any) -> None:
    """Where entries of an array have `errors`, so have the earlier ones that come with them."""
    asked = {at[len(path) :]: error for at, error in entries.items() if at[: len(path)] == path}
    if asked and not any(path[:depth] in entries for depth in range(len(path) + 1)):
        errors = Estimates(np.broadcast_to(array.error, array.values.shape), 0.0)
        past_the_end = max(float(np.max(error)) for error in asked.values())
        _place(document, path, plain(_reaching(errors, list(asked), path, past_the_end)))


def plain(leaf: Any) -> Any:
    """A leaf's value, with None for infinity."""
    if isinstance(leaf, Estimate):
        return plain(leaf.value)
    if isinstance(leaf, Estimates):
        return plain(leaf.values)
    if isinstance(leaf, np.ndarray | np.generic):
        return leaf.tolist() if np.isfinite(leaf).all() else plain(leaf.tolist())
    if isinstance(leaf, list | tuple):
        return [plain(each) for each in leaf]
    return None if isinstance(leaf, float) and math.isinf(leaf) else leaf


def _reaching(array: Any, indices: list[Path], path: Path, fill: float = 0.0) -> Any:
    """As much of an array as keeps every asked entry at its own index; `fill` past a pmf's end."""
    if not isinstance(array, Estimates):
        return array[: max(int(index[0]) + 1 if index else len(array) for index in indices)]
    shape = [
        max(int(index[axis]) + 1 if axis < len(index) else length for index in indices)
        for axis, length in enumerate(array.values.shape)
    ]
    if math.prod(shape) > max(MAX_LIST_ENTRIES, array.values.size):
        raise LimitError(
            f"`{dotted(path)}` would need {math.prod(shape):,} entries to reach that index; "
            f"the limit is {MAX_LIST_ENTRIES:,}"
        )
    kept = array.values[tuple(slice(length) for length in shape)]
    widths = [(0, want - have) for want, have in zip(shape, kept.shape, strict=True)]
    return np.pad(kept, widths, constant_values=fill)


def _place(document: dict[str, Any], path: Path, value: Any) -> None:
    """In a list, empty entries stand in for the earlier ones that were not asked for."""
    node: Any = document
    for key, following in zip(path, (*path[1:], None), strict=True):
        blank = dict if isinstance(following, str) else list
        if isinstance(key, int):
            node.extend(blank() for _ in range(key + 1 - len(node)))
        if following is None:
            node[key] = value
        else:
            node = node[key] if isinstance(key, int) else node.setdefault(key, blank())
