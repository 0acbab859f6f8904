"""The panels of counts and times: pmfs, and tails on a log scale."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from queuecli.report.plots.curves import cdf_tail, has_long_tail, pmf_series, pmf_tail
from queuecli.report.plots.panels import Axis, Curves, Series
from queuecli.report.plots.subjects import Subject, with_unit
from queuecli.result.tree import Path
from queuemodels.arrays import Array
from queuemodels.errors import UnsolvableError

COUNTS = ("in_system", "in_queue", "at_departures", "at_arrivals")
_GRID_POINTS = 64
_TOP_DECADE = (0.1, 1.0)
"""Always in view, or the flat tail of a constant time would be magnified into its rounding."""


@dataclass(frozen=True)
class Variable:
    """A count or a time of one result, and its name in the legend."""

    subject: Subject
    path: Path
    label: str


def pmf_panel(title: str, variables: Sequence[Variable]) -> Iterator[Curves]:
    series = [
        replace(
            pmf_series(each.label, pmf, is_alone=len(variables) == 1), colour=each.subject.colour
        )
        for each in variables
        if (pmf := each.subject.read(*each.path, "pmf")) is not None
    ]
    if series:
        yield Curves(title, _x_axis(variables), Axis("probability", from_zero=True), series)


def tail_panel(title: str, variables: Sequence[Variable]) -> Iterator[Curves]:
    dense: dict[int, Subject] = {}
    series = []
    for variable in variables:
        own = [each for each in variables if each.subject is variable.subject]
        tail = _tail(variable, own, dense)
        if tail is not None and len(tail.x):
            series.append(replace(tail, colour=variable.subject.colour))
    if series:
        x = replace(_x_axis(variables), is_log=has_long_tail(series))
        event = "P(count > n)" if variables[0].path[-1] in COUNTS else "P(time > t)"
        yield Curves(title, x, Axis(event, is_log=True, limits=_TOP_DECADE), series)


def _x_axis(variables: Sequence[Variable]) -> Axis:
    if variables[0].path[-1] in COUNTS:
        return Axis("customers, n", is_whole=True)
    subjects = [each.subject for each in variables]
    is_slotted = all(each.solution.spec.queue.slotted for each in subjects)
    return Axis(with_unit("time, t", subjects), is_whole=is_slotted)


def _tail(variable: Variable, own: Sequence[Variable], dense: dict[int, Subject]) -> Series | None:
    """`dense` keeps each subject as solved on a grid that suits its `own` variables."""
    subject, path = variable.subject, variable.path
    pmf, beyond = subject.read(*path, "pmf"), subject.read(*path, "beyond")
    if pmf is not None and beyond is not None:
        return pmf_tail(variable.label, pmf, beyond)
    if subject.read(*path, "cdf") is None:
        return None
    if id(subject) not in dense:
        dense[id(subject)] = _on_a_grid(subject, [each.path for each in own])
    for source in (dense[id(subject)], subject):
        if (cdf := source.read(*path, "cdf", "values")) is not None:
            return cdf_tail(variable.label, source.read(*path, "cdf", "at"), cdf)
    return None


def _on_a_grid(subject: Subject, paths: Sequence[Path]) -> Subject:
    """A result's own few points do where no more can be had, as from a simulation."""
    if subject.solution.run is None and len(points := _grid(subject, paths)):
        with suppress(UnsolvableError):
            return subject.with_cdfs_at(points)
    return subject


def _grid(subject: Subject, paths: Sequence[Path]) -> Array:
    """Far enough for an exponential tail to fall to about 1e-4, and much farther for a power."""
    quiet = replace(subject, refusals={})
    ends, middles, is_heavy = [], [], False
    for path in paths:
        mean, variance = quiet.read(*path, "mean"), quiet.read(*path, "variance")
        if mean is not None and variance is not None and math.isfinite(variance.value):
            ends.append(mean.value + 8 * math.sqrt(max(variance.value, 0.0)))
        elif (points := quiet.read(*path, "cdf", "at")) is not None and np.any(points > 0):
            middles.append(float(np.min(points[points > 0])))
            ends.append(float(np.max(points)))
            is_heavy |= variance is not None
    ends = [end for end in ends if end > 0]
    if not ends:
        return np.zeros(0)
    if is_heavy:
        return np.geomspace(min(middles) / 4, max(max(ends), 2000 * min(middles)), _GRID_POINTS)
    grid = np.linspace(0, max(ends), _GRID_POINTS)
    if min(ends) < max(ends) / 3:
        near = np.linspace(0, min(ends), _GRID_POINTS // 2)
        grid = np.append(near, grid[grid > near[-1]])
    return grid
