"""Where a report is shown, and the few shapes that reports are made of.

Nothing here cuts a number short: what is too wide goes on to another line.
"""

import shutil
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from queuecli.text import encoding_of, printable

BLOCKS = " ▁▂▃▄▅▆▇█"
GUTTER = 12
"""The width of the labels down the left of a report."""

_GAP = 2
_NARROWEST = 40
_WIDEST_PROSE = 120


@dataclass(frozen=True)
class Screen:
    """By default a file: 80 columns of UTF-8 with no colour."""

    width: int = 80
    encoding: str = "utf-8"
    terminal: Console | None = None

    @classmethod
    def of(cls, stream: TextIO) -> "Screen":
        width = max(shutil.get_terminal_size().columns, _NARROWEST)
        console = Console(file=stream, highlight=False, soft_wrap=True)
        return cls(width, encoding_of(stream), console if console.is_terminal else None)

    @property
    def has_blocks(self) -> bool:
        return self.can_draw(BLOCKS)

    @property
    def prose_width(self) -> int:
        return min(self.width, _WIDEST_PROSE)

    def can_draw(self, characters: str) -> bool:
        return self.safe(characters) == characters

    def sketch(self, lines: list[Text]) -> list[Text]:
        """A picture made of characters, which a screen with real plots leaves out."""
        return lines

    def safe(self, text: str) -> str:
        """As it will be shown, so that its width can be measured."""
        if "±" in text and not "±".encode(self.encoding, "ignore"):
            text = text.replace("±", "+-")
        return printable(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def line(self, text: str = "", style: str = "") -> Text:
        return Text(self.safe(text), style)

    def rendered(self, lines: Iterable[Text]) -> str:
        if self.terminal is None:
            return "".join(f"{line.plain.rstrip()}\n" for line in lines)
        with self.terminal.capture() as capture:
            for line in lines:
                line.rstrip()
                self.terminal.print(line)
        return capture.get()

    def heading(self, name: str, detail: str, joint: str = ": ") -> list[Text]:
        title = self.line(name, "bold")
        together = Text.assemble(title, joint, self.safe(detail))
        if together.cell_len <= self.width:
            return [together]
        return [title, *self.paragraph("", detail, gutter=0)]

    def listing(self, rows: Sequence[tuple[str, str, str]]) -> list[Text]:
        """A line for each name, value and remark."""
        rows = [(self.safe(name), self.safe(value), remarks) for name, value, remarks in rows]
        names = max((cell_len(name) for name, _, _ in rows), default=0)
        values = max((len(value) for _, value, remarks in rows if remarks), default=0)
        return [
            Text.assemble(
                name, " " * (names + 2 - cell_len(name)), value.ljust(values), (remarks, "dim")
            )
            for name, value, remarks in rows
        ]

    def paragraph(self, label: str, text: str, gutter: int = GUTTER) -> list[Text]:
        """Prose beside a label. Its own line breaks are kept."""
        width = max(self.prose_width - gutter, 20)
        rows = [
            row
            for part in text.split("\n")
            for row in textwrap.wrap(
                self.safe(part), width, break_on_hyphens=False, break_long_words=False
            )
        ]
        return self._labelled(label, rows, gutter)

    def items(self, label: str, items: Iterable[str]) -> list[Text]:
        """Short phrases beside a label, none of them broken across lines."""
        rows: list[str] = []
        for item in map(self.safe, items):
            if rows and GUTTER + cell_len(f"{rows[-1]}   {item}") <= self.prose_width:
                rows[-1] += f"   {item}"
            else:
                rows.append(item)
        return self._labelled(label, rows, GUTTER)

    def table(self, rows: Sequence[Sequence[str]], *, fixed: int = 1, group: int = 1) -> list[Text]:
        """The first row heads the columns, and the first column names the rows.

        A row of one cell is a subheading. Where the screen is too narrow the table is continued
        below: its first `fixed` columns are repeated, and the rest move `group` at a time.
        """
        cells = [[self.safe(cell) for cell in row] for row in rows]
        full = [row for row in cells if len(row) > 1]
        widths = [max(map(cell_len, column)) for column in zip(*full, strict=True)]
        parts = [list(range(fixed))]
        for start in range(fixed, len(widths), group):
            columns = range(start, start + group)
            needed = sum(widths[column] + _GAP for column in (*parts[-1], *columns)) - _GAP
            if needed > self.width and len(parts[-1]) > fixed:
                parts.append(list(range(fixed)))
            parts[-1] += columns
        return spaced(self._aligned(cells, widths, part) for part in parts)

    def _aligned(self, rows: list[list[str]], widths: list[int], columns: list[int]) -> list[Text]:
        spare = self.prose_width - sum(widths[column] for column in columns)
        gap = min(max(spare // max(len(columns) - 1, 1), _GAP), 2 * _GAP)
        lines: list[Text] = []
        for row in rows:
            text = row[0]
            if len(row) > 1:
                text += " " * (widths[0] - cell_len(text))
                for column in columns[1:]:
                    text += " " * (gap + widths[column] - cell_len(row[column])) + row[column]
            lines.append(Text(text, "bold" if len(row) == 1 or not lines else ""))
        return lines

    def _labelled(self, label: str, rows: Sequence[str], gutter: int) -> list[Text]:
        label = self.safe(label)
        if rows and label and cell_len(label) >= gutter:
            return [Text(label, "bold"), *self._labelled("", rows, gutter)]
        margins = [label + " " * (gutter - cell_len(label)), *[" " * gutter] * len(rows)]
        return [Text.assemble((margins[index], "bold"), row) for index, row in enumerate(rows)]


def spaced(sections: Iterable[list[Text]]) -> list[Text]:
    """The sections that have anything in them, with a blank line between."""
    return [line for section in sections if section for line in (Text(), *section)][1:]
