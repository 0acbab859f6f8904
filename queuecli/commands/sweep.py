"""`queuecli sweep`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from queuecli.commands import options
from queuecli.commands.output import complain, emit, emit_report, progress, warn
from queuecli.commands.pictures import emit_page, emit_plot
from queuecli.commands.sources import SpecReader
from queuecli.commands.status import Status

if TYPE_CHECKING:
    from queuecli.report.plots.panels import Picture
    from queuecli.sweep.outcome import Sweep

_MOST_JOBS = 256
_EPILOG = """\b
Examples:
  queuecli sweep queue.yaml --vary arrivals.rate=10:45:5 -m sojourn_time.mean
  queuecli sweep queue.yaml --vary servers=1:10 --minimize servers \\
      --where 'sojourn_time.quantiles.p99 < 2'
  queuecli sweep queue.yaml --vary servers=1:3 --vary capacity=5,10,20
"""


@click.command(epilog=_EPILOG)
@click.argument("source", metavar="SPEC")
@click.option(
    "--vary",
    metavar="NAME=VALUES",
    multiple=True,
    required=True,
    help="A parameter or a dotted path into the spec, and its values: 1,2,5 or FROM:TO[:STEP], "
    "both ends included. Repeatable.",
)
@options.measures
@click.option(
    "--where",
    metavar="'PATH <= X'",
    multiple=True,
    help="What a row must meet to be the best; also <, >, >=, == and !=. Repeatable.",
)
@click.option(
    "--minimize",
    metavar="PATH",
    multiple=True,
    help="Find the row with the least of this measure, parameter or varied path.",
)
@click.option("--maximize", metavar="PATH", multiple=True, help="Or the row with the greatest.")
@options.settings
@options.solver
@click.option(
    "-j",
    "--jobs",
    metavar="N",
    type=click.IntRange(1, _MOST_JOBS),
    help="Solve on this many local processes. Default: 1.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
@options.output_format
@options.output
@options.plot
@click.pass_context
def sweep(
    ctx: click.Context,
    source: str,
    vary: tuple[str, ...],
    measures: tuple[str, ...],
    where: tuple[str, ...],
    minimize: tuple[str, ...],
    maximize: tuple[str, ...],
    settings: tuple[str, ...],
    solver: str | None,
    jobs: int | None,
    scheduler: str | None,
    output_format: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Solve a queue for many values, and find the best.

    SPEC is a YAML file, or - for standard input. There is a row for each combination of the
    values. Ctrl-C prints the rows so far.
    """
    if len(minimize) + len(maximize) > 1:
        raise click.UsageError("give one --minimize or --maximize, and limit the rest with --where")
    if jobs is not None and scheduler is not None:
        raise click.UsageError("give --jobs or --scheduler; a cluster has its own workers")

    from queuecli.sweep.goals import Objective
    from queuecli.sweep.plan import plan_of
    from queuecli.sweep.running import run

    spec = SpecReader(settings).read(source)
    objective = next((Objective(path, bool(maximize)) for path in minimize + maximize), None)
    plan = plan_of(spec, vary, measures, where, objective, solver)
    warn(spec.warnings)
    with progress(f"sweeping {spec.name}"):
        outcome = run(plan, jobs or 1, scheduler)
    # With nothing to show, an earlier --output is worth more than an empty one.
    if outcome.rows:
        _emit_sweep(outcome, options.chosen_format(output_format, output), output)
    if any(row.values for row in outcome.rows):
        emit_plot(partial(_picture, outcome), plot)
    elif plot is not None:
        warn([f"{plot} is not written, as no row has a value to draw"])
    if outcome.breakdown:
        complain(outcome.breakdown)
    ctx.exit(_status(outcome))


def _emit_sweep(outcome: Sweep, output_format: str, output: Path | None) -> None:
    from queuecli.report.data import csv_text, json_text
    from queuecli.report.sweep_data import sweep_document, sweep_rows

    if output_format == "json":
        emit(json_text(sweep_document(outcome)), output)
    elif output_format == "csv":
        emit(csv_text(sweep_rows(outcome)), output)
    elif output_format == "html":
        _emit_page(outcome, output)
    else:
        from queuecli.report.sweep import sweep_report

        emit_report(partial(sweep_report, outcome), output)
    are_notes_in_view = output_format == "table" and output is None
    warn([*outcome.warnings, *([] if are_notes_in_view else outcome.notes)])


def _emit_page(outcome: Sweep, output: Path | None) -> None:
    from queuecli.report.html.page import Page
    from queuecli.report.plots.sweep import sweep_line
    from queuecli.report.sweep import sweep_report

    spec, report = outcome.plan.spec, partial(sweep_report, outcome)
    unit = f" (time unit: {spec.time_unit})" if spec.time_unit else ""
    subtitle, picture = sweep_line(outcome) + unit, partial(_picture, outcome)
    # A sweep's notes qualify its answer, so they stay beside it.
    page = Page(spec.name, subtitle, report, [spec], outcome.warnings, picture, ["errors"])
    emit_page(page, output)


def _picture(outcome: Sweep) -> Picture:
    from queuecli.report.plots.sweep import sweep_picture

    return sweep_picture(outcome)


def _status(outcome: Sweep) -> Status:
    if outcome.interrupted:
        return Status.INTERRUPTED
    if outcome.breakdown or all(row.failure for row in outcome.rows):
        return Status.UNSOLVABLE
    return Status.DONE
