"""A pmf as a bar chart a few lines high."""

from itertools import count

import numpy as np
from rich.text import Text

from queuecli.digits import number
from queuecli.report.screen import BLOCKS, GUTTER, Screen
from queuemodels.arrays import Array
from queuemodels.results import Estimate, Estimates

_HEIGHT = 4
_ASCII_BLOCKS = " _.:#"
_THIN_TAIL = 0.005
_FEWEST_BARS = 8
_WIDEST_CHART = 100
_WIDEST_BAR = 4


def bar_chart(
    name: str, pmf: Estimates, screen: Screen, *, is_simulated: bool = False
) -> list[Text]:
    """Leaves out the thin tails. Where there are more counts than columns, a bar holds several."""
    columns = min(screen.width, _WIDEST_CHART) - GUTTER - 1
    starts = _bar_starts(pmf.values, columns)
    bars = np.add.reduceat(pmf.values[: starts[-1] + starts.step], starts)
    tallest = Estimate(float(bars.max()), float(np.max(pmf.error)) * starts.step)
    if tallest.value <= tallest.error:
        return []
    bar_width = min(columns // len(bars), _WIDEST_BAR)
    blocks, edge = (BLOCKS, "│") if screen.has_blocks else (_ASCII_BLOCKS, "|")
    rows = _bar_rows(bars / tallest.value, bar_width, blocks)
    # A simulated bar has too few sure digits to label a scale, so the label is its height as drawn.
    top = number(Estimate(tallest.value, 0.0), 2) if is_simulated else number(tallest, 3)
    margins = [top, *[""] * (_HEIGHT - 2), "0"]
    lines = [
        Text.assemble(f"{margin:>{GUTTER - 2}} {edge}", (row.rstrip(), "cyan"))
        for margin, row in zip(margins, rows, strict=True)
    ]
    lines.append(Text(f"{'n':>{GUTTER - 2}}  {_axis(starts, bar_width, columns)}"))
    caption = f"P({name} = n)" if starts.step == 1 else f"P({name}), {starts.step:,} to a bar"
    return _captioned(lines, screen.line(caption, "bold"), GUTTER + columns)


def _bar_starts(pmf: Array, columns: int) -> range:
    """The first count of each bar."""
    first, end = 0, len(pmf)
    if len(pmf) > columns // 2:
        cumulative = np.cumsum(pmf)
        levels = np.array([_THIN_TAIL, 1 - _THIN_TAIL]) * cumulative[-1]
        low, high = map(int, np.searchsorted(cumulative, levels))
        end = max(high + 1, _FEWEST_BARS)
        # As in an overloaded buffer, where all the mass is near the capacity.
        if low > max(end, columns) // 2:
            first = min(low, end - _FEWEST_BARS)
    step = _round_step((end - first) / (columns - 1))
    return range(first - first % step, min(end, len(pmf)), step)


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, … that is enough."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return int(next(step for step in steps if step >= least))


def _bar_rows(heights: Array, bar_width: int, blocks: str) -> list[str]:
    levels = len(blocks) - 1
    filled = np.rint(heights * _HEIGHT * levels).astype(int)
    ink = bar_width - 1 if bar_width > 1 else 1
    return [
        "".join(
            (blocks[level] * ink).ljust(bar_width)
            for level in np.clip(filled - row * levels, 0, levels)
        )
        for row in reversed(range(_HEIGHT))
    ]


def _axis(starts: range, bar_width: int, columns: int) -> str:
    room = len(str(starts[-1])) + (1 if bar_width > 2 else 3)
    every = starts.step * _round_step(room / bar_width)
    axis = ""
    for bar, start in enumerate(starts):
        longer = axis.ljust(bar * bar_width) + str(start)
        if start % every == 0 and len(longer) <= columns:
            axis = longer
    return axis


def _captioned(lines: list[Text], caption: Text, right_edge: int) -> list[Text]:
    """The caption goes in the top right corner where the bars leave room, and otherwise above."""
    room = right_edge - caption.cell_len - lines[0].cell_len
    if room < 2:
        return [Text(" " * GUTTER) + caption, *lines]
    return [Text.assemble(lines[0], " " * room, caption), *lines[1:]]
