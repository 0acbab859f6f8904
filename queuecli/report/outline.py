"""A whole result sorted by the shape of its measures, which decides how a report shows each."""

from dataclasses import dataclass, field

from queuecli.report.numbers import standard_deviation
from queuecli.result.findings import Findings
from queuecli.result.tree import Leaves, Path
from queuemodels.results import Estimate

_NOT_MEASURES = ("errors", "diagnostics")


@dataclass(frozen=True)
class Variable:
    """A count or a time. `entries` are by their paths inside it."""

    path: Path
    entries: Leaves = field(default_factory=dict)

    @property
    def statistics(self) -> dict[str, Estimate]:
        """`mean`, `sd` and the quantiles, as far as they are given."""
        known = {"mean": self.entries.get(("mean",))}
        if (variance := self.entries.get(("variance",))) is not None:
            known["sd"] = standard_deviation(variance)
        known |= {
            str(path[1]): leaf for path, leaf in self.entries.items() if path[0] == "quantiles"
        }
        return {name: leaf for name, leaf in known.items() if isinstance(leaf, Estimate)}


@dataclass(frozen=True)
class Outline:
    variables: dict[Path, Variable]
    scalars: dict[Path, dict[str, Estimate]]
    """The numbers that belong to no variable, by the branch that they are in."""
    others: tuple[str, ...]
    """The branches that have neither shape."""


def outline_of(findings: Findings) -> Outline:
    # Where there is a clock, `arrivals_per_service` says little that the load does not.
    minor = ("arrivals_per_service",) if findings.solution.spec.queue.has_clock else ()
    left_out = _NOT_MEASURES + minor
    values = {path: leaf for path, leaf in findings.values.items() if path[0] not in left_out}
    variables = {
        path[:-2]: Variable(path[:-2])
        for path in values
        if path[-2:] == ("error", "kind") and _is_variable(path[:-2], values)
    }
    others = dict.fromkeys(
        str(path[0])
        for path in values
        if path[-2:] == ("error", "kind") and path[:-2] not in variables
    )
    scalars: dict[Path, dict[str, Estimate]] = {}
    for path, leaf in values.items():
        owner = next(
            (path[:depth] for depth in range(len(path)) if path[:depth] in variables), None
        )
        if owner is not None:
            variables[owner].entries[path[len(owner) :]] = leaf
        elif isinstance(leaf, Estimate) and path[0] not in others:
            scalars.setdefault(path[:-1], {})[str(path[-1])] = leaf
    return Outline(variables, scalars, tuple(others))


def _is_variable(path: Path, values: Leaves) -> bool:
    """Neither a list over time nor a member of one."""
    return all(isinstance(key, str) for key in path) and isinstance(
        values.get((*path, "mean")), Estimate
    )


def is_zero(estimate: Estimate) -> bool:
    return estimate.value == 0
