"""JSON and CSV, with every digit."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from queuecli.result.differences import Comparison, Difference
from queuecli.result.document import document_of, plain
from queuecli.result.findings import Findings
from queuecli.result.tree import Path, dotted, elements
from queuecli.result.verdicts import CheckedSpec, Verdict, tally
from queuecli.text import spreadsheet_text
from queuemodels.results import Estimate, Estimates

Row = Sequence[str | float | None]

_CHECK_COLUMNS = (
    *("spec", "line", "measure", "set", "outcome", "value", "error"),
    *("equals", "within", "at_most", "at_least", "reason", "source"),
)


def json_text(document: Any) -> str:
    return _json(document, "") + "\n"


def _json(node: Any, indent: str) -> str:
    """Indented, but with a list of numbers on one line, so that a pmf does not bury the rest."""
    inner = indent + "  "
    if isinstance(node, dict) and node:
        items = (f"{inner}{json.dumps(key)}: {_json(each, inner)}" for key, each in node.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(node, list) and node and isinstance(node[0], dict | list | str):
        return "[\n" + ",\n".join(inner + _json(each, inner) for each in node) + f"\n{indent}]"
    return json.dumps(node, allow_nan=False)


def csv_text(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def result_csv(findings: Findings) -> str:
    """A row for each single value, with its error beside it."""
    pieces = [csv_text([("measure", "value", "error")])]
    for place, leaf in (findings.values | findings.axes).items():
        if findings.is_whole and place[0] == "errors":
            continue
        if isinstance(leaf, Estimates) and np.ndim(leaf.error) == 0:
            pieces += _array_csv(place, leaf)
        else:
            rows = ((dotted(path), *_with_error(value)) for path, value in elements(place, leaf))
            pieces.append(csv_text(rows))
    return "".join(pieces)


def _array_csv(place: Path, array: Estimates) -> Iterator[str]:
    """A pmf may have millions of rows, so its name is quoted and its error written only once."""
    name, _, closing_quote = csv_text([[dotted((*place, 0))]]).rstrip("\n").rpartition("0")
    ending = f",{float(array.error)!r}\n"
    for outer in np.ndindex(array.values.shape[:-1]):
        start = name + "".join(f"{index}." for index in outer)
        values = enumerate(array.values[outer].astype(float).tolist())
        yield "".join(f"{start}{index}{closing_quote},{value!r}{ending}" for index, value in values)


def _with_error(value: Any) -> Row:
    return (
        (float(value.value), float(value.error)) if isinstance(value, Estimate) else (value, None)
    )


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    return {
        "results": [document_of(findings) for findings in comparison.results],
        "differences": [
            {dotted(path): _difference_entry(each) for path, each in differences.items()}
            for differences in comparison.differences
        ],
    }


def _difference_entry(difference: Difference) -> dict[str, Any]:
    relative = {} if difference.relative is None else {"relative": plain(difference.relative)}
    return {
        "absolute": plain(difference.absolute),
        **relative,
        "error": plain(difference.absolute.error),
    }


def comparison_rows(comparison: Comparison) -> Iterator[Row]:
    first, *others = _distinct([findings.solution.spec.name for findings in comparison.results])
    headings = ["measure", first, f"{first} error"]
    for name in others:
        headings += [name, f"{name} error", f"{name} difference", f"{name} relative difference"]
    yield headings
    for path in comparison.paths:
        row = [dotted(path), *_with_error(comparison.numbers[0].get(path))]
        for numbers, differences in zip(
            comparison.numbers[1:], comparison.differences, strict=True
        ):
            change = differences.get(path)
            parts = (change.absolute, change.relative) if change else (None, None)
            row += [*_with_error(numbers.get(path)), *(_with_error(part)[0] for part in parts)]
        yield row


def _distinct(names: list[str]) -> list[str]:
    return [
        f"{name} ({number})" if names.count(name) > 1 else name
        for number, name in enumerate(names, start=1)
    ]


def check_document(checked: Sequence[CheckedSpec]) -> dict[str, Any]:
    entries = [_verdict_entry(spec, verdict) for spec in checked for verdict in spec.verdicts]
    return {
        "specs": len(checked),
        **tally(checked),
        "expectations": [{key: plain(each) for key, each in entry.items()} for entry in entries],
    }


def check_rows(checked: Sequence[CheckedSpec]) -> Iterator[Row]:
    yield _CHECK_COLUMNS
    for spec in checked:
        for verdict in spec.verdicts:
            entry = _verdict_entry(spec, verdict) | {"set": verdict.settings}
            yield [entry.get(column) for column in _CHECK_COLUMNS]


def _verdict_entry(spec: CheckedSpec, verdict: Verdict) -> dict[str, Any]:
    known: dict[str, Any] = {"spec": spec.source, "outcome": verdict.outcome}
    known["reason"] = verdict.reason or None
    known["value"], known["error"] = _with_error(verdict.value)
    if expectation := verdict.expectation:
        known = {key: getattr(expectation, key, None) for key in _CHECK_COLUMNS} | known
        known["set"] = dict(expectation.set) or None
    return {key: known[key] for key in _CHECK_COLUMNS if known.get(key) is not None}
