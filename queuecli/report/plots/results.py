"""Which panels show one result, or several side by side."""

import math
from collections.abc import Iterator, Sequence

from queuecli.digits import interval, number
from queuecli.report.comparison import key_of
from queuecli.report.plots.distributions import COUNTS, Variable, pmf_panel, tail_panel
from queuecli.report.plots.joint import joint_panels
from queuecli.report.plots.panels import Bar, Bars, Panel, Picture
from queuecli.report.plots.subjects import Subject
from queuecli.report.plots.transient import mean_panel, pmfs_panel, wait_panel
from queuecli.report.selection import charted
from queuecli.report.summary import model_line
from queuecli.report.transient import AXES
from queuecli.result.findings import Findings
from queuecli.result.names import names_under
from queuecli.result.tree import Path, dotted, is_named
from queuemodels.results import Estimate

_TIMES = ("waiting_time", "sojourn_time")
_MOST_CLASSES = 8
_DIGITS = 4


def result_picture(findings: Findings, measures: Sequence[str], solver: str | None) -> Picture:
    subject = Subject(findings.solution, solver)
    panels = list(_asked([subject], measures) if measures else _overview(subject))
    omissions = subject.omissions(findings.notes)
    return Picture(findings.solution.spec.name, model_line(findings), panels, omissions)


def comparison_picture(
    results: Sequence[Findings], measures: Sequence[str], solvers: Sequence[str | None]
) -> Picture:
    subjects = [
        Subject(each.solution, solver, f"{key_of(index)}  {each.solution.spec.name}", index)
        for index, (each, solver) in enumerate(zip(results, solvers, strict=True))
    ]
    panels = list(_asked(subjects, measures) if measures else _side_by_side(subjects))
    models = (f"{key_of(at)}: {each.solution.root['model']}" for at, each in enumerate(results))
    omissions = [
        omission
        for subject, findings in zip(subjects, results, strict=True)
        for omission in subject.omissions(findings.notes)
    ]
    return Picture(comparison_title(results), "     ".join(models), panels, omissions)


def comparison_title(results: Sequence[Findings]) -> str:
    names = list(dict.fromkeys(each.solution.spec.name for each in results))
    return " vs ".join(names) if len(names) <= 3 else f"{len(results)} queues compared"


def _overview(subject: Subject) -> Iterator[Panel]:
    count = charted(subject.solution.spec)
    yield from _distribution([subject], (count,))
    times = [Variable(subject, (name,), name) for name in _TIMES]
    yield from tail_panel("tails of the times", times)
    yield from _by_class(subject, ("in_system", *_TIMES))
    yield from _distribution([subject], ("passage_time",))
    yield from joint_panels(subject)
    for part in AXES:
        yield from mean_panel([subject], part)
        yield from pmfs_panel(subject, part)


def _side_by_side(subjects: Sequence[Subject]) -> Iterator[Panel]:
    have_clocks = all(subject.solution.spec.queue.has_clock for subject in subjects)
    yield from _distribution(subjects, ("in_system" if have_clocks else "at_departures",))
    for name in (*_TIMES, "passage_time"):
        yield from tail_panel(f"tail of {name}", _variables(subjects, (name,)))
    for name in _classes(subjects):
        path = ("classes", name, "sojourn_time")
        if len(variables := _variables(subjects, path)) > 1:
            yield from tail_panel(f"tail of {dotted(path)}", variables)
    for subject in subjects:
        yield from joint_panels(subject)
    for part in AXES:
        yield from mean_panel(subjects, part)
    yield from (costs for costs in _numbers(subjects, ("cost", "total")) if len(costs.bars) > 1)


def _asked(subjects: Sequence[Subject], measures: Sequence[str]) -> Iterator[Panel]:
    """A part of a count or a time, such as its mean, is shown by the whole distribution."""
    paths = [subjects[0].solution.find(measure).path for measure in measures]
    for path in dict.fromkeys(map(_topic, paths)):
        if path[0] == "transient":
            yield from _transient(subjects, path)
        elif path[0] == "joint":
            yield from (panel for subject in subjects for panel in joint_panels(subject))
        elif path == ("classes",) and len(subjects) == 1 and len(_classes(subjects)) > 1:
            yield from _by_class(subjects[0], ("in_system", *_TIMES))
        elif path[0] == "classes" and len(path) < 3:
            for name in path[1:] or _classes(subjects):
                for measure in ("in_system", *_TIMES):
                    yield from _distribution(subjects, ("classes", name, measure))
        elif _is_variable(path):
            yield from list(_distribution(subjects, path)) or _numbers(subjects, (*path, "mean"))
        elif path[0] not in ("errors", "diagnostics"):
            yield from _numbers(subjects, path)


def _topic(path: Path) -> Path:
    return path[: 3 if path[0] in ("classes", "transient") else 1] if _has_parts(path) else path


def _has_parts(path: Path) -> bool:
    return path[0] in ("classes", "transient", "joint") or _is_variable(path[:1])


def _is_variable(path: Path) -> bool:
    return "quantiles" in (names_under(path) or ())


def _transient(subjects: Sequence[Subject], path: Path) -> Iterator[Panel]:
    entry = path[2] if len(path) > 2 else None
    for part in map(str, path[1:2] or AXES):
        if entry not in ("pmf", "virtual_waiting_time"):
            yield from mean_panel(subjects, part)
        if entry in (None, "pmf"):
            yield from (panel for subject in subjects for panel in pmfs_panel(subject, part))
        if entry in (None, "virtual_waiting_time"):
            yield from wait_panel(subjects, part)


def _distribution(subjects: Sequence[Subject], path: Path) -> Iterator[Panel]:
    variables = _variables(subjects, path)
    yield from pmf_panel(f"pmf of {dotted(path)}", variables)
    yield from tail_panel(f"tail of {dotted(path)}", variables)


def _variables(subjects: Sequence[Subject], path: Path) -> list[Variable]:
    return [Variable(each, path, each.label) for each in subjects if each.read(*path) is not None]


def _classes(subjects: Sequence[Subject]) -> list[str]:
    """No more than there are colours."""
    names = list(dict.fromkeys(name for each in subjects for name in each.read("classes") or ()))
    if len(names) > _MOST_CLASSES:
        subjects[0].refusals["classes",] = f"only the first {_MOST_CLASSES} are drawn"
    return names[:_MOST_CLASSES]


def _by_class(subject: Subject, measures: Sequence[str]) -> Iterator[Panel]:
    names = _classes([subject])
    for measure in measures if len(names) > 1 else ():
        variables = [Variable(subject, ("classes", name, measure), name) for name in names]
        if measure in COUNTS:
            yield from pmf_panel(f"pmf of {measure}, by class", variables)
        else:
            yield from tail_panel(f"tail of {measure}, by class", variables)


def _numbers(subjects: Sequence[Subject], path: Path) -> Iterator[Bars]:
    """A number, or a branch of them such as `server`."""
    bars = []
    for subject in subjects:
        write = interval if subject.solution.run else number
        entry = subject.read(*path)
        for inner in [(name,) for name in entry] if is_named(entry) else [()]:
            if isinstance(value := subject.read(*path, *inner), Estimate):
                label = "  ".join([*inner, subject.label]).strip()
                length = value.value if math.isfinite(value.value) else 0.0
                bars.append(Bar(label, length, write(value, _DIGITS), subject.colour or 0))
    if bars:
        yield Bars(dotted(path), bars)
