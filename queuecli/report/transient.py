"""A transient: its means at a few points and as a sparkline, beside the steady state's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from rich.text import Text

from queuecli.digits import Writer, number
from queuecli.report.outline import writer_of
from queuecli.report.screen import BLOCKS, GUTTER, Screen, spaced
from queuecli.result.findings import Findings
from queuecli.result.tree import Path, element
from queuemodels.results import Estimate, Estimates

_MOST_POINTS = 6
_DIGITS = 4
_LONGEST_SPARKLINE = 40
_ASCII_LEVELS = "_.-=*#"
AXES = {"by_time": ("time", "in_system"), "by_departure": ("departure", "at_departures")}
"""What each part of a transient runs over, and the count that it tends to."""


@dataclass(frozen=True)
class Course:
    """The mean count, by time or by departure."""

    path: Path
    axis: str
    count: str
    points: Sequence[float]
    means: Estimates
    steady: Estimate | None

    def path_at(self, point: float) -> Path | None:
        return (*self.path, self.points.index(point)) if point in self.points else None


def courses(findings: Findings) -> Iterator[Course]:
    for part, (axis, count) in AXES.items():
        path = ("transient", part, "mean")
        if (means := findings.values.get(path)) is not None:
            points = findings.values.get(("transient", part, "times"), range(len(means.values)))
            steady = findings.values.get((count, "mean"))
            yield Course(path, axis, count, list(map(float, points)), means, steady)


def shown_indices(points: Sequence[float], most: int = _MOST_POINTS) -> list[int]:
    """Those of the least point, the greatest and some evenly between, in rising order."""
    _, rising = np.unique(points, return_index=True)
    ranks = np.rint(np.linspace(0, len(rising) - 1, min(most, len(rising))))
    return [int(rising[int(rank)]) for rank in ranks]


def point_label(point: float) -> str:
    return number(Estimate(point, 0.0))


def transient_section(findings: Findings, screen: Screen) -> list[Text]:
    return spaced(
        screen.table(list(_rows(course, findings)))
        + screen.sketch(_sparkline(course, screen, writer_of(findings)))
        for course in courses(findings)
    )


def _rows(course: Course, findings: Findings) -> Iterator[list[str]]:
    request = findings.solution.spec.analysis.transient
    assert request is not None
    shown = shown_indices(course.points)
    labels = (point_label(course.points[index]) for index in shown)
    yield [f"from {request.initial}, mean at {course.axis}", *labels, "steady"]
    write, means = writer_of(findings), [element(course.means, index) for index in shown]
    yield _row(course.count, [*means, course.steady], write)
    name = "virtual_waiting_time"
    waits = [findings.values.get((*course.path[:-1], name, index, "mean")) for index in shown]
    if any(waits):
        yield _row(name, [*waits, findings.values.get((name, "mean"))], write)


def _row(name: str, means: Sequence[Estimate | None], write: Writer) -> list[str]:
    return [name, *(write(mean, _DIGITS) if mean else "-" for mean in means)]


def _sparkline(course: Course, screen: Screen, write: Writer) -> list[Text]:
    """Only where the table leaves points out. The steady state follows, on the same scale."""
    shown = shown_indices(course.points, min(_LONGEST_SPARKLINE, screen.width - 2 * GUTTER))
    drawn = [element(course.means, index) for index in shown]
    drawn += [course.steady] if course.steady and np.isfinite(course.steady.value) else []
    values = np.array([mean.value for mean in drawn])
    low, high = drawn[values.argmin()], drawn[values.argmax()]
    if len(shown) <= _MOST_POINTS or not low.error + high.error < high.value - low.value < np.inf:
        return []
    levels = BLOCKS[1:] if screen.has_blocks else _ASCII_LEVELS
    heights = np.rint((values - low.value) / (high.value - low.value) * (len(levels) - 1))
    marks = "".join(levels[int(height)] for height in heights)
    scale = screen.safe(f"{levels[0]} {write(low, _DIGITS)}  {levels[-1]} {write(high, _DIGITS)}")
    line = Text.assemble("  ", (marks[: len(shown)], "cyan"))
    if steady := marks[len(shown) :]:
        line += Text.assemble("  steady ", (steady, "cyan"))
    if line.cell_len + len(scale) + 5 <= screen.width:
        line += Text(f"   ({scale})", "dim")
    return [line]
