"""`queuecli compare`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from queuecli.commands import options
from queuecli.commands.output import emit, emit_report, progress, warn
from queuecli.commands.pictures import emit_page, emit_plot
from queuecli.commands.sources import SpecReader
from queuecli.dispatch import BACKENDS

if TYPE_CHECKING:
    from queuecli.report.plots.panels import Picture
    from queuecli.result.differences import Comparison

_EPILOG = """\b
Examples:
  queuecli compare now.yaml planned.yaml
  queuecli compare a.yaml b.yaml c.yaml --measure sojourn_time.mean
"""


@click.command(epilog=_EPILOG)
@click.argument("sources", metavar="SPEC SPEC...", nargs=-1)
@options.settings
@options.measures
@click.option(
    "--solver",
    "solvers",
    metavar="NAME",
    multiple=True,
    help=f"Use this backend ({', '.join(BACKENDS)}): once for all the specs, or once for each.",
)
@options.output_format
@options.output
@options.plot
def compare(
    sources: tuple[str, ...],
    settings: tuple[str, ...],
    measures: tuple[str, ...],
    solvers: tuple[str, ...],
    output_format: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Put queues side by side, with their differences.

    Each SPEC is a YAML file, or - for standard input. Differences are from the first, and --set
    applies to all.
    """
    if len(sources) < 2:
        raise click.UsageError("it takes two or more specs to compare")
    if len(solvers) not in (0, 1, len(sources)):
        raise click.UsageError(f"give --solver once, or once for each of the {len(sources)} specs")

    from queuecli.report.selection import is_compared
    from queuecli.result.differences import comparison_of
    from queuecli.result.findings import findings_of
    from queuecli.result.solution import solution_for

    specs = list(map(SpecReader(settings).read, sources))
    warn(warning for spec in specs for warning in spec.warnings)
    output_format = options.chosen_format(output_format, output)
    is_overview = output_format in options.REPORTS and not measures
    results = []
    forced = [solvers[index % len(solvers)] if solvers else None for index in range(len(specs))]
    for spec, solver in zip(specs, forced, strict=True):
        is_shown = partial(is_compared, spec) if is_overview else None
        with progress(f"solving {spec.name}"):
            solution = solution_for(spec, solver, measures)
            results.append(findings_of(solution, measures or None, is_shown))
    comparison = comparison_of(results)

    @cache
    def picture() -> Picture:
        from queuecli.report.plots.results import comparison_picture

        return comparison_picture(results, measures, forced)

    _emit_comparison(comparison, picture, output_format, output)
    emit_plot(picture, plot)


def _emit_comparison(
    comparison: Comparison, picture: Callable[[], Picture], output_format: str, output: Path | None
) -> None:
    from queuecli.report.data import comparison_document, comparison_rows, csv_text, json_text

    if output_format == "json":
        emit(json_text(comparison_document(comparison)), output)
    elif output_format == "csv":
        emit(csv_text(comparison_rows(comparison)), output)
    elif output_format == "html":
        from queuecli.report.comparison import side_by_side
        from queuecli.report.html.page import Page
        from queuecli.report.plots.results import comparison_title

        title, report = comparison_title(comparison.results), partial(side_by_side, comparison)
        specs = [findings.solution.spec for findings in comparison.results]
        emit_page(Page(title, "", report, specs, comparison.warnings, picture), output)
    else:
        from queuecli.report.comparison import side_by_side

        emit_report(partial(side_by_side, comparison), output)
    warn(comparison.warnings)
