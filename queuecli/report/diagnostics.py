"""The foot of a report: how far its numbers can be trusted."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from queuecli.digits import bound, given
from queuecli.report.outline import Outline
from queuecli.report.screen import Screen
from queuecli.result.findings import Findings
from queuecli.result.notes import relative_error
from queuecli.result.tree import Path, dotted
from queuemodels.results import Estimate

_KINDS = {"bound": "proven", "estimate": "estimated"}
_SIZES = ("block_size", "blocks", "matrices_computed", "matrices_stored")
"""Under `truncation`, but no points at which anything is cut."""


def diagnostics(findings: Findings, outline: Outline, screen: Screen) -> list[Text]:
    if outline.is_simulated:
        return [
            *screen.items("errors", ["± is the half-width of a 99% confidence interval"]),
            *screen.items("run", _run(findings)),
            *notes(findings, screen),
        ]
    return [
        *screen.items("errors", _errors(findings)),
        *screen.items("truncation", _truncation(findings, outline)),
        *screen.items("checks", _checks(findings)),
        *notes(findings, screen),
    ]


def notes(findings: Findings, screen: Screen) -> list[Text]:
    # A line break in a note comes from a class's name.
    remarks = map(screen.safe, findings.remarks)
    return [line for note in remarks for line in screen.paragraph("note", note)]


def _run(findings: Findings) -> Iterator[str]:
    for name in ("customers", "warm_up", "batches", "replications"):
        if count := findings.values.get(("diagnostics", name)):
            yield f"{name} {count:,}"


def _is_mean(path: Path) -> bool:
    return path[-1] == "mean" and path[0] != "diagnostics" and path[-2] != "error"


def _errors(findings: Findings) -> Iterator[str]:
    def stated(name: str) -> list[object]:
        return [leaf for path, leaf in findings.values.items() if path[-2:] == ("error", name)]

    if means := [leaf for path, leaf in findings.values.items() if _is_mean(path)]:
        yield f"means {bound(max(map(relative_error, means)))} (relative)"
    if worst := max(
        (float(np.max(np.asarray(each))) for each in stated("distribution")), default=0
    ):
        yield f"probabilities {bound(worst)}"
    if kinds := [words for kind, words in _KINDS.items() if kind in stated("kind")]:
        yield kinds[-1]  # The weakest claim is the one that holds for all.


def _truncation(findings: Findings, outline: Outline) -> Iterator[str]:
    for variable in outline.variables.values():
        pmf, beyond = variable.entries.get(("pmf",)), variable.entries.get(("beyond",))
        if pmf is not None and isinstance(beyond, Estimate):
            mass = bound(beyond.value) if beyond.value > 0 else "nothing"
            yield f"{dotted(variable.path)} at {len(pmf.values) - 1} ({mass} beyond)"
            break
    for name, value in _table(findings, "truncation").items():
        is_point = value >= 1 and float(value).is_integer()
        if name.rpartition(".")[2] in _SIZES:
            yield f"{name} {given(value)}"
        else:
            yield f"{name} at {given(value)}" if is_point else f"{name} {value:.2g}"


def _checks(findings: Findings) -> Iterator[str]:
    for table in ("residuals", "identities"):
        if misses := _table(findings, table).values():
            yield f"{table} within {bound(max(map(abs, misses)))}"
    if iterations := sum(_table(findings, "iterations").values()):
        yield f"iterations {given(iterations)}"


def _table(findings: Findings, name: str) -> dict[str, float]:
    return {
        dotted(path[2:]): leaf
        for path, leaf in findings.values.items()
        if path[:2] == ("diagnostics", name) and len(path) > 2
    }
