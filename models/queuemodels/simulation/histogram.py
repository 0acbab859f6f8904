"""A histogram for each batch, whose size depends on the range of the values and not their number.

Whole numbers below `WHOLE_BINS` have a bin each. Other values share bins of equal relative width,
read off the leading bits of the float.
"""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.simulation.intervals import BATCHES

WHOLE_BINS = 2**16
_MANTISSA_BITS = 52
_SMALLEST_SHARE = 2.0**-20


class Histogram:
    """`unit` is a typical real value, or None for whole numbers. An octave has 2^`bits` bins."""

    def __init__(self, unit: float | None, bits: int) -> None:
        self._whole = unit is None
        self._shift = _MANTISSA_BITS - bits
        first = WHOLE_BINS if unit is None else unit * _SMALLEST_SHARE
        self._first_key = int(self._keys(np.array([first]))[0])
        self._table = np.zeros((BATCHES, 1))
        self._lowest, self._highest = np.full(1, np.inf), np.zeros(1)
        self._used = 1

    @property
    def table(self) -> Array:
        """The weight by batch and bin."""
        return self._table[:, : self._used]

    def add(self, batch: int, values: Array, weights: Array | None) -> None:
        has_own_bins = self._whole and values.max() < WHOLE_BINS
        bins = values.astype(int, copy=False) if has_own_bins else self._bins(values)
        totals = np.bincount(bins, weights)
        self._reach(len(totals))
        self._table[batch, : len(totals)] += totals
        if not has_own_bins:
            reals = values.astype(float, copy=False)
            np.minimum.at(self._lowest, bins, reals)
            np.maximum.at(self._highest, bins, reals)

    def extent(self, index: int) -> tuple[float, float]:
        """The least and the greatest value seen in a bin, which are equal at a lone atom."""
        if self._whole and index < WHOLE_BINS:
            return index, index
        return float(self._lowest[index]), float(self._highest[index])

    def _keys(self, values: Array) -> Array:
        return np.ascontiguousarray(values, float).view(np.int64) >> self._shift

    def _bins(self, values: Array) -> Array:
        above = self._keys(values) - self._first_key
        if self._whole:
            return np.where(above < 0, values, WHOLE_BINS + above).astype(int)
        return np.asarray(np.maximum(above, 0) + (values > 0))

    def _reach(self, bins: int) -> None:
        self._used = max(self._used, bins)
        if bins > len(self._lowest):
            more = bins + bins // 8 - len(self._lowest)
            self._table = np.pad(self._table, ((0, 0), (0, more)))
            self._lowest = np.pad(self._lowest, (0, more), constant_values=np.inf)
            self._highest = np.pad(self._highest, (0, more))
