"""The page around a report: its heading, warnings, plots, diagnostics and specs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

import yaml
from rich.text import Text

from queuecli import __version__
from queuecli.report.html.sheet import Sheet, html_of, label_of, text
from queuecli.report.plots import HOW_TO_INSTALL, can_draw
from queuecli.report.plots.panels import Picture
from queuecli.report.screen import Screen
from queuecli.spec import Spec

_DIAGNOSTICS = ("errors", "truncation", "checks", "run", "note")
_NOTHING_FROM_OUTSIDE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    report: Callable[[Screen], list[Text]]
    specs: Sequence[Spec]
    warnings: Sequence[str] = ()
    picture: Callable[[], Picture] | None = None
    """Called only where there is matplotlib to draw it."""
    diagnostics: Sequence[str] = _DIAGNOSTICS
    """The labels of the report's entries that go under the plots."""


def page_text(page: Page) -> str:
    """All in ASCII, so that it is right whatever the encoding of the stream that carries it."""
    style = files(__package__).joinpath("page.css").read_text("ascii")
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FROM_OUTSIDE}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<title>{text(page.title)}</title>\n<link rel="icon" href="data:,">',
        f"<style>\n{style}</style>\n</head>\n<body>",
        *_header(page),
        "<main>",
        *_body(page),
        f"</main>\n<footer>queuecli {__version__}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(parts).encode("ascii", "xmlcharrefreplace").decode()


def _header(page: Page) -> Iterator[str]:
    yield f"<header>\n<h1>{text(page.title)}</h1>"
    if len(page.specs) == 1 and (description := page.specs[0].description):
        yield f"<p>{text(' '.join(description.split()))}</p>"
    if page.subtitle:
        yield f'<p class="quiet">{text(page.subtitle)}</p>'
    yield "</header>"


def _body(page: Page) -> Iterator[str]:
    of_specs = (warning for spec in page.specs for warning in spec.warnings)
    for warning in dict.fromkeys([*of_specs, *page.warnings]):
        yield f'<p class="warning"><strong>warning</strong> {text(warning)}</p>'
    lines = page.report(Sheet())
    results = [line for line in lines if label_of(line) not in page.diagnostics]
    diagnostics = [line for line in lines if label_of(line) in page.diagnostics]
    yield _section("Results", html_of(results))
    yield _section("Plots", "\n".join(_plots(page.picture)) if page.picture else "")
    yield _section("Diagnostics", html_of(diagnostics))
    specs = "\n".join(_spec(spec, is_open=len(page.specs) <= 2) for spec in page.specs)
    yield _section("Spec" if len(page.specs) == 1 else "Specs", specs)


def _section(title: str, html: str) -> str:
    return f"<section>\n<h2>{title}</h2>\n{html}\n</section>" if html else ""


def _plots(make: Callable[[], Picture]) -> Iterator[str]:
    if not can_draw():
        yield f'<p class="quiet">There are none here: {text(HOW_TO_INSTALL)}.</p>'
        return
    from queuecli.report.plots.render import inline_svg

    picture = make()
    figures = "\n".join(
        f'<figure role="img" aria-label="{text(panel.title)}">{inline_svg(panel)}</figure>'
        for panel in picture.panels
    )
    if figures:
        yield f'<div class="plots">\n{figures}\n</div>'
    yield from (f'<p class="quiet">{text(omission)}</p>' for omission in picture.omissions)


class _SpecDumper(yaml.SafeDumper):
    """A spec holds its numbers as the text that was written, which needs no quotes."""

    def represent_text(self, value: str) -> yaml.ScalarNode:
        tag = self.resolve(yaml.ScalarNode, value, (True, False))  # type: ignore[no-untyped-call]
        is_number = tag.endswith((":int", ":float"))
        return self.represent_scalar(tag, value) if is_number else self.represent_str(value)


_SpecDumper.add_representer(str, _SpecDumper.represent_text)


def _spec(spec: Spec, *, is_open: bool) -> str:
    source = yaml.dump(
        spec.as_given,
        Dumper=_SpecDumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
    lines = "\n".join(map(text, source.rstrip().split("\n")))
    summary = f"<summary>{text(spec.origin)}</summary>"
    return f"<details{' open' * is_open}>{summary}<pre>{lines}</pre></details>"
