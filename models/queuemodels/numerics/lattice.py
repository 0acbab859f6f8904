"""What the breaks of a function say about where it jumps, and at which frequencies it ripples.

The jumps and kinks lie at sums and differences of the breaks.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array

ROUNDING = 8 * EPSILON
"""Times this close, in relative terms, are the same time."""

_MOST_DIVISIONS = 10**6
_FEW = 8
_HARMONICS = 2048


@dataclass(frozen=True, eq=False)
class Breaks:
    points: Array
    """Positive and increasing."""

    @cached_property
    def step(self) -> float | None:
        """The largest step of which every break is a multiple, if there is one."""
        if not len(self.points):
            return None
        divisions = 1
        while True:
            places = self.points / self.points[0] * divisions
            astray = places[abs(places - np.rint(places)) > ROUNDING / 2 * places]
            if not len(astray):
                return float(self.points[0] / divisions)
            ratio = Fraction(astray[0]).limit_denominator(_MOST_DIVISIONS // divisions)
            if ratio.denominator == 1 or abs(ratio - astray[0]) > ROUNDING / 2 * astray[0]:
                return None
            divisions *= ratio.denominator

    def few_in(self, low: float, high: float) -> Array:
        """The breaks or, failing those, the lattice points in (low, high]; none if too many."""
        high *= 1 + ROUNDING
        inside = self.points[(self.points > low) & (self.points <= high)]
        if not len(inside) and self.step is not None and high - low < _FEW * self.step:
            inside = self.step * np.arange(low // self.step + 1, high // self.step + 1)
        return inside if len(inside) <= _FEW else np.zeros(0)

    def ripples(self, above: float, time: float) -> list[float]:
        """The frequencies, in cycles, that are likeliest to last until `time` unseen from below."""
        if not len(self.points) or (self.step is not None and self.step * above >= 1):
            return []
        frequencies = [1 / each for each in self._sample(3).tolist() if each * above < 1]
        if self.step is not None:
            frequencies.append(1 / self.step)
        if len(self.points) > 1:
            frequencies.append(self._best_agreement(above, time))
        return frequencies

    def _sample(self, count: int) -> Array:
        return np.unique(self.points[np.linspace(0, len(self.points) - 1, count).astype(int)])

    def _best_agreement(self, above: float, time: float) -> float:
        """Where the breaks are so nearly whole cycles that sums of them stay in phase."""
        sample = self._sample(8)
        frequencies = (above * sample[-1] // 1 + np.arange(1, _HARMONICS)) / sample[-1]
        coherence = abs(np.exp(2j * np.pi * frequencies[:, None] * sample).mean(axis=1))
        strength = time / sample.mean() * (coherence - 1) - np.log(frequencies)
        return float(frequencies[strength.argmax()])
