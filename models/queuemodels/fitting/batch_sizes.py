"""The batch sizes of a log, on a grid short enough to print and to solve."""

from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fitting.trace import Trace, correlation

_MOST_LINKED, _MOST_INDEPENDENT = 12, 60


@dataclass(frozen=True, eq=False)
class BatchSizes:
    grid: Array
    kinds: Array
    """For each batch, its row of `splits`."""
    splits: Array
    """Each distinct size as shares of its two neighbours on the grid, which keeps the mean."""
    are_linked: bool
    """Whether they depend on each other or on the gaps, and so must go by the state."""

    @classmethod
    def of(cls, trace: Trace) -> "BatchSizes":
        distinct, kinds = np.unique(trace.sizes, return_inverse=True)
        are_linked = _are_linked(trace)
        most = _MOST_LINKED if are_linked else _MOST_INDEPENDENT
        grid = distinct
        if len(distinct) > most:
            roots = np.linspace(distinct[0] ** 0.5, distinct[-1] ** 0.5, most)
            grid = np.unique(np.rint(roots**2).astype(int))
        splits = np.column_stack([np.interp(distinct, grid, unit) for unit in np.eye(len(grid))])
        return cls(grid, kinds, splits, are_linked)

    @property
    def pooled(self) -> Array:
        return np.asarray(np.bincount(self.kinds) @ self.splits / len(self.kinds))


def _are_linked(trace: Trace) -> bool:
    sizes, pauses = trace.sizes, trace.pauses
    pairs = ((sizes[1:], sizes[:-1]), (sizes, np.log1p(pauses)), (sizes[:-1], np.log1p(pauses[1:])))
    return any(abs(correlation(*pair)) > max(4 / len(sizes) ** 0.5, 0.02) for pair in pairs)
