"""The joint distribution of the classes' counts: its corner as a heat map, and the correlations."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from rich.text import Text

from queuecli.digits import Writer
from queuecli.report.outline import writer_of
from queuecli.report.screen import Screen
from queuecli.result.findings import Findings
from queuecli.result.tree import element
from queuemodels.results import Estimate, Estimates

_ROWS = 6
_MOST_COLUMNS = 10
_CELL_WIDTH = 11
_HALF_WIDTH_ROOM = 6
_DIGITS = 3
_SHADES = " ░▒▓█"
"""From the largest probability down, one step for each factor of 10."""


def joint_section(findings: Findings, screen: Screen) -> list[Text]:
    write = writer_of(findings)
    phrases = [f"{pair} {write(value, 4)}" for pair, value in correlations(findings).items()]
    return corner(findings, screen) + screen.items("correlation", phrases)


def correlations(findings: Findings) -> dict[str, Estimate]:
    """By pair of classes."""
    matrix = findings.values.get(("joint", "correlations"))
    if matrix is None:
        return {}
    pairs = combinations(enumerate(findings.axes["joint", "classes"]), 2)
    return {f"{a} ~ {b}": element(element(matrix, i), j) for (i, a), (j, b) in pairs}


def corner(findings: Findings, screen: Screen) -> list[Text]:
    """The smallest counts of the first two classes. One class alone has its chart instead."""
    pmf = findings.values.get(("joint", "pmf"))
    if pmf is None or pmf.values.ndim < 2:
        return []
    classes = findings.axes["joint", "classes"]
    cell_width = _CELL_WIDTH + (_HALF_WIDTH_ROOM if findings.solution.run else 0)
    columns = min((screen.width - len("i \\ j")) // (cell_width + 1), _MOST_COLUMNS)
    beyond = findings.values.get(("joint", "beyond"))
    is_whole = beyond is not None and beyond.value <= findings.solution.spec.analysis.tolerance
    shown = _plane(pmf, columns, beyond if is_whole else None)
    size = " x ".join(f"{length:,}" for length in pmf.values.shape)
    caption = f"{_event(classes, is_whole)}, from a pmf of {size}"
    has_shades = screen.can_draw(_SHADES)
    rows = _rows(shown, has_shades, writer_of(findings))
    return screen.paragraph("joint", screen.safe(caption)) + screen.table(list(rows))


def _event(classes: Sequence[str], is_summed: bool) -> str:
    first, second, *rest = classes
    others = rest[0] if len(rest) == 1 else "the rest"
    condition = f", {others} = 0" if rest and not is_summed else ""
    return f"P({first} = i, {second} = j{condition})"


def _plane(pmf: Estimates, columns: int, beyond: Estimate | None) -> Estimates:
    """Summed over the other classes where the mass `beyond` is given, and else with them at 0."""
    block = pmf.values[:_ROWS, :columns]
    block = block.reshape(*block.shape[:2], -1)
    errors = np.broadcast_to(pmf.error, pmf.values.shape)[:_ROWS, :columns].reshape(block.shape)
    if beyond is None or pmf.values.ndim == 2:
        return Estimates(block[:, :, 0], errors[:, :, 0])
    return Estimates(block.sum(axis=2), errors.sum(axis=2) + beyond.value + beyond.error)


def _rows(plane: Estimates, has_shades: bool, write: Writer) -> Iterator[list[str]]:
    height, width = plane.values.shape
    largest = float(plane.values.max())
    yield ["i \\ j", *(f"{column}{'  ' * has_shades}" for column in range(width))]
    for row in range(height):
        cells = (element(element(plane, row), column) for column in range(width))
        yield [
            str(row),
            *(write(cell, _DIGITS) + f" {_shade(cell, largest)}" * has_shades for cell in cells),
        ]


def _shade(cell: Estimate, largest: float) -> str:
    if cell.value <= cell.error:
        return _SHADES[0]
    decades = round(math.log10(largest / cell.value))
    return _SHADES[max(len(_SHADES) - 1 - decades, 0)]
