"""What a reader must be told beside the numbers: what is cut short or inaccurate."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from queuecli.result.tree import Leaves, Path, dotted
from queuemodels.results import Estimate, Estimates

_MOST_NAMED = 3
_MEANS = ("mean", "throughput", "total")


def cut_pmf_notes(values: Leaves, tolerance: float) -> list[str]:
    owners: dict[str, list[str]] = defaultdict(list)
    for path, leaf in values.items():
        beyond = values.get((*path[:-1], "beyond")) if path[-1] == "pmf" else None
        if isinstance(beyond, Estimate) and beyond.value > tolerance:
            cut = f"{len(leaf.values) - 1:,}, with {beyond.value:.2g} of the probability beyond"
            owners[cut].append(dotted(path[:-1]))
        if path[-1] == "beyond" and isinstance(leaf, Estimates) and leaf.values.max() > tolerance:
            cut = f"a limit, with up to {leaf.values.max():.2g} of the probability beyond"
            owners[cut].append(dotted(path[:-1]))
    return [f"the pmf of {', '.join(names)} stops at {cut}" for cut, names in owners.items()]


def tolerance_warnings(known: Leaves, tolerance: float) -> list[str]:
    misses = sorted((miss for miss in _errors(known) if miss[0] > tolerance), reverse=True)
    if not misses:
        return []
    named = ", ".join(f"{name} ({kind} {error:.2g})" for error, name, kind in misses[:_MOST_NAMED])
    more = f" and {len(misses) - _MOST_NAMED} more" if len(misses) > _MOST_NAMED else ""
    return [f"the tolerance of {tolerance:g} was not reached: {named}{more}"]


def _errors(known: Leaves) -> Iterator[tuple[float, str, str]]:
    """Each error that the tolerance applies to, with what it is of and its kind."""
    for path, leaf in known.items():
        if path[-2:] == ("error", "distribution"):
            yield float(np.max(leaf)), f"the probabilities of {dotted(path[:-2])}", "error"
        elif not isinstance(leaf, Estimate | Estimates):
            continue
        elif _is_share(path):
            yield float(np.max(leaf.error)), dotted(path), "error"
        elif path[-1] in _MEANS or path[-2:-1] == ("mean",):
            yield relative_error(leaf), dotted(path), "relative error"


def _is_share(path: Path) -> bool:
    return path[0] in ("server", "utilization") or str(path[0]).endswith("_probability")


def relative_error(leaf: Estimate | Estimates) -> float:
    """A mean that cannot be told from 0 is held to its absolute error."""
    values = np.ravel(leaf.value if isinstance(leaf, Estimate) else leaf.values)
    errors = np.broadcast_to(np.ravel(leaf.error), values.shape)
    return max(
        (
            float(error / abs(value) if abs(value) > error else error)
            for value, error in zip(values, errors, strict=True)
            if math.isfinite(value)
        ),
        default=0.0,
    )
