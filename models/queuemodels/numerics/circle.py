"""A circle on which an FFT gives the first coefficients of a power series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.convolution import fft_size

DAMPING = 30.0
"""Later coefficients alias onto the first ones with the weight e^-DAMPING."""
OVERSAMPLING = 6


@dataclass(frozen=True)
class Circle:
    terms: int
    size: int
    damping: float

    @classmethod
    def for_terms(cls, terms: int, last: float = np.inf) -> "Circle":
        """A series that ends before the power `last` may need no damping."""
        if last <= OVERSAMPLING * terms:
            return cls(terms, fft_size(int(max(terms, last))), 0.0)
        return cls(terms, fft_size(OVERSAMPLING * terms), DAMPING)

    @classmethod
    def for_uses(cls, uses: Array, last: float) -> "Circle":
        """For coefficients that will be multiplied by `uses`: the less used may round more."""
        allowed = DAMPING / OVERSAMPLING - np.log(np.minimum(uses, 1.0) + 1e-300)
        size = max(len(uses), int((DAMPING * np.arange(1, len(uses) + 1) / allowed).max()))
        if last <= size:
            return cls(len(uses), fft_size(int(max(len(uses), last))), 0.0)
        return cls(len(uses), fft_size(size), DAMPING)

    @cached_property
    def points(self) -> Array:
        return np.exp((-self.damping - 2j * np.pi * np.arange(self.size)) / self.size)

    def values(self, coefficients: Array) -> Array:
        """Of series with `size` coefficients along the last axis."""
        return np.fft.fft(coefficients * np.exp(-self.damping * np.arange(self.size) / self.size))

    def functionals(self, weights: Array) -> Array:
        """Columns that take values on the circle to Σ weights[k] × the kth coefficient."""
        growth = np.exp(self.damping * np.arange(self.terms) / self.size)
        return np.fft.ifft(weights * growth[:, None], self.size, axis=0)

    def coefficients(self, values: Array) -> Array:
        growth = np.exp(self.damping * np.arange(self.terms) / self.size)
        return np.asarray(np.fft.ifft(values)[..., : self.terms] * growth)
