"""A pmf as a bar chart a few lines high."""

import math
from itertools import count

import numpy as np
from rich.text import Text

from queuecli.report.numbers import number
from queuecli.report.screen import BLOCKS, GUTTER, Screen
from queuemodels.arrays import Array
from queuemodels.results import Estimate, Estimates

_HEIGHT = 4
_ASCII_BLOCKS = " _.:#"
_SHOWN_MASS = 0.995
_WIDEST_BAR = 4


def bar_chart(name: str, pmf: Estimates, screen: Screen) -> list[Text]:
    """Leaves out the thin tail. Where there are more counts than columns, a bar holds several."""
    columns = min(screen.width, 100) - GUTTER - 1
    counts = _counts_to_show(pmf, columns)
    per_bar = _round_step(counts / columns)
    starts = np.arange(0, counts, per_bar)
    bars = np.add.reduceat(pmf.values[: starts[-1] + per_bar], starts)
    tallest = Estimate(float(bars.max()), float(np.max(pmf.error)) * per_bar)
    if tallest.value <= tallest.error:
        return []
    bar_width = min(columns // len(bars), _WIDEST_BAR)
    rows = _bar_rows(
        bars / tallest.value, bar_width, BLOCKS if screen.has_blocks else _ASCII_BLOCKS
    )
    caption = f"P({name} = n)" if per_bar == 1 else f"P({name}), {per_bar:,} counts to a bar"
    margins = [number(tallest, 3), *[""] * (_HEIGHT - 2), "0"]
    edge = "│" if screen.has_blocks else "|"
    lines = [
        Text.assemble(f"{margin:>{GUTTER - 2}} {edge}", (row.rstrip(), "cyan"))
        for margin, row in zip(margins, rows, strict=True)
    ]
    axis = Text(f"{'n':>{GUTTER - 2}}  {_axis(len(bars), per_bar, bar_width, columns)}")
    return [*_captioned(lines, screen.line(caption, "bold"), GUTTER + len(rows[0])), axis]


def _counts_to_show(pmf: Estimates, columns: int) -> int:
    if len(pmf.values) <= columns // 2:
        return len(pmf.values)
    cumulative = np.cumsum(pmf.values)
    bulk = int(np.searchsorted(cumulative, _SHOWN_MASS * cumulative[-1])) + 1
    return max(bulk, columns // _WIDEST_BAR // 2)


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


def _axis(bars: int, per_bar: int, bar_width: int, columns: int) -> str:
    room = len(str(bars * per_bar)) + (1 if bar_width > 2 else 3)
    every = _round_step(math.ceil(room / bar_width))
    axis = ""
    for bar in range(0, bars, every):
        longer = axis.ljust(bar * bar_width) + str(bar * per_bar)
        axis = longer if len(longer) <= columns else axis
    return axis


def _captioned(lines: list[Text], caption: Text, right_edge: int) -> list[Text]:
    """The caption goes in the top right corner where the bars leave room, and otherwise above."""
    start = max(right_edge, 60) - caption.cell_len - 1
    if start < lines[0].cell_len + 2:
        return [Text(" " * GUTTER) + caption, *lines]
    return [lines[0] + Text(" " * (start - lines[0].cell_len)) + caption, *lines[1:]]
