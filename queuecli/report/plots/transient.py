"""A transient's curves, each with the steady state that it tends to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from queuecli.report.plots.curves import errors_of, pmf_series
from queuecli.report.plots.panels import Axis, Curves, Series
from queuecli.report.plots.subjects import Subject, with_unit
from queuecli.report.transient import AXES, point_label, shown_indices
from queuecli.result.tree import element
from queuemodels.arrays import Array
from queuemodels.results import Estimate, Estimates

_WAIT = "virtual_waiting_time"
_MOST_PMFS = 4
_MOST_MARKERS = 30


def mean_panel(subjects: Sequence[Subject], part: str) -> Iterator[Curves]:
    means = [subject.read("transient", part, "mean") for subject in subjects]
    yield from _courses(subjects, part, AXES[part][1], means, "customers")


def wait_panel(subjects: Sequence[Subject], part: str) -> Iterator[Curves]:
    means = [_mean_waits(subject, part) for subject in subjects]
    yield from _courses(subjects, part, _WAIT, means, with_unit("time", subjects))


def pmfs_panel(subject: Subject, part: str) -> Iterator[Curves]:
    """A few of the pmfs. That of the start is one spike, which would flatten the others."""
    if (pmfs := subject.read("transient", part, "pmf")) is None:
        return
    (axis, count), points = AXES[part], _points(subject, part)
    shown = shown_indices(list(points), _MOST_PMFS + int(points.min() == 0))
    series = [
        pmf_series(f"{axis} {point_label(points[index])}", element(pmfs, index))
        for index in [index for index in shown if points[index] > 0] or shown
    ]
    if (steady := subject.read(count, "pmf")) is not None:
        series.append(replace(pmf_series("steady state", steady), style="dashed"))
    owner = f"{subject.label}: " if subject.label else ""
    x, y = Axis("customers, n", is_whole=True), Axis("probability", from_zero=True)
    yield Curves(f"{owner}pmf of {count}, by {axis}", x, y, series)


def _courses(
    subjects: Sequence[Subject],
    part: str,
    measure: str,
    means: Sequence[Estimates | None],
    unit: str,
) -> Iterator[Curves]:
    series = [
        each
        for subject, own in zip(subjects, means, strict=True)
        if own is not None
        for each in course(subject, part, own, subject.read(measure, "mean"))
    ]
    levels = [each for each in series if each.style == "level"]
    if levels and all(np.allclose(each.y, levels[0].y, atol=0) for each in levels):
        levels = [replace(levels[0], colour=None)]
    series = [each for each in series if each.style != "level"] + levels
    axis = AXES[part][0]
    x = Axis(with_unit(axis, subjects)) if axis == "time" else Axis(axis, is_whole=True)
    if series:
        yield Curves(f"mean {measure}, by {axis}", x, Axis(unit, from_zero=True), series)


def course(
    subject: Subject, part: str, values: Estimates, steady: Estimate | None
) -> Iterator[Series]:
    """A value for each point of a transient, then the level that they tend to."""
    points, request = _points(subject, part), subject.solution.spec.analysis.transient
    assert request is not None
    order = np.argsort(points)
    yield Series(
        subject.label or f"from {request.initial}",
        points[order],
        np.where(np.isfinite(values.values), values.values, np.nan)[order],
        errors_of(values)[order],
        "points" if len(points) <= _MOST_MARKERS else "line",
        subject.colour,
    )
    if steady is not None and math.isfinite(steady.value):
        level = np.array([steady.value])
        yield Series("steady state", np.zeros(1), level, style="level", colour=subject.colour)


def _points(subject: Subject, part: str) -> Array:
    if (times := subject.read("transient", part, "times")) is not None:
        return np.array(times, dtype=float)
    return np.arange(float(len(subject.read("transient", part, "mean").values)))


def _mean_waits(subject: Subject, part: str) -> Estimates | None:
    waits = subject.read("transient", part, _WAIT) or ()
    means = [subject.read("transient", part, _WAIT, index, "mean") for index in range(len(waits))]
    if not means or None in means:
        return None
    return Estimates(*np.array([(mean.value, mean.error) for mean in means]).T)
