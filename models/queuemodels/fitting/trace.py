"""A log of arrivals, and the statistics that a fit is held against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array

_CROWDED = 0.2
"""Where more gaps than this are one tick of the clock, chance alone makes many ties."""


@dataclass(frozen=True, eq=False)
class Trace:
    gaps: Array
    """Between customers, in order; 0 within a batch."""

    @property
    def customers(self) -> int:
        return len(self.gaps) + 1

    @cached_property
    def rate(self) -> float:
        return float(1 / self.gaps.mean())

    @cached_property
    def pauses(self) -> Array:
        """The gaps between batches, in units of the mean gap between customers."""
        return np.asarray(self.gaps[self.gaps > 0] * self.rate)

    @cached_property
    def sizes(self) -> Array:
        """Of the batch that ends each pause."""
        return np.diff(np.flatnonzero(self.gaps > 0), append=len(self.gaps))

    @cached_property
    def variability(self) -> float:
        """The squared coefficient of variation of the pauses."""
        return float(self.pauses.var() / self.pauses.mean() ** 2)

    @cached_property
    def tick(self) -> float:
        return float(self.gaps[self.gaps > 0].min())

    @property
    def is_coarse(self) -> bool:
        """Whether the ties seem to come from a slow clock, and not from true batches."""
        adjacent = np.mean(self.pauses < 1.001 * self.pauses.min())
        return bool(self.sizes.mean() > 1.1 and adjacent > _CROWDED)

    def spread(self) -> "Trace":
        """Each arrival at a random, but repeatable, point of its tick. The rate is kept."""
        times = np.concatenate([[0.0], np.cumsum(self.gaps)])
        times += self.tick * np.random.default_rng(0).random(len(times))
        gaps = np.diff(np.sort(times))
        return Trace(gaps / (gaps.mean() * self.rate))

    def autocorrelation(self, lag: int) -> float:
        return correlation(self.pauses[:-lag], self.pauses[lag:])

    def dispersion(self, window: float) -> float:
        """Variance over mean of the count in `window` mean gaps."""
        windows = int(len(self.gaps) / window)
        places = (np.cumsum(self.gaps) * (self.rate / window)).astype(int)
        counts = np.bincount(places, minlength=windows)[:windows]
        return float(counts.var() / window)

    def replayed_wait(self, load: float) -> float:
        """The mean wait, in service times, for one FIFO server with a constant service time.

        Lindley's recursion from an empty system, unrolled to a running maximum.
        """
        slack = np.cumsum(np.concatenate([[0.0], self.gaps * (self.rate / load) - 1]))
        return float(np.mean(np.maximum.accumulate(slack) - slack))


def correlation(first: Array, second: Array) -> float:
    """0 where either is constant but for rounding."""
    if any(each.std() <= 1e-9 * each.mean() for each in (first, second)):
        return 0.0
    return float(np.corrcoef(first, second)[0, 1])
