"""A screen whose tables and paragraphs are HTML, so that each report is written only once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby

from rich.text import Text

from queuecli.report.screen import GUTTER, Screen
from queuecli.text import printable

_VERDICTS = {
    **dict.fromkeys(("ok", "passed"), "good"),
    **dict.fromkeys(("FAIL", "failed", "invalid", "unsolvable"), "bad"),
}
_SWEEP_MARKS = {"best": "best"} | dict.fromkeys(
    ("fails", "unstable", "invalid", "unsolved"), "quiet"
)
_LONGEST_NUMBER = 28


def text(words: str) -> str:
    """The one way from words to markup."""
    return escape(printable(words))


class Markup(Text):
    """A line of a report that is already HTML. One with a `label` is an entry of a list."""

    def __init__(self, html: str, label: str | None = None) -> None:
        super().__init__(" ")
        self.html, self.label = html, label


@dataclass(frozen=True)
class Sheet(Screen):
    width: int = 120

    def can_draw(self, characters: str) -> bool:
        return False

    def sketch(self, lines: list[Text]) -> list[Text]:
        return []

    def heading(self, name: str, detail: str, joint: str = ": ") -> list[Text]:
        """The page has its own."""
        return []

    def paragraph(self, label: str, text: str, gutter: int = GUTTER) -> list[Text]:
        return [Markup(_prose(text), label)] if text else []

    def items(self, label: str, items: Iterable[str]) -> list[Text]:
        phrases = " ".join(f'<span class="item">{text(item)}</span>' for item in items)
        return [Markup(phrases, label)] if phrases else []

    def listing(self, rows: Sequence[tuple[str, str, str]]) -> list[Text]:
        cells = [[name, value, remarks.strip()] for name, value, remarks in rows]
        return self.table([["measure", "value", ""], *cells]) if rows else []

    def table(self, rows: Sequence[Sequence[str]], *, fixed: int = 1, group: int = 1) -> list[Text]:
        head, *body = rows
        headings = "".join(f'<th scope="col">{_breakable(cell)}</th>' for cell in head)
        lines = "\n".join(_row(row, len(head)) for row in body)
        table = f"<table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{lines}\n</tbody></table>"
        return [Markup(f'<div class="scroll" tabindex="0">{table}</div>')]


def html_of(lines: Iterable[Text]) -> str:
    """A blank line ends a list."""
    parts = []
    for is_entry, run in groupby(lines, lambda line: label_of(line) is not None):
        html = "\n".join(_line(line) for line in run if line.plain)
        parts.append(f"<dl>\n{html}\n</dl>" if is_entry else html)
    return "\n".join(filter(None, parts))


def label_of(line: Text) -> str | None:
    return line.label if isinstance(line, Markup) else None


def _line(line: Text) -> str:
    if not isinstance(line, Markup):
        words = text(line.plain)
        return f"<p><strong>{words}</strong></p>" if line.style == "bold" else f"<p>{words}</p>"
    return line.html if line.label is None else f"<dt>{text(line.label)}</dt><dd>{line.html}</dd>"


def _breakable(heading: str) -> str:
    """A dotted path may wrap, so that it makes its column no wider than it must."""
    return re.sub(r"\.(?=[a-z])", ".<wbr>", text(heading.strip()))


def _prose(words: str) -> str:
    return "<br>".join(map(text, words.split("\n")))


def _row(row: Sequence[str], columns: int) -> str:
    name, *cells = row
    if not cells and columns > 1:
        return f'<tr class="part"><th colspan="{columns}">{text(name)}</th></tr>'
    indent = ' class="inner"' if name.startswith(" ") else ""
    heading = f'<th scope="row"{indent}>{text(name.strip())}</th>'
    kind = _SWEEP_MARKS.get(name.rstrip("?"))
    start = f'<tr class="{kind}">' if kind else "<tr>"
    return f"{start}{heading}{''.join(map(_cell, cells))}</tr>"


def _cell(cell: str) -> str:
    kind = "prose" if len(cell) > _LONGEST_NUMBER else _VERDICTS.get(cell.rstrip("*"))
    return f'<td class="{kind}">{_prose(cell)}</td>' if kind else f"<td>{text(cell)}</td>"
