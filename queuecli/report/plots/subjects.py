"""A result as a picture reads it: a measure that is refused is left out, with the reason."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from queuecli.result.solution import Solution, solution_for
from queuecli.result.tree import Path, dotted, is_named
from queuemodels.arrays import Array
from queuemodels.errors import UnavailableError, UnsolvableError


@dataclass(frozen=True)
class Subject:
    solution: Solution
    solver: str | None = None
    """The backend that was forced, if any."""
    label: str = ""
    """What tells it from the others in a comparison."""
    colour: int | None = None
    refusals: dict[Path, str] = field(default_factory=dict)

    def read(self, *path: str | int) -> Any:
        """None where the result has no such entry."""
        node: Any = self.solution.root
        for depth, key in enumerate(path, start=1):
            if is_named(node) and key not in node:
                return None
            try:
                node = node[key]
            except (UnavailableError, UnsolvableError) as refusal:
                self.refusals[path[:depth]] = str(refusal)
                return None
        return node

    def with_cdfs_at(self, points: Array) -> "Subject":
        """Solved again, so that the report keeps the points that its spec asks for."""
        spec = self.solution.spec
        analysis = replace(spec.analysis, cdf_at=tuple(map(float, points)))
        return Subject(solution_for(replace(spec, analysis=analysis), self.solver), self.solver)

    @property
    def time_unit(self) -> str:
        spec = self.solution.spec
        return spec.time_unit or ("slot" if spec.queue.slotted else "")

    def omissions(self, notes: Sequence[str]) -> list[str]:
        """Those whose reason the report's own notes do not give."""
        owner = f"{self.label}: " if self.label else ""
        return [
            f"{owner}no plot of {dotted(path)}: {reason}"
            for path, reason in self.refusals.items()
            if not any(reason in note for note in notes)
        ]


def with_unit(label: str, subjects: Sequence[Subject]) -> str:
    """An axis of time names its unit only where all on it agree."""
    units = {subject.time_unit for subject in subjects}
    return f"{label} ({units.pop()})" if len(units) == 1 and "" not in units else label
