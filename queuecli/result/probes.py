"""Which numbers of a simulation are held against the exact result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from queuecli.result.findings import Findings
from queuecli.result.solution import Solution
from queuecli.result.tree import Path, dotted, element, elements
from queuemodels.results import Estimate, Estimates

_PER_LIST = 3
_THIN_TAIL = 0.02
_ONLY_BY_NAME = ("variance", "moments", "quantiles")
"""Their estimates are skewed or stepped, and the probabilities test the same thing."""


@dataclass(frozen=True)
class Probe:
    path: Path
    simulated: Estimate
    at: float | None = None
    """A cdf's point, which another result may list under another index."""

    def read(self, solution: Solution) -> Estimate:
        path = self.path
        if self.at is not None:
            points = solution.find(dotted((*path[:-2], "at"))).entry
            path = (*path[:-1], list(points).index(self.at))
        found: Estimate = solution.find(dotted(path)).entry
        return found


def probes_of(findings: Findings, measures: Sequence[str]) -> list[Probe]:
    """Each rate, share and mean, a few entries of each list, and all that `measures` name."""
    named = [findings.solution.find(measure).path for measure in measures]
    axes = findings.axes
    probes = []
    for place, leaf in findings.values.items():
        if not isinstance(leaf, Estimate | Estimates) or place[-1] == "beyond":
            continue
        is_named = any(path in (place, place[:-1]) and _is_statistic(path) for path in named)
        chosen = elements(place, leaf) if is_named else _sample(findings, place, leaf)
        for path, value in chosen:
            points = axes.get((*path[:-2], "at")) if path[-2:-1] == ("values",) else None
            probes.append(Probe(path, value, None if points is None else float(points[path[-1]])))
    return probes


def statistic_of(path: Path) -> str:
    """`pmf` for `in_system.pmf.3`, `quantiles` for `waiting_time.quantiles.p99`."""
    names = [key for key in (path[2:] if path[0] == "classes" else path) if isinstance(key, str)]
    return names[-2] if names[-2:-1] in (["quantiles"], ["cdf"]) else "".join(names[-1:])


def _is_statistic(path: Path) -> bool:
    return statistic_of(path) in (*_ONLY_BY_NAME, "mean", "pmf", "cdf", "correlations")


def _sample(
    findings: Findings, place: Path, leaf: Estimate | Estimates
) -> Iterator[tuple[Path, Estimate]]:
    statistic = statistic_of(place)
    if statistic in _ONLY_BY_NAME or _is_costly(findings, place, statistic):
        return
    if isinstance(leaf, Estimate):
        yield place, leaf
        return
    indices = np.argwhere(_telling(statistic, leaf))
    for rank in np.unique(np.rint(np.linspace(0, len(indices) - 1, min(_PER_LIST, len(indices))))):
        index, value = indices[int(rank)].tolist(), leaf
        for step in index[:-1]:
            value = element(value, step)
        yield (*place, *index), element(value, index[-1])


def _is_costly(findings: Findings, place: Path, statistic: str) -> bool:
    """Whether the exact side would spend long on something that the spec does not ask for."""
    if place[0] == "transient":
        return place[2:] != ("mean",)
    is_asked = bool(findings.solution.spec.analysis.cdf_at)
    return place[0] == "busy_period" and statistic != "mean" and not is_asked


def _telling(statistic: str, array: Estimates) -> np.ndarray:
    """The entries that a run sees often enough to say something about."""
    values = array.values
    if statistic == "cdf":
        # Of a flat stretch only the first point says anything new.
        rises = np.diff(values, prepend=0) != 0
        return np.asarray(rises & (np.abs(values - 0.5) <= 0.5 - _THIN_TAIL))
    if statistic == "pmf":
        return np.asarray(values >= values.max(initial=0) / 10)
    everywhere = np.ones(values.shape, bool)
    return np.triu(everywhere, 1) if statistic == "correlations" else everywhere
