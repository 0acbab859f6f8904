"""One panel on one pair of matplotlib axes."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import axis as mpl_axis
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from queuecli.report.plots.panels import Axis, Bars, Curves, HeatMap, Marks, Panel, Series
from queuecli.report.plots.style import ALERT, COLOURS, INK, MUTED, PAPER
from queuecli.text import printable

_MARKS: dict[str, dict[str, Any]] = {
    "best": {"marker": "*", "ms": 15, "mfc": ALERT, "mec": PAPER, "mew": 0.8, "zorder": 5},
    "excluded": {"marker": "o", "ms": 5.5, "mfc": PAPER, "mec": MUTED, "mew": 1, "zorder": 4},
    "unsolved": {"marker": "x", "ms": 5.5, "mec": ALERT, "mew": 1.3},
    "infinite": {"marker": "^", "ms": 5.5, "mfc": MUTED, "mec": MUTED},
}
_LONGEST_LABEL = 40
_MOST_LONE_MARKERS = 12
_VISIBLE_ERROR = 1e-3


def draw(axes: Axes, panel: Panel) -> None:
    axes.set_title(wrapped(panel.title, 46))
    if isinstance(panel, Bars):
        _bars(axes, panel)
        return
    if isinstance(panel, Curves):
        keys = _curves(axes, panel)
    else:
        _heat_map(axes, panel)
        keys = {}
    keys |= {marks.label: _marks(axes, marks, panel) for marks in panel.marks if len(marks.x)}
    _axis(axes.xaxis, panel.x)
    _axis(axes.yaxis, panel.y)
    _legend(axes, keys, is_below=bool(panel.marks) or len(keys) > 6)


def wrapped(text: str, width: int) -> str:
    return "\n".join(textwrap.wrap(printable(text), width, max_lines=3, placeholder=" …"))


def _shortened(text: str, most: int = _LONGEST_LABEL) -> str:
    """From the middle, as names that are alike mostly differ at their ends."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def _colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def _curves(axes: Axes, panel: Curves) -> dict[str, Artist]:
    if panel.x.is_log:
        axes.set_xscale("log", nonpositive="mask")
    if panel.y.is_log:
        axes.set_yscale("log", nonpositive="mask")
    axes.grid(axis="y")
    keys: dict[str, Artist] = {}
    has_plain_lines = any(series.style == "line" for series in panel.series)
    for index, series in enumerate(panel.series):
        if has_plain_lines and series.style == "points" and len(series.x) > _MOST_LONE_MARKERS:
            series = replace(series, style="line")
        artist = _series(axes, series, index)
        if isinstance(artist, Line2D) and any(
            _hides(series, each) for each in panel.series[:index]
        ):
            artist.set(linestyle=(0, (2.5, 2.5)), markersize=2)
        keys.setdefault(series.label, artist)
    if panel.y.from_zero:
        axes.update_datalim([(0, 0)], updatex=False)
        axes.autoscale_view()
        axes.set_ylim(bottom=0)
    if panel.y.limits:
        axes.update_datalim([(1, limit) for limit in panel.y.limits], updatex=False)
        axes.autoscale_view()
    keys.pop("", None)
    return keys


def _hides(series: Series, earlier: Series) -> bool:
    """As where two classes have the same wait. Dashes let the earlier curve show through."""
    _, own, other = np.intersect1d(series.x, earlier.x, return_indices=True)
    is_overlaid = len(own) > max(len(series.x) / 2, 1) and series.style != "dashed"
    return is_overlaid and np.allclose(series.y[own], earlier.y[other], rtol=2e-3, atol=0)


def _series(axes: Axes, series: Series, index: int) -> Artist:
    number = index if series.colour is None else series.colour
    colour, x, y = _colour(number), series.x, series.y
    if series.style in ("level", "dashed"):
        look: dict[str, Any] = {"color": INK if series.colour is None else colour, "ls": "--"}
        if series.style == "level":
            axes.update_datalim([(0, y[0])], updatex=False)
            return axes.axhline(y[0], lw=1, **look)
        return axes.plot(x, y, lw=1.2, **look)[0]
    error = _visible_error(series, is_log=axes.get_yscale() == "log")
    if series.style == "bars":
        return axes.bar(x, y, 0.8, color=colour, yerr=error, ecolor=INK).patches[0]
    if error is not None:
        axes.fill_between(x, y - error, y + error, color=colour, alpha=0.2, lw=0)
    dashes = ("-", "-.", ":")[number // len(COLOURS) % 3]
    marker = "o" if series.style == "points" else ""
    return axes.plot(x, y, color=colour, marker=marker, ls=dashes)[0]


def _visible_error(series: Series, *, is_log: bool) -> Any:
    if series.error is None or not np.isfinite(series.y).any():
        return None
    scale = series.y if is_log else np.nanmax(np.abs(series.y))
    error = np.where(np.isfinite(series.error), series.error, np.nan)
    return error if np.any(error > _VISIBLE_ERROR * scale) else None


def _heat_map(axes: Axes, panel: HeatMap) -> None:
    width, height = panel.values.shape
    axes.set(xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5))
    if not np.isfinite(panel.values).any():
        return
    scale = (LogNorm if panel.is_log else Normalize)(*panel.limits or (None, None))
    image = axes.imshow(
        panel.values.T, "viridis", scale, origin="lower", aspect="auto", interpolation="nearest"
    )
    key = axes.figure.colorbar(image, ax=axes, pad=0.02)
    key.ax.spines[:].set_visible(False)
    _axis(key.ax.yaxis, Axis(is_log=panel.is_log))


def _marks(axes: Axes, marks: Marks, panel: Curves | HeatMap) -> Artist:
    look: dict[str, Any] = _MARKS[marks.kind] | {"ls": "", "clip_on": False}
    if marks.kind != "best":
        places = max(panel.values.shape) if isinstance(panel, HeatMap) else len(set(marks.x)) / 2
        look["ms"] = min(look["ms"], max(110 / places, 2))
    if len(marks.y):
        return axes.plot(marks.x, marks.y, **look)[0]
    edge = [1.0 if marks.kind == "infinite" else 0.0] * len(marks.x)
    axes.update_datalim([(x, 1) for x in marks.x], updatey=False)
    axes.autoscale_view(scaley=False)
    return axes.plot(marks.x, edge, transform=axes.get_xaxis_transform(), scaley=False, **look)[0]


def _bars(axes: Axes, panel: Bars) -> None:
    bars, places = panel.bars, range(len(panel.bars))
    colours = [_colour(bar.colour) for bar in bars]
    drawn = axes.barh(places, [bar.value for bar in bars], 0.4, color=colours)
    axes.bar_label(drawn, [bar.text for bar in bars], padding=4)
    for place, bar in enumerate(bars):
        above: dict[str, Any] = {"xytext": (4, 2), "textcoords": "offset points"}
        axes.annotate(_shortened(bar.label), (0, place - 0.2), va="bottom", color=MUTED, **above)
    axes.set_yticks([])
    spare = max(3 - len(bars), 0) / 2
    axes.set_ylim(len(bars) - 0.5 + spare, -0.7 - spare)
    axes.set_xlim(0, 1.25 * max(bar.value for bar in bars) or 1)
    axes.xaxis.set_major_locator(MaxNLocator(4))


def _axis(line: mpl_axis.Axis, axis: Axis) -> None:
    line.set_label_text(_shortened(axis.label))
    if axis.names:
        _name_ticks(line, axis.names)
    elif axis.is_log:
        low, high = sorted(line.get_view_interval())
        if high < 300 * low:
            is_narrow = high < 4 * low
            line.set_major_locator(MaxNLocator(5) if is_narrow else LogLocator(subs=(1, 2, 5)))
        line.set_major_formatter(FuncFormatter(_power))
        line.set_minor_formatter(NullFormatter())
        line.set_tick_params(which="minor", length=0)
    elif axis.is_whole:
        line.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    else:
        line.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _name_ticks(line: mpl_axis.Axis, names: Sequence[str]) -> None:
    labels = [_shortened(name, 14) for name in names]
    most = 44 // (max(map(len, labels)) + 2) if isinstance(line, mpl_axis.XAxis) else 13
    step = math.ceil(len(labels) / most)
    line.set_ticks(range(0, len(labels), step), labels[::step])


def _power(value: float, _position: int | None) -> str:
    if value <= 0 or 1e-3 <= value < 1e5:
        return f"{value:g}"
    digits, exponent = f"{value:.3e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def _legend(axes: Axes, keys: dict[str, Artist], *, is_below: bool) -> None:
    if not keys:
        return
    place: dict[str, Any] = {"loc": "best"}
    if is_below:
        columns = max(56 // (max(len(_shortened(label)) for label in keys) + 5), 1)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
        place |= {"borderaxespad": 4.2, "columnspacing": 1.2, "handletextpad": 0.4}
    legend = axes.legend(list(keys.values()), ["key"] * len(keys), **place)
    # Set afterwards, as matplotlib drops a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), keys, strict=True):
        text.set_text(_shortened(label))
