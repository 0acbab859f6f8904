"""Computing and printing one result, for `solve` and `simulate`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from queuecli.commands.output import emit, emit_report, warn

if TYPE_CHECKING:
    from queuecli.result.findings import Findings
    from queuecli.result.solution import Solution


def findings_to_show(solution: Solution, measures: Sequence[str], output_format: str) -> Findings:
    """A report computes only what it shows."""
    from queuecli.result.findings import findings_of

    if measures or output_format != "table":
        return findings_of(solution, measures or None)
    from queuecli.report.selection import is_summarized

    return findings_of(solution, None, partial(is_summarized, solution.spec))


def emit_result(findings: Findings, output_format: str, output: Path | None) -> None:
    from queuecli.report.data import json_text, result_csv
    from queuecli.result.document import document_of

    if output_format == "json":
        emit(json_text(document_of(findings)), output)
    elif output_format == "csv":
        emit(result_csv(findings), output)
    else:
        from queuecli.report.listing import listing
        from queuecli.report.summary import summary

        emit_report(partial(summary if findings.is_whole else listing, findings), output)
    warn(findings.warnings)
