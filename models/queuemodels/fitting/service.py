"""Ranking distributions for observed service times. Every candidate has a mean of 1.

The order is by BIC on binned data. A candidate whose second moment, and so whose mean wait, is
at odds with the data's goes behind all those whose second moment is not.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.fitting.erlang_mixture import ErlangMixture, mixtures
from queuemodels.fitting.families import FAMILIES
from queuemodels.fitting.histogram import Histogram

CONSTANT_CV = 1e-4
"""Times that vary less than this are one value."""

_MOMENT_MARGIN = 0.1
_TELLING_BINS = 10
_MOST_ERLANG_PHASES = 100


@dataclass(frozen=True, eq=False)
class Candidate:
    family: str
    shape: float | ErlangMixture
    variability: float
    """The squared coefficient of variation."""
    deviance: float
    parameters: float


@dataclass(frozen=True, eq=False)
class Ranked:
    candidate: Candidate
    bic: float
    keeps_variability: bool
    keeps_shape: bool


def fit_service(times: Array, *, phase_type: bool, most_phases: int) -> list[Ranked]:
    """The best of each family, best first. The times are not negative, and not all 0."""
    if (times / times.mean()).std() < CONSTANT_CV:
        only = Candidate("deterministic", 0, 0, 0, 1)
        if phase_type:
            only = _erlang(most_phases, 0)
        return [Ranked(only, 0, only.variability <= _MOMENT_MARGIN, not phase_type)]
    histogram = Histogram.of(times)
    candidates = [
        *_erlangs(histogram, most_phases if phase_type else _MOST_ERLANG_PHASES),
        *_mixtures(histogram, most_phases),
        *([] if phase_type else _named(histogram)),
    ]
    ranked = [_ranked(candidate, histogram) for candidate in candidates]
    ranked.sort(key=lambda each: (not each.keeps_variability, each.bic))
    best: dict[str, Ranked] = {}
    for each in ranked:
        best.setdefault(each.candidate.family, each)
    return list(best.values())


def _ranked(candidate: Candidate, histogram: Histogram) -> Ranked:
    bic = candidate.deviance + candidate.parameters * math.log(histogram.counts.sum())
    ratio = (1 + candidate.variability) / histogram.second_moment
    keeps_shape = histogram.accepts(candidate.deviance)
    is_close = abs(ratio - 1) <= _MOMENT_MARGIN
    # A sample's second moment is erratic under a heavy tail, so a shape that fits has leeway.
    has_leeway = keeps_shape and len(histogram.edges) >= _TELLING_BINS and 0.75 <= ratio <= 2
    return Ranked(candidate, bic, is_close or has_leeway, keeps_shape)


def _erlang(phases: int, deviance: float) -> Candidate:
    if phases == 1:
        return Candidate("exponential", 1, 1, deviance, 1)
    # A whole shape is half a parameter, so that it beats gamma where both fit alike.
    return Candidate("erlang", phases, 1 / phases, deviance, 1.5)


def _erlangs(histogram: Histogram, most_phases: int) -> Iterator[Candidate]:
    for phases in range(1, most_phases + 1):
        yield _erlang(phases, histogram.deviance(FAMILIES["gamma"].tail(histogram.edges, phases)))


def _mixtures(histogram: Histogram, most_phases: int) -> Iterator[Candidate]:
    for mixture in mixtures(histogram, most_phases):
        family = "hyperexponential" if mixture.orders.max() == 1 else "phase_type"
        parameters = 2 * len(mixture.orders) - 1 + int(np.sum(mixture.orders > 1))
        deviance = histogram.deviance(mixture.tail(histogram.edges))
        yield Candidate(family, mixture, mixture.variability, deviance, parameters)


def _named(histogram: Histogram) -> Iterator[Candidate]:
    """Each family by likelihood, and by its moments in case that loses the variability."""
    for name, family in FAMILIES.items():
        matched = family.shape_for(histogram.second_moment - 1)
        by_moments = matched, histogram.deviance(family.tail(histogram.edges, matched))
        for shape, deviance in (family.likeliest_shape(histogram), by_moments):
            yield Candidate(name, shape, family.variability(shape), deviance, 2)
