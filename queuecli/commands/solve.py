"""`queuecli solve`."""

from functools import partial
from pathlib import Path

import click

from queuecli.commands import options
from queuecli.commands.output import emit, emit_report, progress, warn
from queuecli.commands.sources import SpecReader

_EPILOG = """\b
Examples:
  queuecli solve queue.yaml
  queuecli solve queue.yaml --set capacity=50 --measure loss_probability
  queuecli examples cold-start | queuecli solve - --format json
"""


@click.command(epilog=_EPILOG)
@click.argument("source", metavar="SPEC")
@options.settings
@options.measures
@options.solver
@options.output_format
@options.output
def solve(
    source: str,
    settings: tuple[str, ...],
    measures: tuple[str, ...],
    solver: str | None,
    output_format: str | None,
    output: Path | None,
) -> None:
    """Solve a queue and report its measures.

    SPEC is a YAML file, or - for standard input.
    """
    from queuecli.report.data import json_text, result_csv
    from queuecli.result.document import document_of
    from queuecli.result.findings import findings_of
    from queuecli.result.solution import solution_for

    spec = SpecReader(settings).read(source)
    warn(spec.warnings)
    output_format = options.chosen_format(output_format, output)
    is_shown = None
    if output_format == "table" and not measures:
        from queuecli.report.selection import is_summarized

        is_shown = partial(is_summarized, spec)
    with progress(f"solving {spec.name}"):
        findings = findings_of(solution_for(spec, solver, measures), measures or None, is_shown)
    if output_format == "json":
        emit(json_text(document_of(findings)), output)
    elif output_format == "csv":
        emit(result_csv(findings), output)
    else:
        from queuecli.report.listing import listing
        from queuecli.report.summary import summary

        emit_report(partial(listing if measures else summary, findings), output)
    warn(findings.warnings)
