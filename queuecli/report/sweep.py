"""The report of `sweep`: a line for each row, and the answer below them."""

from collections.abc import Iterator

from rich.text import Text

from queuecli.digits import ALL_DIGITS, bound, labels, number
from queuecli.report.screen import Screen, spaced
from queuecli.result.notes import relative_error
from queuecli.sweep.grid import Axis, Value
from queuecli.sweep.outcome import Sweep, alike, example, label, written
from queuecli.sweep.rows import Row
from queuecli.text import counted

_ABSENT = "-"
_MOST_REASONS = 8


def sweep_report(sweep: Sweep, screen: Screen) -> list[Text]:
    spec = sweep.plan.spec
    unit = f" (time unit: {spec.time_unit})" if spec.time_unit else ""
    heading = screen.heading(spec.name, unit, joint="")
    details = [*_reasons(sweep), *_conditions(sweep), *_accuracy(sweep)]
    verdict = [*_answer(sweep), *(("note", note) for note in sweep.notes)]
    prose = (
        [line for title, text in part for line in screen.paragraph(title, text)]
        for part in (details, verdict)
    )
    return spaced([heading, _table(sweep, screen), *prose])


def sweep_cells(sweep: Sweep) -> list[list[str]]:
    """The headings, then each row: its mark, its settings and its measures."""
    names = [_names_of_values(axis) for axis in sweep.plan.grid.axes]
    cells = [["", *sweep.varied, *sweep.measures]]
    for row in sweep.rows:
        settings = (each[value] for each, value in zip(names, row.settings.values(), strict=True))
        found = (row.values.get(path) for path in sweep.measures)
        cells.append([_mark(row, sweep), *settings, *(number(v) if v else _ABSENT for v in found)])
    return cells


def _table(sweep: Sweep, screen: Screen) -> list[Text]:
    cells = sweep_cells(sweep)
    has_marks = any(row[0] for row in cells)
    shown = cells if has_marks else [row[1:] for row in cells]
    lines = screen.table(shown, fixed=len(sweep.varied) + has_marks) if sweep.rows else []
    # A table that is continued has its heading, its rows and a blank line each time.
    for start in range(1, len(lines), len(cells) + 1):
        for line, row in zip(lines[start:], sweep.rows, strict=False):
            line.stylize("bold green" if row is sweep.best else "" if row.qualifies else "dim")
    return lines


def _names_of_values(axis: Axis) -> dict[Value, str]:
    numbers = [value for value in axis.values if isinstance(value, int | float)]
    names = {value: written(value) for value in axis.values}
    names.update(zip(numbers, labels(numbers), strict=True))
    return names


def _mark(row: Row, sweep: Sweep) -> str:
    mark = row.failure or ("best" if row is sweep.best else "fails" if row.unmet else "")
    return f"{mark}?" if row.borderline else mark


def _reasons(sweep: Sweep) -> Iterator[tuple[str, str]]:
    groups = alike((row.error, row) for row in sweep.rows if row.error)
    for reason, rows in groups[:_MOST_REASONS]:
        yield str(rows[0].failure), f"{example(rows)}: {reason}"
    if len(groups) > _MOST_REASONS:
        more = counted(len(groups) - _MOST_REASONS, "more reason")
        yield "", f"and {more}; JSON and CSV have that of each row"


def _conditions(sweep: Sweep) -> Iterator[tuple[str, str]]:
    for condition in sweep.plan.conditions:
        if missed := sum(condition in row.unmet for row in sweep.rows):
            yield "fails", f"{condition} does not hold in {counted(missed, 'row')}"


def _accuracy(sweep: Sweep) -> Iterator[tuple[str, str]]:
    found = [each for row in sweep.rows for each in row.values.values() if each.error]
    if found:
        absolute = bound(max(each.error for each in found))
        relative = bound(max(map(relative_error, found)))
        yield "errors", f"before rounding, at most {absolute} (absolute) and {relative} (relative)"


def _answer(sweep: Sweep) -> Iterator[tuple[str, str]]:
    plan, best = sweep.plan, sweep.best
    if plan.objective and best is None:
        yield "best", "none"
    elif best:
        where = f" where {' and '.join(map(str, plan.conditions))}" if plan.conditions else ""
        yield "best", f"{label(best)} has {plan.objective}{where}"
        for path in dict.fromkeys(plan.deciding):
            if found := best.values.get(path):
                yield "", f"{path} = {number(found, ALL_DIGITS)}"
