"""Which panels show a sweep: each measure over the two varied names that have the most values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from queuecli.report.plots.panels import HeatMap, Panel, Picture
from queuecli.report.plots.slices import Slice, heat_map, lines
from queuecli.sweep.grid import Axis, Value
from queuecli.sweep.outcome import Sweep, label, written
from queuecli.text import counted

_MOST_PANELS = 9
_MOST_LINES = 4
_MOST_LINES_OF_WORDS = 8


def sweep_picture(sweep: Sweep) -> Picture:
    by_length = sorted(sweep.plan.grid.axes, key=lambda axis: -len(axis.values))
    across, *others = [axis for axis in by_length if len(axis.values) > 1] or by_length[:1]
    second, held = (others[0] if others else None), others[1:]
    settings, omissions = _held_settings(sweep, held)
    measures = _measures(sweep)
    most = _MOST_PANELS // len(settings)
    if len(measures) > most:
        omissions.append(f"the plot has {most} of {len(measures):,} measures; --measure chooses")
    panels: list[Panel] = []
    for measure in measures[:most]:
        slices = [Slice(sweep, measure, across, second, each) for each in settings]
        is_map = second is not None and not _suits_lines(second)
        panels += _on_one_scale(list(map(heat_map, slices))) if is_map else map(lines, slices)
    return Picture(sweep.plan.spec.name, sweep_line(sweep), panels, omissions)


def sweep_line(sweep: Sweep) -> str:
    """The answer, or else what was varied."""
    plan = sweep.plan
    where = f" where {' and '.join(map(str, plan.conditions))}" if plan.conditions else ""
    line = f"{counted(len(sweep.rows), 'row')} over {', '.join(sweep.varied)}"
    if sweep.best:
        line = f"{label(sweep.best)} has {plan.objective}{where}"
    cut = f" (cut short after {len(sweep.rows):,} of {plan.grid.size:,} rows)"
    return line if sweep.is_complete else line + cut


def _measures(sweep: Sweep) -> list[str]:
    """What is optimized, then what is limited, then the rest."""
    plan = sweep.plan
    deciding = [plan.objective.path] if plan.objective else []
    ranked = dict.fromkeys([*deciding, *plan.deciding, *sweep.measures])
    found = {path for row in sweep.rows for path in row.values}
    return [path for path in ranked if path in found and ".cdf.at" not in path]


def _held_settings(sweep: Sweep, held: Sequence[Axis]) -> tuple[list[dict[str, Value]], list[str]]:
    """A panel for each combination of the further names or, where those are many, for one."""
    names = [axis.name for axis in held]
    combinations = list(product(*(axis.values for axis in held)))
    if len(combinations) <= _MOST_PANELS:
        return [dict(zip(names, values, strict=True)) for values in combinations], []
    row = sweep.best or next((row for row in sweep.rows if not row.failure), sweep.rows[0])
    settings = {name: row.settings[name] for name in names}
    at = " ".join(f"{name}={written(value)}" for name, value in settings.items())
    which = "the best" if sweep.best else "the first solved"
    return [settings], [f"the plot shows only the rows with {at}, as in {which} row"]


def _suits_lines(axis: Axis) -> bool:
    has_words = any(isinstance(value, str) for value in axis.values)
    return len(axis.values) <= (_MOST_LINES_OF_WORDS if has_words else _MOST_LINES)


def _on_one_scale(maps: Sequence[HeatMap]) -> list[HeatMap]:
    values = np.concatenate([each.values[np.isfinite(each.values)] for each in maps])
    if not len(values):
        return list(maps)
    limits = (float(values.min()), float(values.max()))
    return [replace(each, limits=each.limits or limits) for each in maps]
