"""The joint distribution of the classes' counts, and their correlations."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import combinations

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError, UnavailableError
from queuemodels.fifo.corner import MAX_CORNER_WORK, Corner
from queuemodels.fifo.counts import Counts
from queuemodels.fifo.grid import joint_on_grid
from queuemodels.fifo.moments import TWO_VARIABLES, Expansion
from queuemodels.results import Branch, Estimate, Estimates, pmf_target

MAX_JOINT_ENTRIES = 2**23


def require_holdable(lengths: Iterable[float], up_to: int | None) -> None:
    entries = math.prod(float(length) for length in lengths)
    if entries > MAX_JOINT_ENTRIES:
        size = (
            f"about {entries:.2g} entries" if math.isfinite(entries) else "no end, in a heavy tail"
        )
        mend = "ask for a corner of it with" if up_to is None else "lower"
        raise LimitError(
            f"the joint distribution would have {size}; the limit is {MAX_JOINT_ENTRIES:,} "
            f"entries: {mend} `analysis.joint.up_to`"
        )


def joint_branch(counts: Counts, up_to: int | None) -> Branch:
    @cache
    def parts() -> tuple[Estimates, Estimate]:
        table, grid_error = _table(counts, up_to)
        error = grid_error + counts.ages.error
        # The sum of a Fourier series' first terms magnifies an error by about their logarithm.
        summed = error * math.prod(1 + math.log(length) / 2 for length in table.shape)
        beyond = Estimate(max(1 - float(table.sum()), 0.0), summed)
        return Estimates(np.maximum(table, 0.0), error), beyond

    error = {"mean": 0.0, "distribution": lambda: parts()[0].error, "kind": "estimate"}
    return Branch(
        {
            "classes": list(counts.model.arrivals.classes),
            "pmf": lambda: parts()[0],
            "beyond": lambda: parts()[1],
            "correlations": lambda: _correlations(counts),
            "error": Branch(error),
        }
    )


def _table(counts: Counts, up_to: int | None) -> tuple[Array, float]:
    names, target = counts.model.arrivals.classes, pmf_target(counts.analysis)
    if up_to is not None:
        corner = Corner(counts.ages, (up_to + 1,) * len(names))
        if corner.work <= MAX_CORNER_WORK:
            return corner.probabilities(), 0.0
    marginals = [counts.class_pmfs(name).pmf(0, 0.5 / len(names)) for name in names]
    lengths = tuple(len(each.probabilities) for each in marginals)
    ends = (math.inf if each.beyond > target else len(each.probabilities) for each in marginals)
    require_holdable(ends, up_to)
    table, error = joint_on_grid(counts.ages, lengths, target)
    if up_to is None:
        return table, error
    part = table[(slice(up_to + 1),) * len(names)]
    # What lies past the grid is under the tolerance, and shows as 0.
    return np.pad(part, [(0, up_to + 1 - n) for n in part.shape]), max(error, target / 2)


def _correlations(counts: Counts) -> Estimates:
    names = counts.model.arrivals.classes
    moments = [counts.class_moments(name) for name in names]
    if not all(0 < each.variance.value < math.inf for each in moments):
        raise UnavailableError("the variance of a class's count is 0 or infinite")
    values, errors = np.eye(len(names)), np.zeros((len(names), len(names)))
    for i, j in combinations(range(len(names)), 2):
        steps: dict[str | None, Array] = {names[i]: TWO_VARIABLES[0], names[j]: TWO_VARIABLES[1]}
        jet, error = Expansion(counts.ages, steps, served=True).coefficients()
        (_, first, second, both), variances = (
            jet.sum(axis=1),
            (moments[i].variance, moments[j].variance),
        )
        scale = math.sqrt(variances[0].value * variances[1].value)
        values[i, j] = values[j, i] = (both - first * second) / scale
        off = error @ [0, second, first, 1] + 4 * counts.model.ladder.error * (
            both + first * second
        )
        errors[i, j] = errors[j, i] = off / scale + sum(v.error / v.value for v in variances)
    return Estimates(values, errors)
