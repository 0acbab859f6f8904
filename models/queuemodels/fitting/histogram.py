"""Service times in bins, so that rounded values and zeros have a likelihood like any others."""

from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array

_BODY_BINS, _TAIL_BINS = 120, 30


@dataclass(frozen=True, eq=False)
class Histogram:
    """Of times with a mean of 1 and two distinct values or more."""

    edges: Array
    """Between the bins: the first runs from 0, and the last has no end."""
    counts: Array
    centres: Array
    """The mean of each bin, or 0 where it is empty."""
    second_moment: float

    @classmethod
    def of(cls, times: Array) -> "Histogram":
        ordered = np.sort(times) / times.mean()
        edges = _edges(ordered)
        bins = np.searchsorted(edges, ordered)
        counts = np.bincount(bins, minlength=len(edges) + 1)
        centres = np.bincount(bins, ordered, len(counts)) / np.maximum(counts, 1)
        return cls(edges, counts, centres, float(np.mean(ordered**2)))

    def deviance(self, tails: Array) -> float:
        """Twice the log-likelihood lost against the bins' own shares, given P(X > edge)."""
        shares = -np.diff(tails, prepend=1.0, append=0.0)
        seen = self.counts > 0
        expected = np.maximum(shares[seen], 1e-300) * self.counts.sum()
        return float(2 * self.counts[seen] @ np.log(self.counts[seen] / expected))

    def accepts(self, deviance: float) -> bool:
        """Whether sampling explains a deviance, which is then about chi-squared."""
        return bool(deviance <= len(self.edges) + 4 * (2 * len(self.edges)) ** 0.5)


def _edges(ordered: Array) -> Array:
    """Midway between distinct values: at even ranks, and closer in both tails."""
    count, distinct = len(ordered), np.unique(ordered)
    tail = np.geomspace(1, max(count / _BODY_BINS, 1), _TAIL_BINS).astype(int)
    body = np.linspace(0, count - 1, _BODY_BINS).astype(int)
    places = np.searchsorted(distinct, ordered[np.concatenate([tail - 1, body, count - tail])])
    padded = np.pad(distinct, 1, mode="reflect", reflect_type="odd")
    middles = (padded[1:] + padded[:-1]) / 2
    edges = middles[np.unique(np.concatenate([places, places + 1]))]
    return np.asarray(edges[edges > 0])
