"""The report of `solve --measure`: a line for each value, with every digit that is supported."""

from typing import Any

from rich.text import Text

from queuecli.digits import ALL_DIGITS, Writer, bound, given, number
from queuecli.report.diagnostics import notes
from queuecli.report.joint import corner
from queuecli.report.outline import writer_of
from queuecli.report.screen import Screen, spaced
from queuecli.result.findings import Findings
from queuecli.result.tree import Leaves, Path, dotted, elements
from queuemodels.results import Estimate

_JOINT_PMF = ("joint", "pmf")
_MOST_JOINT_LINES = 1000


def listing(findings: Findings, screen: Screen) -> list[Text]:
    axes, listed = findings.axes, dict(findings.values)
    write, overview = writer_of(findings), []
    if _JOINT_PMF in listed and listed[_JOINT_PMF].values.size > _MOST_JOINT_LINES:
        overview = corner(findings, screen)
    if overview:
        del listed[_JOINT_PMF]
        overview += screen.paragraph("", "--format csv or json gives all of it")
    rows = [
        (dotted(path), _value(path, value, write), _remarks(path, value, axes, write))
        for place, leaf in listed.items()
        for path, value in elements(place, leaf)
    ]
    lines = screen.listing(rows)
    are_listed = ("diagnostics", "notes") in findings.values
    return spaced([lines, overview, [] if are_listed else notes(findings, screen)])


def _value(path: Path, value: Any, write: Writer) -> str:
    if isinstance(value, Estimate):
        return write(value, ALL_DIGITS)
    if not isinstance(value, float):
        return str(value)
    is_error = path[0] == "errors" or path[-2:-1] in [("error",), ("residuals",), ("identities",)]
    return bound(value) if is_error else given(value)


def _remarks(path: Path, value: Any, axes: Leaves, write: Writer) -> str:
    if not isinstance(value, Estimate):
        return ""
    error = f"  +- {bound(value.error)}" if value.error and write is number else ""
    return error + "".join(f"  {point}" for point in points_of(path, axes))


def points_of(path: Path, axes: Leaves) -> list[str]:
    """The time and the cdf's point that a path's indices stand for."""
    points = []
    for depth, index in enumerate(path):
        for axis, words in (("times", "at time"), ("at", "at")):
            along = axes.get((*path[: depth - 1], axis))
            if isinstance(index, int) and along is not None:
                points.append(f"{words} {given(along[index])}")
    return points
