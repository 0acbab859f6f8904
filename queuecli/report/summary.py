"""The report of `solve` and `simulate`: one screen for a plain model."""

from collections.abc import Iterable, Sequence

from rich.text import Text

from queuecli.digits import (
    FEWEST_DIGITS,
    SUMMARY_DIGITS,
    Writer,
    bound,
    labels,
    number,
)
from queuecli.report.chart import bar_chart
from queuecli.report.diagnostics import diagnostics
from queuecli.report.joint import joint_section
from queuecli.report.outline import Outline, Variable, is_zero, outline_of
from queuecli.report.screen import Screen, spaced
from queuecli.report.selection import charted
from queuecli.report.transient import transient_section
from queuecli.result.findings import Findings
from queuecli.result.names import quantile_level
from queuecli.result.solution import Run
from queuecli.result.tree import Path, dotted, elements
from queuecli.spec import Spec
from queuecli.text import counted
from queuemodels.results import Estimate

_BORROWED = ("diagnostics", "borrowed")


def summary(findings: Findings, screen: Screen) -> list[Text]:
    outline, spec = outline_of(findings), findings.solution.spec
    return spaced(
        [
            screen.heading(spec.name, model_line(findings)) + _statistics(outline, spec, screen),
            _cdfs(outline, screen) if spec.analysis.cdf_at else [],
            screen.sketch(_chart(outline, spec, screen)),
            transient_section(findings, screen),
            joint_section(findings, screen),
            _scalars(outline, screen) + diagnostics(findings, outline, screen),
        ]
    )


def model_line(findings: Findings) -> str:
    root = findings.solution.root
    load = findings.values.get(("load",)) if findings.is_whole else None
    at_load = f" at load {number(load)}" if isinstance(load, Estimate) else ""
    if run := findings.solution.run:
        return f"{root['model']}{at_load}, simulated {run_phrase(run)}"
    lenders = (leaf for path, leaf in findings.values.items() if path[:-1] == _BORROWED)
    solvers = " and ".join(dict.fromkeys([root["solver"], *lenders]))
    return f"{root['model']}{at_load}, solved by {solvers}"


def run_phrase(run: Run) -> str:
    return f"for {counted(run.customers, 'customer')} with seed {run.seed}"


def statistic_names(variables: Iterable[Variable]) -> list[str]:
    names = dict.fromkeys(name for variable in variables for name in variable.statistics)
    return sorted(names, key=lambda name: quantile_level(name) or 0)


def _statistics(outline: Outline, spec: Spec, screen: Screen) -> list[Text]:
    if not outline.variables:
        return []
    # A digit or two of the spread is worth less than having the table in one piece.
    for digits in range(SUMMARY_DIGITS, FEWEST_DIGITS - 1, -1):
        rows = _statistic_rows(outline, spec, digits)
        if len(table := screen.table(rows)) == len(rows):
            return table
    return screen.table(_statistic_rows(outline, spec, SUMMARY_DIGITS))


def _statistic_rows(outline: Outline, spec: Spec, digits: int) -> list[list[str]]:
    names = statistic_names(outline.variables.values())
    unit = spec.time_unit or ("slot" if spec.queue.slotted else "")
    write, has_error_column = outline.write, not outline.is_simulated
    rows = [[f"(time unit: {unit})" if unit else "", *names, *["mean error"] * has_error_column]]
    section: Path = ()
    for path, variable in sorted(outline.variables.items(), key=lambda item: len(item[0]) > 1):
        if path[:-1] != section:
            section = path[:-1]
            phrases = _phrases(outline.scalars.get(section, {}), write)
            rows.append(["   ".join([dotted(section), *phrases])])
        known = variable.statistics
        cells = [write(known["mean"], SUMMARY_DIGITS)]
        cells += (write(known[name], digits) if name in known else "" for name in names[1:])
        label = f"  {path[-1]}" if section else str(path[-1])
        rows.append([label, *cells, *[bound(known["mean"].error)] * has_error_column])
    return rows


def _cdfs(outline: Outline, screen: Screen) -> list[Text]:
    """Shown only at points that the spec names, as those are what its author wants to know."""
    times = [each for each in outline.variables.values() if ("cdf", "values") in each.entries]
    if not times:
        return []
    rows = [["P(time <= t) at t =", *labels(times[0].entries["cdf", "at"])]]
    for time in times:
        values = elements((), time.entries["cdf", "values"])
        cells = (outline.write(value, SUMMARY_DIGITS) for _, value in values)
        rows.append([dotted(time.path), *cells])
    return screen.table(rows)


def _chart(outline: Outline, spec: Spec, screen: Screen) -> list[Text]:
    variable = outline.variables.get((charted(spec),))
    if variable and ("pmf",) in variable.entries:
        return bar_chart(
            charted(spec), variable.entries["pmf",], screen, is_simulated=outline.is_simulated
        )
    return []


def _scalars(outline: Outline, screen: Screen) -> list[Text]:
    in_table = {path[:-1] for path in outline.variables} - {()}
    said_elsewhere = ["load", *(["utilization"] if ("server",) in outline.scalars else [])]
    lines = []
    for place in sorted(outline.scalars, key=lambda place: place != ("server",)):
        shown = {
            name: value
            for name, value in outline.scalars[place].items()
            if (place or name not in said_elsewhere) and (name == "total" or not is_zero(value))
        }
        if place not in in_table:
            lines += screen.items(dotted(place) or "customers", _phrases(shown, outline.write))
    return lines


def _phrases(scalars: dict[str, Estimate], write: Writer) -> Sequence[str]:
    return [f"{name} {write(value, SUMMARY_DIGITS)}" for name, value in scalars.items()]
