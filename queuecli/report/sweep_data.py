"""A sweep as JSON and as CSV, with every digit."""

from collections.abc import Iterator
from typing import Any

from queuecli.report import data
from queuecli.result.document import plain
from queuecli.sweep.outcome import Sweep
from queuecli.sweep.rows import Row


def sweep_document(sweep: Sweep) -> dict[str, Any]:
    return {
        "rows": [_entry(row, sweep) for row in sweep.rows],
        "best": _entry(sweep.best, sweep) if sweep.best else None,
        "complete": sweep.is_complete,
        "notes": sweep.notes,
    }


def _entry(row: Row, sweep: Sweep) -> dict[str, Any]:
    entry: dict[str, Any] = dict(row.settings)
    if row.failure:
        entry["error"] = row.error
    else:
        entry |= {path: plain(found) for path, found in row.values.items()}
        entry["errors"] = {path: plain(found.error) for path, found in row.values.items()}
    if sweep.plan.conditions:
        entry["qualifies"] = row.qualifies
    if row.notes:
        entry["notes"] = list(row.notes)
    return entry


def sweep_rows(sweep: Sweep) -> Iterator[data.Row]:
    errors = [f"{path} error" for path in sweep.measures]
    yield [*sweep.varied, *sweep.measures, *errors, "qualifies", "best", "error", "notes"]
    for row in sweep.rows:
        found = [row.values.get(path) for path in sweep.measures]
        yield [
            *row.settings.values(),
            *(each.value if each else None for each in found),
            *(each.error if each else None for each in found),
            *(str(flag).lower() for flag in (row.qualifies, row is sweep.best)),
            row.error,
            "; ".join(row.notes),
        ]
