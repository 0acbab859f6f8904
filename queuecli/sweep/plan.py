"""What a sweep is to compute, checked before any of it is."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from queuecli import dispatch
from queuecli.errors import SpecError
from queuecli.result.lookup import AbsentMeasureError, UnknownMeasureError, require_measure
from queuecli.result.names import closest
from queuecli.spec import Spec
from queuecli.sweep.goals import Condition, Objective, condition_of
from queuecli.sweep.grid import Grid, grid_of
from queuemodels.errors import LimitError

ROW_KEYS = ("error", "errors", "qualifies", "notes")
"""What a row holds besides its settings and measures."""

_MOST_TRIED = 500
_MISSPELT = ("unknown key", "cannot set")


@dataclass(frozen=True)
class Plan:
    """All that a worker needs. The spec carries the data of its `empirical` files."""

    spec: Spec
    grid: Grid
    measures: tuple[str, ...]
    """Those asked for, then those that decide; a parameter that is not varied may be one."""
    conditions: tuple[Condition, ...]
    objective: Objective | None
    solver: str | None

    @property
    def deciding(self) -> list[str]:
        return _deciding(self.conditions, self.objective)


def plan_of(
    spec: Spec,
    vary: Sequence[str],
    measures: Sequence[str] = (),
    where: Sequence[str] = (),
    objective: Objective | None = None,
    solver: str | None = None,
) -> Plan:
    if solver is not None:
        dispatch.backend(solver)
    grid = grid_of(vary, spec.parameters)
    conditions = tuple(condition_of(text, spec.parameters) for text in where)
    sample = _valid_sample(spec, grid)
    _read_data_files(sample, grid)
    deciding = _deciding(conditions, objective)
    paths = [path for path in (*measures, *deciding) if path not in grid.names]
    for path in paths:
        _require_known(path, sample, grid)
    _require_usable_names(grid, paths, deciding, spec)
    if not measures and all(parameter_named(path, spec) for path in paths):
        paths += (path for path in _usual_measures(sample, grid) if path not in spec.parameters)
    if not sample.analysis.cdf_at:
        # Each row then has its own points, and a value means nothing without them.
        paths += [path.replace(".cdf.values", ".cdf.at") for path in paths]
    return Plan(spec, grid, tuple(dict.fromkeys(paths)), conditions, objective, solver)


def parameter_named(path: str, spec: Spec) -> str | None:
    name = path.removeprefix("parameters.")
    return name if name in spec.parameters else None


def _deciding(conditions: Sequence[Condition], objective: Objective | None) -> list[str]:
    return [each.path for each in (*conditions, objective) if each is not None]


def _valid_sample(spec: Spec, grid: Grid) -> Spec:
    """The spec of some row. Where no row has one, it is the command that is at fault."""
    faults = []
    for index in range(0, grid.size, -(-grid.size // _MOST_TRIED)):
        try:
            return spec.with_overrides(grid.settings(index))
        except (SpecError, LimitError) as fault:
            faults.append(fault)
    is_misspelt = any(words in str(faults[0]) for words in _MISSPELT)
    if is_misspelt or len(faults) == grid.size:
        raise faults[0]
    return spec


def _read_data_files(sample: Spec, grid: Grid) -> None:
    """Each spec remembers what any of its variants has read, so no worker needs the disk."""
    axes = [axis for axis in grid.axes if axis.name.endswith((".file", ".column"))]
    for values in product(*(axis.values for axis in axes)) if axes else ():
        with suppress(SpecError, LimitError):  # Its rows will give the reason.
            sample.with_overrides({axis.name: v for axis, v in zip(axes, values, strict=True)})


def _require_known(path: str, sample: Spec, grid: Grid) -> None:
    if parameter_named(path, sample):
        return
    try:
        require_measure(path)
    except UnknownMeasureError:
        if guess := closest(path, [*grid.names, *sample.parameters] if "." not in path else []):
            message = f"there is no measure or parameter `{path}`; did you mean `{guess}`?"
            raise UnknownMeasureError(message) from None
        raise
    _require_section(path, sample, grid)


def _require_section(path: str, sample: Spec, grid: Grid) -> None:
    """Some measures exist only where the spec asks for them, and every row would say so."""
    needs = {
        "cost": ("costs", sample.queue.costs),
        "joint": ("analysis.joint", sample.analysis.joint),
        "passage_time": ("analysis.passage", sample.analysis.passage),
        "transient": ("analysis.transient", sample.analysis.transient),
    }
    key, section = needs.get(path.partition(".")[0], ("", True))
    if section is None and not _is_varied(key, grid):
        raise AbsentMeasureError(f"`{path}` is not available: it takes `{key}` in the spec")


def _require_usable_names(grid: Grid, paths: list[str], deciding: list[str], spec: Spec) -> None:
    for name in (*grid.names, *paths):
        if name in ROW_KEYS:
            raise SpecError(f"each row has its own `{name}`; call this one `parameters.{name}`")
    for axis in grid.axes:
        has_words = any(isinstance(value, str) for value in axis.values)
        if has_words and axis.name in deciding and not parameter_named(axis.name, spec):
            raise SpecError(f"`{axis.name}` cannot be compared, as not all its values are numbers")


def _is_varied(key: str, grid: Grid) -> bool:
    return any(f"{name}.".startswith(f"{key}.") for name in grid.names)


def _usual_measures(sample: Spec, grid: Grid) -> Iterator[str]:
    """Means and shares, which cost no distribution."""
    queue = sample.queue
    if not queue.has_clock:
        yield from ("load", "at_departures.mean")
        return
    yield from ("utilization", "in_system.mean", "waiting_time.mean")
    if queue.capacity is not None or _is_varied("capacity", grid):
        yield "loss_probability"
    if queue.patience is not None:
        yield "abandonment_probability"
    if queue.costs is not None:
        yield "cost.total"
