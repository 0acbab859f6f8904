"""Following a dotted path into a result, and saying why where it leads nowhere."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from queuecli.errors import SpecError
from queuecli.result.names import OTHER_NAMES, as_index, closest, names_under
from queuecli.result.tree import Path, dotted, element, is_named, is_transient_only
from queuemodels.errors import UnavailableError, UnsolvableError
from queuemodels.results import Branch, Estimate, Estimates

_WHAT_BRINGS_IT: dict[Path, str] = {
    ("cost",): "a `costs` section",
    ("classes",): "a `class` under `arrivals`",
    ("joint",): "classes and `analysis.joint`",
    ("passage_time",): "`analysis.passage`",
    ("transient",): "`analysis.transient`",
    ("transient", "by_time"): "`analysis.transient.times`",
    ("transient", "by_departure"): "`analysis.transient.departures`",
}


class UnknownMeasureError(SpecError):
    """A path that names no measure."""


class AbsentMeasureError(UnsolvableError):
    """A measure that this model does not have, or that its solver does not give."""


@dataclass(frozen=True)
class Found:
    """`nodes[i]` is what `path[:i]` names, so that the last is the measure itself."""

    path: Path
    nodes: tuple[Any, ...]

    @property
    def entry(self) -> Any:
        return self.nodes[-1]

    def then(self, key: str | int, entry: Any) -> "Found":
        return Found((*self.path, key), (*self.nodes, entry))


def find(root: Branch, measure: str, tolerance: float) -> Found:
    """Computes what lies along the path, and nothing beside it."""
    found, rest = Found((), (root,)), measure.split(".")
    try:
        while rest:
            if is_named(found.entry):
                name, rest = _next_name(found, rest)
                found = found.then(name, found.entry[name])
            else:
                found, rest = _next_index(found, rest, tolerance), rest[1:]
    except UnavailableError as absence:
        raise AbsentMeasureError(f"`{measure}` is not available: {absence}") from None
    return found


def require_measure(measure: str) -> None:
    """Catches a slip of the pen with nothing solved. Only a result knows its classes' names."""
    names = measure.split(".")
    if names[0] in ("classes", "diagnostics") or names_under(tuple(names)) is not None:
        return
    known = max(depth for depth in range(len(names)) if names_under((*names[:depth],)) is not None)
    path = tuple(names[:known])
    present = dict.fromkeys(names_under(path) or ())
    if not present and names_under((*path, "p50")) is not None:
        present = dict.fromkeys(("p50", "p90", "p99", "p99_9"))
    is_list = names_under((*path, 0)) is not None
    raise _unknown(Found(path, (present or ([] if is_list else None),)), names[known:])


def _next_name(found: Found, rest: list[str]) -> tuple[str, list[str]]:
    # A class's name may hold dots.
    for length in range(len(rest), 0, -1):
        if (name := ".".join(rest[:length])) in found.entry:
            return name, rest[length:]
    missing = (*found.path, rest[0])
    if found.path == ("classes",) or names_under((*found.path, *rest)) is None:
        raise _unknown(found, rest)
    if not found.path and is_transient_only(found.entry):
        raise UnavailableError("the queue has no steady state, so it has only a `transient`")
    if missing in _WHAT_BRINGS_IT:
        raise UnavailableError(f"it takes {_WHAT_BRINGS_IT[missing]} in the spec")
    if found.path[-1:] == ("quantiles",):
        raise UnavailableError("it is not among `analysis.quantiles`")
    raise UnavailableError(f"the solver gives no `{dotted(missing)}` for this model")


def _next_index(found: Found, rest: list[str], tolerance: float) -> Found:
    array, index = found.entry, as_index(rest[0])
    entries = array.values if isinstance(array, Estimates) else array
    if index is None or not isinstance(entries, np.ndarray | list | tuple):
        raise _unknown(found, rest)
    if index < len(entries):
        return found.then(index, element(array, index))
    owner = _pmf_owner(found)
    if owner is None:
        raise UnknownMeasureError(
            f"there is no measure `{dotted((*found.path, *rest))}`: "
            f"`{dotted(found.path)}` has {len(entries):,} entries, numbered from 0"
        )
    beyond = _beyond(owner, array, found.path[-1])
    if beyond.value > tolerance:
        raise UnavailableError(
            f"the pmf stops at {len(entries) - 1:,}, "
            f"with {beyond.value:.2g} of the probability beyond"
        )
    zeros = np.zeros((1, *array.values.shape[1:]))
    return found.then(index, element(Estimates(zeros, beyond.value + beyond.error), 0))


def _pmf_owner(found: Found) -> Branch | None:
    """The branch that holds this pmf, where the next index is a count and not a time's number."""
    is_time_axis = found.path[0] == "transient" and found.path[-1] == "pmf" and len(found.path) == 3
    if isinstance(found.entry, Estimates) and not is_time_axis:
        for key, node in zip(found.path[::-1], found.nodes[-2::-1], strict=True):
            if isinstance(node, Branch):
                return node if key == "pmf" else None
    return None


def _beyond(owner: Branch, pmf: Estimates, key: str | int) -> Estimate:
    beyond = owner["beyond"] if "beyond" in owner else None  # noqa: SIM401 (a Branch has no `get`)
    if isinstance(beyond, Estimates) and isinstance(key, int):
        beyond = element(beyond, key)
    if isinstance(beyond, Estimate):
        return beyond
    return Estimate(max(1 - float(pmf.values.sum()), 0.0), float(np.max(pmf.error)))


def _unknown(found: Found, rest: list[str]) -> UnknownMeasureError:
    message = f"there is no measure `{dotted((*found.path, *rest))}`"
    present = list(found.entry) if is_named(found.entry) else []
    if guess := _respelled(found.path, rest, present):
        return UnknownMeasureError(f"{message}; did you mean `{guess}`?")
    place = f"`{dotted(found.path)}`" if found.path else "the result"
    if present:
        return UnknownMeasureError(f"{message}; {place} has {', '.join(present)}")
    is_list = isinstance(found.entry, Estimates | np.ndarray | list | tuple)
    return UnknownMeasureError(
        f"{message}; {place} is {'a list, numbered from 0' if is_list else 'a single value'}"
    )


def _respelled(start: Path, rest: list[str], present: list[str]) -> str | None:
    """The nearest path that is a measure, if there is one."""
    path, names = start, rest
    if not start and (usual := OTHER_NAMES.get(rest[0].casefold())):
        names = [*usual.split("."), *rest[1:]]
    for name in names:
        candidates = (present if path == start else []) + (names_under(path) or [])
        is_valid = path != ("classes",) and names_under((*path, name)) is not None
        if is_valid or name in candidates:
            path = (*path, name)
        elif names_under((*path, "quantiles", name)) is not None:
            path = (*path, "quantiles", name)
        elif match := closest(name, candidates):
            path = (*path, match)
        else:
            return None
    return dotted(path) if path != (*start, *rest) else None
