"""`queuecli simulate`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from queuecli.commands import options
from queuecli.commands.output import emit, emit_report, progress, warn
from queuecli.commands.pictures import emit_page
from queuecli.commands.results import emit_result, findings_to_show, picture_of
from queuecli.commands.sources import SpecReader
from queuecli.commands.status import Status
from queuemodels.errors import UnsolvableError

if TYPE_CHECKING:
    from queuecli.result.verification import Verification

_EPILOG = """\b
Examples:
  queuecli simulate queue.yaml
  queuecli simulate queue.yaml --set servers=3 --customers 1e7 -m waiting_time
  queuecli simulate queue.yaml --verify
"""


@click.command(epilog=_EPILOG)
@click.argument("source", metavar="SPEC")
@click.option(
    "--customers",
    type=float,
    metavar="N",
    help="The length of the run. Four times as many halve the errors. Default: 1e6.",
)
@click.option("--seed", type=int, metavar="N", help="The same seed gives the same run. Default: 0.")
@click.option(
    "--verify", is_flag=True, help="Show the exact values too, and exit 1 if they disagree."
)
@options.settings
@options.measures
@options.output_format
@options.output
@click.pass_context
def simulate(
    ctx: click.Context,
    source: str,
    customers: float | None,
    seed: int | None,
    verify: bool,
    settings: tuple[str, ...],
    measures: tuple[str, ...],
    output_format: str | None,
    output: Path | None,
) -> None:
    """Simulate a queue, with 99% confidence intervals.

    SPEC is a YAML file, or - for standard input.
    """
    from queuecli.result.simulation import run_of, simulation_for

    run = run_of(customers, seed)
    spec = SpecReader(settings).read(source)
    warn(spec.warnings)
    output_format = options.chosen_format(output_format, output)
    if verify:
        from queuecli.result.verification import verification_of

        with progress(f"verifying {spec.name}"):
            verification = verification_of(spec, run, measures)
        _emit_verification(verification, output_format, output)
        if verification.is_undecided:
            raise UnsolvableError("the run is too short to verify against; raise --customers")
        ctx.exit(Status.FAILED if verification.count("disagrees") else Status.DONE)
    with progress(f"simulating {spec.name}"):
        findings = findings_to_show(simulation_for(spec, run, measures), measures, output_format)
    emit_result(findings, picture_of(findings, measures), output_format, output)


def _emit_verification(verification: Verification, output_format: str, output: Path | None) -> None:
    from queuecli.report.data import csv_text, json_text
    from queuecli.report.verification import (
        verification_document,
        verification_report,
        verification_rows,
    )

    if output_format == "json":
        emit(json_text(verification_document(verification)), output)
    elif output_format == "csv":
        emit(csv_text(verification_rows(verification)), output)
    elif output_format == "html":
        from queuecli.report.html.page import Page

        spec, report = verification.exact.spec, partial(verification_report, verification)
        subtitle = "Exact and simulated values, side by side"
        emit_page(Page(spec.name, subtitle, report, [spec], verification.warnings), output)
    else:
        emit_report(partial(verification_report, verification), output)
    warn(verification.warnings)
