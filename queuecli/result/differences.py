"""How far the measures of each result are from those of the first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from queuecli.errors import located
from queuecli.result.findings import Findings
from queuecli.result.tree import Path, dotted, elements
from queuemodels.results import Estimate


@dataclass(frozen=True)
class Difference:
    absolute: Estimate
    relative: Estimate | None
    """None where the first value is infinite, or cannot be told from 0."""


@dataclass(frozen=True)
class Comparison:
    results: Sequence[Findings]
    numbers: Sequence[dict[Path, Estimate]]
    paths: Sequence[Path]
    """Every path that any result has a number for."""
    differences: Sequence[dict[Path, Difference]]
    """One for each result after the first."""
    warnings: Sequence[str]


def comparison_of(results: Sequence[Findings]) -> Comparison:
    numbers = [_numbers(findings) for findings in results]
    warnings = [
        located(warning, findings.solution.spec.origin, None, "")
        for findings in results
        for warning in findings.warnings
    ]
    differences = []
    for findings, own in zip(results[1:], numbers[1:], strict=True):
        unlike = [axis[:-1] for axis in _unlike_axes(results[0], findings)]
        listed = (path for path in own if any(isinstance(key, int) for key in path))
        skipped = {path: at for path in listed for at in unlike if path[: len(at)] == at}
        warnings += (
            f"`{dotted(place)}` is given at different points, so it has no differences; "
            f"give the specs the same {'classes' if place == ('joint',) else '`analysis`'}"
            for place in dict.fromkeys(skipped.values())
        )
        changes = {path: difference(numbers[0].get(path), own[path]) for path in own}
        differences.append({at: each for at, each in changes.items() if each and at not in skipped})
    warnings += _unit_warnings(results)
    return Comparison(results, numbers, _merged_paths(numbers), differences, warnings)


def difference(first: Estimate | None, other: Estimate | None) -> Difference | None:
    """None where either is absent, or both are infinite."""
    if first is None or other is None or (math.isinf(first.value) and math.isinf(other.value)):
        return None
    absolute = other + Estimate(-first.value, first.error)
    if math.isinf(first.value) or abs(first.value) <= first.error:
        return Difference(absolute, None)
    size = abs(first.value)
    relative = absolute.scaled(1 / size, first.error / (size - first.error))
    return Difference(absolute, relative)


def _numbers(findings: Findings) -> dict[Path, Estimate]:
    """The measures as single numbers. Of lists, a transient's means and those asked for by name."""
    return {
        path: number
        for place, leaf in findings.values.items()
        if not findings.is_whole or isinstance(leaf, Estimate) or place[-1] == "mean"
        for path, number in elements(place, leaf)
        if isinstance(number, Estimate)
    }


def _unlike_axes(first: Findings, other: Findings) -> list[Path]:
    """Where the same index means different things, as in two cdfs with their own points."""
    ours, theirs = first.axes, other.axes
    return [
        path for path in ours if path in theirs and not np.array_equal(ours[path], theirs[path])
    ]


def _unit_warnings(results: Sequence[Findings]) -> list[str]:
    units = dict.fromkeys(unit for each in results if (unit := each.solution.spec.time_unit))
    if len(units) < 2:
        return []
    return [f"the time units differ ({', '.join(units)}); times and rates are not converted"]


def _merged_paths(numbers: Sequence[dict[Path, Estimate]]) -> list[Path]:
    """In the order first met, but with the paths of one branch together."""
    rank: dict[Path, int] = {}
    paths = dict.fromkeys(path for each in numbers for path in each)
    keys = {
        path: [rank.setdefault(path[: depth + 1], len(rank)) for depth in range(len(path))]
        for path in paths
    }
    return sorted(paths, key=keys.__getitem__)
