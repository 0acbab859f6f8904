"""The report of `compare`."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from rich.text import Text

from queuecli.digits import change, number
from queuecli.report.joint import correlations
from queuecli.report.listing import points_of
from queuecli.report.outline import Outline, is_zero, outline_of
from queuecli.report.screen import Screen, spaced
from queuecli.report.summary import model_line, statistic_names
from queuecli.report.transient import Course, courses, point_label, shown_indices
from queuecli.result.differences import Comparison, Difference, difference
from queuecli.result.findings import Findings
from queuecli.result.tree import Path, dotted
from queuemodels.results import Estimate

_ABSENT = "-"


def side_by_side(comparison: Comparison, screen: Screen) -> list[Text]:
    results = comparison.results
    keys = [key_of(index) for index in range(len(results))]
    headings = ["", keys[0]]
    for key in keys[1:]:
        headings += [key, f"{key}-{keys[0]}", "change"]
    rows = _chosen_rows(comparison) if results[0].is_whole else _asked_rows(comparison)
    return spaced(
        [
            _legend(keys, results, screen),
            screen.table([headings, *rows], fixed=2, group=3),
            _notes(keys, results, screen),
        ]
    )


def key_of(index: int) -> str:
    """A to Z, then AA."""
    earlier, last = divmod(index, len(ascii_uppercase))
    return (key_of(earlier - 1) if earlier else "") + ascii_uppercase[last]


def _legend(keys: Sequence[str], results: Sequence[Findings], screen: Screen) -> list[Text]:
    names = [findings.solution.spec.name for findings in results]
    lines = []
    for key, name, findings in zip(keys, names, results, strict=True):
        spec = findings.solution.spec
        title = f"{name} ({spec.origin})" if names.count(name) > 1 and spec.origin else name
        model, gutter = model_line(findings), len(keys[-1]) + 2
        if spec.time_unit:
            unit = f"(time unit: {spec.time_unit})"
            model += (" " if gutter + len(f"{model} {unit}") <= screen.prose_width else "\n") + unit
        joint = ": " if gutter + len(f"{title}: {model}") <= screen.prose_width else "\n"
        lines += screen.paragraph(key, title + joint + model, gutter)
    return lines


def _asked_rows(comparison: Comparison) -> Iterator[list[str]]:
    axes = [findings.axes for findings in comparison.results]
    for path in comparison.paths:
        values = [numbers.get(path) for numbers in comparison.numbers]
        points = {
            tuple(points_of(path, own)) for own, value in zip(axes, values, strict=True) if value
        }
        label = " ".join([dotted(path), *(points.pop() if len(points) == 1 else ())])
        yield _row(label, values, [each.get(path) for each in comparison.differences])


def _chosen_rows(comparison: Comparison) -> Iterator[list[str]]:
    outlines = [outline_of(findings) for findings in comparison.results]
    measures = list(_headline_measures(outlines, comparison.paths))
    by_pair = [correlations(findings) for findings in comparison.results]
    for pair in dict.fromkeys(pair for each in by_pair for pair in each):
        measures.append((f"correlation {pair}", [each.get(pair) for each in by_pair]))
    for label, values in measures:
        yield _row_from_values(label, values)
    by_path = [{each.path: each for each in courses(findings)} for findings in comparison.results]
    for path, course in {path: each[path] for each in by_path for path in each}.items():
        yield [dotted(path)]
        yield from _course_rows(course.axis, [each.get(path) for each in by_path], comparison)


def _course_rows(
    axis: str, compared: Sequence[Course | None], comparison: Comparison
) -> Iterator[list[str]]:
    """A few of the points that all the transients share, or else of those that any has."""
    own_points = [set(course.points) for course in compared if course]
    points = sorted(set.intersection(*own_points) or set.union(*own_points))
    for point in (points[index] for index in shown_indices(points)):
        paths = [course.path_at(point) if course else None for course in compared]
        values = [
            numbers.get(path or ()) for numbers, path in zip(comparison.numbers, paths, strict=True)
        ]
        gaps = zip(comparison.differences, paths[1:], strict=True)
        label = f"  at {axis} {point_label(point)}"
        yield _row(label, values, [differences.get(path or ()) for differences, path in gaps])
    yield _row_from_values("  steady", [course.steady if course else None for course in compared])


def _row_from_values(label: str, values: Sequence[Estimate | None]) -> list[str]:
    return _row(label, values, [difference(values[0], value) for value in values[1:]])


def _headline_measures(
    outlines: Sequence[Outline], paths: Sequence[Path]
) -> Iterator[tuple[str, list[Estimate | None]]]:
    all_have_shares = all(("server",) in outline.scalars for outline in outlines)
    for path in paths:
        place, name = path[:-1], str(path[-1])
        variables = [outline.variables.get(place) for outline in outlines]
        if name == "mean" and any(variables):
            known = [variable.statistics if variable else {} for variable in variables]
            for statistic in statistic_names(filter(None, variables)):
                label = dotted(path) if statistic == "mean" else f"  {statistic}"
                yield label, [statistics.get(statistic) for statistics in known]
        values = [outline.scalars.get(place, {}).get(name) for outline in outlines]
        is_repeat = path == ("utilization",) and all_have_shares
        if not is_repeat and not all(map(is_zero, filter(None, values))):
            yield dotted(path), values


def _row(
    label: str, values: Sequence[Estimate | None], differences: Sequence[Difference | None]
) -> list[str]:
    first, *others = (number(value) if value else _ABSENT for value in values)
    row = [label, first]
    for value, gap in zip(others, differences, strict=True):
        row += [value, change(gap.absolute, 4) if gap else "", _percent(gap)]
    return row


def _percent(gap: Difference | None) -> str:
    if gap is None or gap.relative is None or abs(gap.absolute.value) <= gap.absolute.error:
        return ""
    return change(gap.relative.scaled(100), 3, "%")


def _notes(keys: Sequence[str], results: Sequence[Findings], screen: Screen) -> list[Text]:
    """A note that several results share is given once."""
    owners: dict[str, list[str]] = {}
    for key, findings in zip(keys, results, strict=True):
        for note in findings.remarks:
            owners.setdefault(note, []).append(key)
    return [
        line
        for note, sharing in owners.items()
        for line in screen.paragraph("note", f"{', '.join(sharing)}: {note}", gutter=6)
    ]
