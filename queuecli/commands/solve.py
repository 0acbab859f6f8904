"""`queuecli solve`."""

from pathlib import Path

import click

from queuecli.commands import options
from queuecli.commands.output import progress, warn
from queuecli.commands.pictures import emit_plot
from queuecli.commands.results import emit_result, findings_to_show, picture_of
from queuecli.commands.sources import SpecReader

_EPILOG = """\b
Common measures (--format csv lists them all):
  waiting_time.mean    sojourn_time.quantiles.p99    wait_probability
  in_queue.mean        in_system.pmf.0               loss_probability

\b
Examples:
  queuecli solve queue.yaml
  queuecli solve queue.yaml --set capacity=50 --measure loss_probability
  queuecli solve queue.yaml --plot queue.png --output queue.html
  queuecli examples cold-start | queuecli solve - --format json
"""


@click.command(epilog=_EPILOG)
@click.argument("source", metavar="SPEC")
@options.settings
@options.measures
@options.solver
@options.output_format
@options.output
@options.plot
def solve(
    source: str,
    settings: tuple[str, ...],
    measures: tuple[str, ...],
    solver: str | None,
    output_format: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Solve a queue and report its measures.

    SPEC is a YAML file, or - for standard input.
    """
    from queuecli.result.solution import solution_for

    spec = SpecReader(settings).read(source)
    warn(spec.warnings)
    output_format = options.chosen_format(output_format, output)
    with progress(f"solving {spec.name}"):
        findings = findings_to_show(solution_for(spec, solver, measures), measures, output_format)
    picture = picture_of(findings, measures, solver)
    emit_result(findings, picture, output_format, output)
    emit_plot(picture, plot)
