"""The list of bundled specs."""

from pathlib import Path

import yaml
from rich.text import Text

from queuecli.report.screen import Screen, spaced


def catalogue(specs: dict[str, Path], screen: Screen) -> list[Text]:
    folders: dict[Path, dict[str, str]] = {}
    for name, path in specs.items():
        folders.setdefault(path.parent, {})[name] = _title(path)
    sections = [_section(titles, screen) for titles in folders.values()]
    return spaced([*sections, [Text("To solve one: queuecli examples NAME | queuecli solve -")]])


def _section(titles: dict[str, str], screen: Screen) -> list[Text]:
    gutter = min(max(map(len, titles)) + 2, screen.width // 2)
    return [
        line for name, title in titles.items() for line in screen.paragraph(name, title, gutter)
    ]


def _title(path: Path) -> str:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return str(yaml.load(path.read_bytes(), loader).get("name", path.stem))
