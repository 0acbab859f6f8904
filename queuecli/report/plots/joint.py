"""The joint distribution of the classes' counts, as a heat map for each pair."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from queuecli.report.plots.curves import errors_of, is_resolved
from queuecli.report.plots.panels import Axis, HeatMap
from queuecli.report.plots.subjects import Subject
from queuemodels.arrays import Array

_MOST_PAIRS = 3
_THIN_TAIL = 1e-4
_DECADES = 8


def joint_panels(subject: Subject) -> Iterator[HeatMap]:
    """The other classes are summed out where the pmf is whole, and else held at 0."""
    pmf, beyond = subject.read("joint", "pmf"), subject.read("joint", "beyond")
    if pmf is None:
        return
    classes = subject.read("joint", "classes")
    is_whole = beyond is not None and beyond.value <= subject.solution.spec.analysis.tolerance
    for pair in islice(combinations(range(pmf.values.ndim), 2), _MOST_PAIRS):
        values, errors = (_plane(each, pair, is_whole) for each in (pmf.values, errors_of(pmf)))
        title = "joint pmf"
        if len(classes) > 2 and is_whole:
            errors = errors + beyond.value + beyond.error
        elif len(classes) > 2:
            title += ", the other classes at 0"
        is_shown = is_resolved(values, errors) & (values > values.max() / 10**_DECADES)
        shown = np.where(is_shown, values, np.nan)[: _reach(values, 0), : _reach(values, 1)]
        if np.isfinite(shown).any():
            x, y = (Axis(f"{classes[axis]} in system", is_whole=True) for axis in pair)
            owner = f"{subject.label}: " if subject.label else ""
            yield HeatMap(owner + title, x, y, shown, is_log=True)


def _plane(array: Array, pair: tuple[int, ...], is_summed: bool) -> Array:
    block = np.moveaxis(array, pair, (0, 1))
    block = block.reshape(*block.shape[:2], -1)
    return np.asarray(block.sum(axis=2)) if is_summed else block[:, :, 0]


def _reach(plane: Array, axis: int) -> int:
    cumulative = np.cumsum(plane.sum(axis=1 - axis))
    return int(np.searchsorted(cumulative, (1 - _THIN_TAIL) * cumulative[-1])) + 1
