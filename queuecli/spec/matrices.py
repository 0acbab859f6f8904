"""Vectors and matrices: their shapes, signs and sums, and the repair of rounded rows."""

from collections.abc import Sequence, Sized

import numpy as np

from queuecli.spec.place import Place
from queuecli.spec.problems import counted
from queuemodels.arrays import Array
from queuemodels.arrivals import MAX_PHASES
from queuemodels.errors import LimitError

REPAIRABLE = 0.002 * (1 + 1e-9)
_ROUNDING = 1e-12


def require_length(items: Sized, size: int, one_for_each: str, at: Place) -> None:
    if len(items) != size:
        found = counted(len(items), "entry", "entries")
        at.refuse(f"has {found} and needs {size:,}, one for each {one_for_each}")


def square(rows: Sequence[Sequence[float]], at: Place, size: int | None = None) -> Array:
    """`size` is that of `d0`, where the matrix must match it."""
    if len(rows) > MAX_PHASES:
        raise LimitError(f"a matrix has {len(rows):,} rows; the limit is {MAX_PHASES:,} phases")
    if size is not None and len(rows) != size:
        at.refuse(f"has {counted(len(rows), 'row')} and needs {size:,}, as `d0` has")
    for index, row in enumerate(rows):
        if len(row) != len(rows):
            require_length(row, len(rows), "row, as the matrix must be square", at / index)
    return np.array(rows, dtype=float)


def probability_vector(entries: Sequence[float], at: Place) -> Array:
    vector = np.array(entries, dtype=float)
    total = float(vector.sum())
    if abs(total - 1) > REPAIRABLE:
        at.refuse(f"the entries sum to {total:.10g}, and must sum to 1")
    if abs(total - 1) > _ROUNDING:
        at.warn(f"the entries sum to {total:.12g}; they were rescaled to sum to 1")
    return np.asarray(vector / total)


def stochastic(
    matrix: Array, at: Place, events: Sequence[Array] = (), *, may_exit: bool = False
) -> list[Array]:
    """The matrix and the events' matrices, with rows that together sum to 1 (or at most 1)."""
    _require_non_negative(matrix, at, "a probability cannot be negative")
    totals = sum(events, matrix).sum(axis=1)
    if may_exit:
        totals = np.maximum(totals, 1.0)
    for row in np.flatnonzero(abs(totals - 1) > _ROUNDING).tolist():
        found = f"{_row_name(row, events)} sums to {totals[row]:.12g}"
        if abs(totals[row] - 1) > REPAIRABLE:
            (at / row).refuse(f"{found}, and must sum to {'at most ' * may_exit}1")
        (at / row).warn(f"{found}; it was rescaled to sum to 1")
    return [each / totals[:, None] for each in (matrix, *events)]


def conservative(
    matrix: Array, at: Place, events: Sequence[Array] = (), *, may_exit: bool = False
) -> Array:
    """The matrix, with the diagonal that makes its rows and the events' sum to 0 (or at most 0)."""
    moves = matrix - np.diag(matrix.diagonal())
    _require_non_negative(moves, at, "a rate off the diagonal cannot be negative")
    leaving = sum(events, moves).sum(axis=1)
    totals = leaving + matrix.diagonal()
    misses = np.maximum(totals, 0.0) if may_exit else abs(totals)
    largest = np.max([abs(each).max(axis=1) for each in (matrix, *events)], axis=0)
    for row in np.flatnonzero(misses > _ROUNDING * largest).tolist():
        found = f"{_row_name(row, events)} sums to {totals[row]:.6g}"
        diagonal = f"{0.0 - leaving[row]:.12g}"
        if misses[row] > REPAIRABLE * largest[row]:
            mend = f"its diagonal entry would be {diagonal}{' or less' * may_exit}"
            if events and matrix.min() >= 0 and abs(totals - 1).max() <= REPAIRABLE:
                mend = "for probabilities per slot, add `time: discrete`"
            (at / row).refuse(f"{found}, and must sum to {'at most ' * may_exit}0; {mend}")
        (at / row).warn(f"{found}; its diagonal entry was set to {diagonal} to make that 0")
    return np.asarray(moves + np.diag(np.where(misses > 0, -leaving, matrix.diagonal())))


def _row_name(row: int, events: Sequence[Array]) -> str:
    return f"row {row + 1}" + (", with that of the arrivals' matrices," if events else "")


def _require_non_negative(matrix: Array, at: Place, rule: str) -> None:
    if matrix.min() < 0:
        row, column = np.argwhere(matrix < 0)[0].tolist()
        (at / row / column).refuse(f"{rule}, and this is {matrix[row, column]:.12g}")
