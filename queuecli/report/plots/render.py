"""A picture as the bytes of a file, or its panels as SVG for a page. No screen is involved."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from queuecli.report.plots.draw import draw, wrapped
from queuecli.report.plots.panels import Bars, Panel, Picture
from queuecli.report.plots.style import GRID, INK, MUTED, PANEL_INCHES, PAPER, SETTINGS

_UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}
"""The same result gives the same file."""
_PAGE_COLOURS = {PAPER: "--paper", INK: "--ink", MUTED: "--muted", GRID: "--rule"}
_BAR_INCHES = 0.4
_LEGEND_INCHES = 0.5
_NO_GLYPH = r"Glyph \d+ .*missing from|Matplotlib currently does not support"


def file_of(picture: Picture, file_format: str) -> tuple[bytes, list[str]]:
    """The file, and any warning about it."""
    with _styled() as caught:
        data = _saved(_figure(picture), file_format)
    lacks_glyphs = any(re.match(_NO_GLYPH, str(each.message)) for each in caught)
    if lacks_glyphs and file_format != "svg":
        return data, ["the plot's font lacks some characters of a name; an SVG file keeps them"]
    return data, []


def inline_svg(panel: Panel) -> str:
    """With the page's own colours for text and lines, so that it follows light and dark."""
    with _styled():
        figure = Figure((PANEL_INCHES[0], _height(panel)), layout="constrained")
        draw(figure.add_subplot(), panel)
        svg = _saved(figure, "svg", transparent=True).decode()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return re.sub(r"<[^>]*>", _page_tag, svg)


def _page_tag(match: re.Match[str]) -> str:
    """Groups lose their ids, which the page's other panels would repeat."""
    tag = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", match[0])
    for colour, name in _PAGE_COLOURS.items():
        tag = tag.replace(f": {colour}", f": var({name})")
    return tag


@contextmanager
def _styled() -> Iterator[list[warnings.WarningMessage]]:
    """Neither the user's matplotlibrc nor matplotlib's remarks on layout get through."""
    with style.context(["default", SETTINGS]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield caught


def _height(panel: Panel) -> float:
    if isinstance(panel, Bars):
        return _BAR_INCHES * (max(len(panel.bars), 3) + 2)
    return PANEL_INCHES[1] + _LEGEND_INCHES * bool(panel.marks)


def _figure(picture: Picture) -> Figure:
    count = len(picture.panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    zoom = 1.35 if count == 1 else 1
    width = columns * PANEL_INCHES[0] * zoom
    title = wrapped(picture.title, int(width * 8))
    subtitle = wrapped(picture.subtitle, int(width * 13))
    title_height = 0.18 + 0.26 * len(title.splitlines())
    head = title_height + 0.18 * len(subtitle.splitlines())
    height = head + rows * max(map(_height, picture.panels)) * math.sqrt(zoom)
    figure = Figure((width, height))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - head / height))
    left = 0.14 / width
    figure.text(left, 1 - 0.14 / height, title, size=13, weight="bold", va="top")
    figure.text(left, 1 - title_height / height, subtitle, color=MUTED, va="top")
    grid = figure.add_gridspec(rows, columns)
    for index, panel in enumerate(picture.panels):
        draw(figure.add_subplot(grid[divmod(index, columns)]), panel)
    return figure


def _saved(figure: Figure, file_format: str, *, transparent: bool = False) -> bytes:
    file = io.BytesIO()
    metadata = _UNDATED[file_format]
    figure.savefig(file, format=file_format, metadata=metadata, transparent=transparent)
    return file.getvalue()
