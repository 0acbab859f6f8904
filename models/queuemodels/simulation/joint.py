"""The joint distribution of the classes' counts."""

import math
from collections import defaultdict

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import UnavailableError
from queuemodels.results import Branch, Estimates, absent
from queuemodels.simulation.intervals import BATCHES, ratio
from queuemodels.simulation.log import Steps
from queuemodels.simulation.summaries import error_branch, estimate

_MOST_CELLS = 2**22
_MOST_AXES = 32


class JointTally:
    """The time spent at each combination of counts. Only those that occur are stored."""

    def __init__(self, classes: tuple[str, ...], up_to: int | None) -> None:
        self._classes, self._up_to = classes, up_to
        self._shape = np.full(len(classes), 1 if up_to is None else up_to + 1)
        self._cells: dict[tuple[int, ...], Array] = defaultdict(lambda: np.zeros(BATCHES))
        self._outside = np.zeros(BATCHES)

    @property
    def _fits(self) -> bool:
        return len(self._shape) <= _MOST_AXES and math.prod(self._shape.tolist()) <= _MOST_CELLS

    def add(self, batch: int, steps: Steps, stays: Array, opening: Array) -> None:
        """`opening` holds the classes' counts before the steps."""
        if not self._fits:
            return
        axes = np.arange(len(self._classes))[:, None]
        counts = opening[axes] + np.cumsum(steps.changes * (steps.classes == axes), axis=1)
        kept = stays > 0
        if self._up_to is not None:
            kept &= counts.max(axis=0) <= self._up_to
        self._outside[batch] += stays[~kept].sum()
        counts = counts[:, kept]
        self._shape = np.maximum(self._shape, counts.max(axis=1, initial=0) + 1)
        if self._fits:
            keys = np.ravel_multi_index(tuple(counts), tuple(self._shape))
            _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
            totals = np.bincount(places, stays[kept])
            for cell, total in zip(counts[:, firsts].T.tolist(), totals, strict=True):
                self._cells[tuple(cell)][batch] += total

    def branch(
        self, durations: Array, unseen: float, mean_error: float
    ) -> Branch | UnavailableError:
        if not self._fits:
            return absent(
                f"it needs more than {_MOST_CELLS:,} cells or {_MOST_AXES} axes, the simulator's "
                "limit; lower `analysis.joint.up_to`"
            )
        values, errors = np.zeros(self._shape), np.full(self._shape, unseen)
        if self._cells:
            seen = tuple(np.array(list(self._cells)).T)
            totals = np.column_stack(list(self._cells.values()))
            values[seen], errors[seen] = ratio(totals, durations, unseen)
        beyond = estimate(self._outside, durations, unseen)
        return Branch(
            {
                "classes": list(self._classes),
                "pmf": Estimates(values, errors),
                "beyond": beyond,
                "error": error_branch(mean_error, max(float(errors.max()), beyond.error)),
            }
        )
