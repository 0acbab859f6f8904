"""A whole result sorted by the shape of its measures, which decides how a report shows each."""

from dataclasses import dataclass, field

from queuecli.digits import Writer, interval, number, standard_deviation
from queuecli.result.findings import Findings
from queuecli.result.tree import Leaves, Path
from queuemodels.results import Estimate

_SHOWN_APART = ("joint", "transient", "diagnostics")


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
    write: Writer
    is_simulated: bool


def outline_of(findings: Findings) -> Outline:
    values = {path: leaf for path, leaf in findings.values.items() if path[0] not in _SHOWN_APART}
    variables = {
        path[:-2]: Variable(path[:-2])
        for path in values
        if path[-2:] == ("error", "kind") and (*path[:-2], "mean") in values
    }
    scalars: dict[Path, dict[str, Estimate]] = {}
    for path, leaf in values.items():
        owner = next(
            (path[:depth] for depth in range(len(path)) if path[:depth] in variables), None
        )
        if owner is not None:
            variables[owner].entries[path[len(owner) :]] = leaf
        elif isinstance(leaf, Estimate):
            scalars.setdefault(path[:-1], {})[str(path[-1])] = leaf
    return Outline(variables, scalars, writer_of(findings), findings.solution.run is not None)


def writer_of(findings: Findings) -> Writer:
    """A simulated number has so few digits that it is shown with its half-width."""
    return interval if findings.solution.run else number


def is_zero(estimate: Estimate) -> bool:
    return estimate.value == 0
