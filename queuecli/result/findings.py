"""Computing a whole result, or the part that was asked for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuecli.result.absences import absence_notes
from queuecli.result.lookup import AbsentMeasureError, Found
from queuecli.result.notes import cut_pmf_notes, tolerance_warnings
from queuecli.result.solution import Solution, explained
from queuecli.result.tree import Leaves, Path, dotted, is_named, leaves
from queuemodels.errors import UnavailableError, UnsolvableError
from queuemodels.results import Branch, Estimate, Estimates

_AXES = ("at", "times", "classes")
_FROM_THE_DISTRIBUTION = {"pmf", "cdf", "quantiles", "beyond"}
_NOTES = ("diagnostics", "notes")


@dataclass(frozen=True)
class Findings:
    """What every format is made from. Nothing in it remains to be computed."""

    solution: Solution
    values: Leaves
    """What was asked for, in the order asked."""
    context: Leaves
    """Where only some measures were asked for: their errors, and what their lists run over."""
    arrays: Leaves
    """The whole arrays that single entries of `values` come from."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    """Those of the notes that tell of a missed tolerance, or of a run that cannot be trusted."""
    is_whole: bool

    @property
    def remarks(self) -> list[str]:
        """The notes that are not also warnings."""
        warned = (*self.warnings, *self.solution.spec.warnings)
        return [note for note in self.notes if note not in warned]

    @property
    def axes(self) -> Leaves:
        """What the lists run over: a cdf's points, a transient's times, a joint pmf's classes."""
        known = self.values | self.context
        return {path: leaf for path, leaf in known.items() if len(path) > 1 and path[-1] in _AXES}


def findings_of(
    solution: Solution,
    measures: Sequence[str] | None = None,
    is_wanted: Callable[[Path], bool] | None = None,
) -> Findings:
    """Computes the given measures, or all. What is not wanted costs nothing and has no note."""
    asked = [Found((), (solution.root,))]
    if measures is not None:
        asked = [solution.find(measure) for measure in measures]
    read: Leaves = {}
    context: Leaves = {}
    with explained(solution.spec):
        # Diagnostics tell of the work done so far, so they come after the rest.
        for found in sorted(asked, key=lambda found: found.path[:1] == ("diagnostics",)):
            read |= _computed(found, is_wanted)
        values = {path: leaf for path, leaf in read.items() if not _is_absent(leaf)}
        if measures is not None:
            for found in asked:
                context |= _context(found, values)
    tolerance = solution.spec.analysis.tolerance
    # The tolerance is a target for the solvers; a simulation's accuracy is set by its length.
    if solution.run:
        warnings = list(solution.root["diagnostics"]["warnings"])
    else:
        warnings = tolerance_warnings(context | values, tolerance)
    notes = [
        *values.get(_NOTES, ()),
        *absence_notes(read),
        *cut_pmf_notes(values, tolerance),
        *solution.spec.warnings,
        *warnings,
    ]
    if measures is None or _NOTES in values:
        values[_NOTES] = notes
    elif notes:
        context[_NOTES] = notes
    return Findings(
        solution,
        values,
        context,
        _arrays(asked),
        tuple(notes),
        tuple(warnings),
        is_whole=measures is None,
    )


def _is_absent(leaf: object) -> bool:
    return isinstance(leaf, UnavailableError)


def _computed(found: Found, is_wanted: Callable[[Path], bool] | None) -> Leaves:
    read = dict(leaves(found.entry, found.path, is_wanted))
    for path, leaf in read.items():
        if _holds_nan(leaf):
            raise UnsolvableError(f"the solver lost all accuracy in `{dotted(path)}`")
    if read and all(map(_is_absent, read.values())):
        reason = next(iter(read.values()))
        raise AbsentMeasureError(f"`{dotted(found.path)}` is not available: {reason}")
    return read


def _holds_nan(leaf: Any) -> bool:
    if isinstance(leaf, Estimate):
        return bool(np.isnan([leaf.value, leaf.error]).any())
    if isinstance(leaf, Estimates):
        return bool(np.isnan(leaf.values).any() or np.isnan(leaf.error).any())
    return isinstance(leaf, float) and bool(np.isnan(leaf))


def _context(found: Found, values: Leaves) -> Leaves:
    context: Leaves = {}
    for depth, node in enumerate(found.nodes[1:-1], start=1):
        if isinstance(node, Branch):
            place = found.path[:depth]
            if place != ("classes",):
                context |= {(*place, axis): node[axis] for axis in _AXES if axis in node}
            # A time within a transient has its own error, and need not pay for the counts'.
            is_nearest = not any(_has_error(inner) for inner in found.nodes[depth + 1 :])
            if _has_error(node) and is_nearest:
                context |= _error(node["error"], (*place, "error"), found.path[depth:])
    known = context | values
    owners = {path[:-2] for path in known if path[-2:-1] == ("error",)}
    for path, leaf in values.items():
        is_covered = any(path[:depth] in owners for depth in range(len(path)))
        if isinstance(leaf, Estimate | Estimates) and not is_covered:
            context[("errors", *path)] = leaf.error
    return context


def _has_error(node: object) -> bool:
    return isinstance(node, Branch) and "error" in node


def _error(error: Any, place: Path, asked: Path) -> Leaves:
    """An `error` branch, without a distribution's error where that would cost a distribution."""
    is_wanted = bool(_FROM_THE_DISTRIBUTION.intersection(asked))
    is_free = not isinstance(error, Branch) or (
        "distribution" in error and error.is_computed("distribution")
    )
    entries: Leaves = {}
    for name in error:
        if name != "distribution" or is_wanted or is_free:
            try:
                entries[(*place, name)] = error[name]
            except UnavailableError:
                continue
    return entries


def _arrays(asked: Iterable[Found]) -> Leaves:
    arrays: Leaves = {}
    for found in asked:
        for depth, node in enumerate(found.nodes[:-1]):
            if not (is_named(node) or _holds_branches_or_arrays(node)):
                arrays[found.path[:depth]] = node
                break
    return arrays


def _holds_branches_or_arrays(node: Any) -> bool:
    return isinstance(node, list | tuple) and isinstance(node[0], Branch | Estimates)
