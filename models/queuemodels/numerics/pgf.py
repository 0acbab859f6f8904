"""The coefficients of generating functions that are costly to evaluate.

An FFT on a circle inside the unit disc gives them. Its many points are filled in from Chebyshev
panels, which shrink towards z = 1 and wherever else the functions need it.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.circle import DAMPING, OVERSAMPLING
from queuemodels.numerics.convolution import fft_size

_NODES = np.cos(np.pi * (np.arange(24) + 0.5) / 24)
_TO_SERIES = chebyshev.chebvander(_NODES, len(_NODES) - 1).T * (2 / len(_NODES))
_TO_SERIES[0] /= 2


def coefficients_of(pgf: Callable[[Array], Array], length: int) -> tuple[Array, float]:
    """The first coefficients of real series, a column for each, and the error that this adds.

    `pgf` takes n complex points and gives n rows.
    """
    size = 2 * fft_size(OVERSAMPLING * length // 2)

    def at(places: Array) -> Array:
        return pgf(np.exp((-DAMPING + 2j * np.pi * places) / size))

    spectrum, missed = _on_whole_numbers(at, size // 2 + 1)
    growth = np.exp(DAMPING * np.arange(length) / size)
    values = np.fft.irfft(spectrum.conj(), size, axis=0)[:length] * growth[:, None]
    return values, float(growth[-1]) * (missed + 8 * EPSILON) + math.exp(-DAMPING)


def _on_whole_numbers(at: Callable[[Array], Array], count: int) -> tuple[Array, float]:
    """The function at 0, 1, …, and the largest error of the panels."""
    edges = [0, len(_NODES)]
    while edges[-1] < count:
        edges.append(3 * edges[-1])
    panels = list(zip(edges[:-1], [*edges[1:-1], count], strict=True))
    pieces: dict[int, Array] = {}
    missed, before = 0.0, dict.fromkeys(panels, math.inf)
    while panels:
        places = [_places(low, high) for low, high in panels]
        samples = np.split(at(np.concatenate(places)), np.cumsum([len(each) for each in places]))
        halves = []
        for (low, high), values in zip(panels, samples, strict=False):
            if len(values) == high - low:
                pieces[low] = values
                continue
            series = _TO_SERIES @ values
            rest = float(abs(series[-3:]).max())
            # Once halving a panel no longer helps, what is left is the noise of the values.
            if rest < 1e-14 or (rest < 1e-11 and rest > before[low, high] / 8):
                pieces[low] = _filled_in(series, high - low)
                missed = max(missed, rest)
            else:
                middle = (low + high) // 2
                halves += [(low, middle), (middle, high)]
                before |= dict.fromkeys(halves[-2:], rest)
        panels = halves
    return np.concatenate([pieces[low] for low in sorted(pieces)]), missed


def _places(low: int, high: int) -> Array:
    if high - low <= 2 * len(_NODES):
        return np.arange(float(low), high)
    return np.asarray(low + (high - 1 - low) * (_NODES + 1) / 2)


def _filled_in(series: Array, count: int) -> Array:
    chunks = np.array_split(np.linspace(-1, 1, count), count // 8192 + 1)
    return np.concatenate([chebyshev.chebvander(x, len(series) - 1) @ series for x in chunks])
