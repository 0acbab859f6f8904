"""`queuecli fit`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from queuecli.commands import options
from queuecli.commands.output import emit, progress, warn

if TYPE_CHECKING:
    from rich.text import Text

    from queuecli.report.screen import Screen

_MOST_PHASES = 30
_EPILOG = """\b
Examples:
  queuecli fit arrivals requests.csv --column timestamp > queue.yaml
  queuecli fit service requests.csv --column seconds >> queue.yaml
  queuecli solve queue.yaml
"""

_column = click.option(
    "--column", metavar="NAME", help="The column's heading, or its position from 1."
)


@click.group(epilog=_EPILOG)
def fit() -> None:
    """Fit arrivals or service times to a log.

    Prints a section of a spec, and on standard error how it compares with the data.
    """


@fit.command(epilog=_EPILOG)
@click.argument("source", metavar="FILE")
@_column
@click.option("--gaps", is_flag=True, help="The column holds the times between arrivals.")
@click.option(
    "--phases",
    type=click.IntRange(1, _MOST_PHASES),
    metavar="N",
    help="Fit this many phases. Default: as many as the log needs.",
)
@click.option(
    "--spread-ties",
    is_flag=True,
    help="Equal times come from a coarse clock: spread them over its tick, and fit no batches.",
)
@options.output
def arrivals(
    source: str,
    column: str | None,
    gaps: bool,
    phases: int | None,
    spread_ties: bool,
    output: Path | None,
) -> None:
    """Fit an arrival process to timestamps.

    FILE is CSV, TSV or one value to a line, or - for standard input. Timestamps are numbers or ISO
    dates, in any order; equal ones are a batch.
    """
    from queuecli.fit.observations import read_gaps
    from queuecli.fit.sections import arrivals_section, exact_waits, yaml_text
    from queuecli.report.fit import arrivals_summary, arrivals_warnings
    from queuemodels.fitting.arrivals import fit_arrivals
    from queuemodels.fitting.trace import Trace

    with progress(f"reading {source}"):
        log = read_gaps(_path(source), column, are_gaps=gaps)
    warn(log.warnings)
    with progress(f"fitting {source}"):
        trace = Trace(log.values).spread() if spread_ties else Trace(log.values)
        if phases and phases > len(trace.pauses):
            raise click.UsageError(f"{len(trace.pauses)} gaps are too few for --phases {phases}")
        found = fit_arrivals(trace, exact_waits, phases)
    emit(yaml_text("arrivals", arrivals_section(found.process, trace.rate)), output)
    _explain(
        partial(arrivals_summary, trace, found, in_seconds=log.in_seconds, is_chosen=not phases)
    )
    warn(arrivals_warnings(trace, found))


@fit.command(epilog=_EPILOG)
@click.argument("source", metavar="FILE")
@_column
@click.option(
    "--phase-type", is_flag=True, help="Fit only phase-type forms, which several servers need."
)
@click.option(
    "--phases",
    type=click.IntRange(1, _MOST_PHASES),
    metavar="N",
    default=6,
    help="The most phases of a phase-type fit. Default: 6.",
)
@options.output
def service(
    source: str, column: str | None, phase_type: bool, phases: int, output: Path | None
) -> None:
    """Fit a distribution to service times.

    FILE is CSV, TSV or one number to a line, or - for standard input.
    """
    from queuecli.fit.observations import read_service
    from queuecli.fit.sections import service_section, yaml_text
    from queuecli.report.fit import service_summary, service_warnings
    from queuemodels.fitting.service import fit_service

    with progress(f"reading {source}"):
        log = read_service(_path(source), column)
    warn(log.warnings)
    with progress(f"fitting {source}"):
        ranking = fit_service(log.values, phase_type=phase_type, most_phases=phases)
    section = service_section(ranking[0].candidate, float(log.values.mean()))
    emit(yaml_text("service", section), output)
    _explain(partial(service_summary, log.values, ranking))
    warn(service_warnings(log.values, ranking))


def _path(source: str) -> Path | None:
    return None if source == options.STANDARD_STREAM else Path(source)


def _explain(draw: Callable[[Screen], list[Text]]) -> None:
    from queuecli.report.screen import Screen

    if sys.stderr is not None:
        screen = Screen.of(sys.stderr)
        click.echo(screen.rendered(draw(screen)), err=True, nl=False)
