"""Writing a page or a plot, for the commands that have them."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from queuecli.commands.output import emit, progress, save, warn
from queuecli.errors import SpecError

if TYPE_CHECKING:
    from queuecli.report.html.page import Page
    from queuecli.report.plots.panels import Picture


def emit_page(page: Page, output: Path | None) -> None:
    from queuecli.report.html.page import page_text

    with progress("drawing the page"):
        text = page_text(page)
    emit(text, output)


def emit_plot(make: Callable[[], Picture], path: Path | None) -> None:
    if path is None:
        return
    from queuecli.report.plots.render import file_of

    with progress(f"drawing {path}"):
        picture = make()
        if not picture.panels:
            reasons = picture.omissions or ["none of these measures has a picture"]
            raise SpecError(f"nothing to draw: {'; '.join(reasons)}", origin=str(path))
        data, warnings = file_of(picture, path.suffix[1:].lower())
    save(data, path)
    warn([*picture.omissions, *warnings])
