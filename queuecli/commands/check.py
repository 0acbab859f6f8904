"""`queuecli check`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from queuecli import dispatch
from queuecli.commands import options
from queuecli.commands.output import emit, emit_report, progress, warn
from queuecli.commands.pictures import emit_page
from queuecli.commands.sources import SpecReader
from queuecli.commands.status import Status
from queuecli.errors import SpecError

if TYPE_CHECKING:
    from queuecli.result.verdicts import CheckedSpec
    from queuecli.spec import Spec

_SUFFIXES = (".yaml", ".yml")
_STATUS_BY_GRAVITY = {
    "invalid": Status.BAD_INPUT,
    "unsolvable": Status.UNSOLVABLE,
    "failed": Status.FAILED,
}
_EPILOG = """\b
A spec states what it expects like this:
  expect:
    - {measure: waiting_time.quantiles.p99, at_most: 2}
    - {measure: in_system.mean, equals: 4, within: 1e-6}

\b
Examples:
  queuecli check queue.yaml --verbose
  queuecli check specs/
"""


@click.command(epilog=_EPILOG)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.settings
@options.solver
@click.option("-v", "--verbose", is_flag=True, help="List the expectations that hold, too.")
@options.output_format
@options.output
@click.pass_context
def check(
    ctx: click.Context,
    paths: tuple[str, ...],
    settings: tuple[str, ...],
    solver: str | None,
    verbose: bool,
    output_format: str | None,
    output: Path | None,
) -> None:
    """Run the `expect` lists of specs.

    Each PATH is a spec, a folder to search for .yaml and .yml files, or - for standard input.
    """
    from queuecli.report.data import check_document, check_rows, csv_text, json_text
    from queuecli.result.verdicts import checked_spec

    if solver is not None:
        dispatch.backend(solver)  # A wrong name is one error, not one for each spec.
    sources = dict.fromkeys(source for path in paths for source in _specs_at(path))
    reader = SpecReader(settings)
    output_format = options.chosen_format(output_format, output)
    checked, specs = [], []

    def read(source: str) -> Spec:
        specs.append(reader.read(source))
        return specs[-1]

    for number, source in enumerate(sources, start=1):
        with progress(f"checking {number} of {len(sources)}: {source}"):
            checked.append(checked_spec(source, partial(read, source), solver))
        warn(checked[-1].warnings)
    if output_format == "json":
        emit(json_text(check_document(checked)), output)
    elif output_format == "csv":
        emit(csv_text(check_rows(checked)), output)
    elif output_format == "html":
        _emit_page(checked, specs, verbose, output)
    else:
        from queuecli.report.checklist import checklist

        emit_report(partial(checklist, checked, verbose=verbose), output)
    ctx.exit(_status(checked))


def _emit_page(
    checked: Sequence[CheckedSpec], specs: Sequence[Spec], verbose: bool, output: Path | None
) -> None:
    from queuecli.report.checklist import score
    from queuecli.report.html.checks import check_tables
    from queuecli.report.html.page import Page
    from queuecli.text import counted

    title = f"Check of {counted(len(checked), 'spec')}"
    report = partial(check_tables, checked, verbose=verbose)
    warnings = [warning for spec in checked for warning in spec.warnings]
    emit_page(Page(title, score(checked), report, specs, warnings), output)


def _specs_at(path: str) -> list[str]:
    folder = Path(path)
    if path == options.STANDARD_STREAM or not folder.is_dir():
        return [path]
    found = [
        str(file)
        for file in sorted(folder.rglob("*"))
        if file.suffix.lower() in _SUFFIXES
        and not file.is_dir()
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    ]
    if not found:
        raise SpecError("the folder holds no .yaml or .yml file", origin=path)
    return found


def _status(checked: Iterable[CheckedSpec]) -> Status:
    outcomes = {verdict.outcome for spec in checked for verdict in spec.verdicts}
    gravest = (status for outcome, status in _STATUS_BY_GRAVITY.items() if outcome in outcomes)
    return next(gravest, Status.DONE)
