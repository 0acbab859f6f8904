"""Computing and printing one result, for `solve` and `simulate`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from queuecli.commands.options import REPORTS
from queuecli.commands.output import emit, emit_report, warn
from queuecli.commands.pictures import emit_page

if TYPE_CHECKING:
    from queuecli.report.plots.panels import Picture
    from queuecli.result.findings import Findings
    from queuecli.result.solution import Solution


def findings_to_show(solution: Solution, measures: Sequence[str], output_format: str) -> Findings:
    """A report computes only what it shows."""
    from queuecli.result.findings import findings_of

    if measures or output_format not in REPORTS:
        return findings_of(solution, measures or None)
    from queuecli.report.selection import is_summarized

    return findings_of(solution, None, partial(is_summarized, solution.spec))


def picture_of(
    findings: Findings, measures: Sequence[str], solver: str | None = None
) -> Callable[[], Picture]:
    """Made only if a page or a plot asks for it, and then once for both."""

    @cache
    def picture() -> Picture:
        from queuecli.report.plots.results import result_picture

        return result_picture(findings, measures, solver)

    return picture


def emit_result(
    findings: Findings, picture: Callable[[], Picture], output_format: str, output: Path | None
) -> None:
    from queuecli.report.data import json_text, result_csv
    from queuecli.result.document import document_of

    if output_format == "json":
        emit(json_text(document_of(findings)), output)
    elif output_format == "csv":
        emit(result_csv(findings), output)
    else:
        from queuecli.report.listing import listing
        from queuecli.report.summary import model_line, summary

        report = partial(summary if findings.is_whole else listing, findings)
        if output_format == "html":
            from queuecli.report.html.page import Page

            spec, model = findings.solution.spec, model_line(findings)
            emit_page(Page(spec.name, model, report, [spec], findings.warnings, picture), output)
        else:
            emit_report(report, output)
    warn(findings.warnings)
