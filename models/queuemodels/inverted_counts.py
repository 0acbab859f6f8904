"""Pmfs from their generating functions, each as long as the tolerance needs."""

import math
from collections.abc import Callable

from queuemodels.arrays import Array
from queuemodels.numerics.pgf import coefficients_of
from queuemodels.queue import Analysis
from queuemodels.results import MAX_PMF_LENGTH, Pmf, pmf_target

HEAVY_TAIL_LENGTH = 2**14


class InvertedCounts:
    """Counts that share one evaluation: `pgf` gives a column for each, right to within `error`."""

    def __init__(
        self, pgf: Callable[[Array], Array], guess: int, error: float, analysis: Analysis
    ) -> None:
        self._pgf, self._error, self._analysis = pgf, error, analysis
        self._guess = min(guess + guess // 4, HEAVY_TAIL_LENGTH)
        self._tables: dict[int, tuple[Array, float]] = {}

    def pmf(self, column: int, share: float = 1.0) -> Pmf:
        """`share` of the tolerance may lie beyond the end."""
        target, length = share * pmf_target(self._analysis), self._guess
        unreached = 1 - max(self._analysis.quantiles, default=0.0)
        while True:
            if length not in self._tables:
                self._tables[length] = coefficients_of(self._pgf, length)
            table, error = self._tables[length]
            pmf = Pmf.ending_at(table[:, column], target, self._error + error)
            heavy = length >= HEAVY_TAIL_LENGTH and self._falls_slowly(table[:, column], pmf.beyond)
            if (
                pmf.beyond < target
                or length == MAX_PMF_LENGTH
                or (heavy and pmf.beyond < unreached)
            ):
                return pmf
            limit = HEAVY_TAIL_LENGTH if length < HEAVY_TAIL_LENGTH else MAX_PMF_LENGTH
            length = min(4 * length, limit)

    @staticmethod
    def _falls_slowly(probabilities: Array, beyond: float) -> bool:
        """Over twice the length, what lies beyond an exponential tail is squared."""
        halfway = beyond + float(probabilities[len(probabilities) // 2 :].sum())
        return math.pow(max(halfway, 0.0), 1.6) < beyond
