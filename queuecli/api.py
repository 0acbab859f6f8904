"""Solving and simulating from Python."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from queuecli.result.document import document_of
from queuecli.result.findings import findings_of
from queuecli.result.lookup import AbsentMeasureError, UnknownMeasureError
from queuecli.result.simulation import run_of, simulation_for
from queuecli.result.solution import Solution, solution_for
from queuecli.result.tree import Path, dotted, is_listed, is_named
from queuecli.spec import Spec, load
from queuemodels.results import Estimate, Estimates


class Result:
    """The measures of a solved queue, or a branch of them, each computed when it is first read.

    `result.in_system.mean`, `result["in_system"]["mean"]` and `result["in_system.mean"]` are the
    same float. Distributions are NumPy arrays, and an infinite value is `math.inf`.
    """

    def __init__(
        self, solution: Solution, measures: tuple[str, ...] | None = None, path: Path = ()
    ) -> None:
        self._solution = solution
        self._measures = measures
        self._path = path

    def __getitem__(self, measure: str) -> Any:
        try:
            found = self._solution.find(dotted((*self._path, measure)))
        except (UnknownMeasureError, AbsentMeasureError) as absence:
            raise KeyError(str(absence)) from None
        if found.path == ("diagnostics", "notes"):
            asked = None if self._measures is None else (*self._measures, "diagnostics.notes")
            return list(findings_of(self._solution, asked).notes)
        return self._unwrapped(found.entry, found.path)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as absence:
            raise AttributeError(*absence.args) from None

    def __contains__(self, measure: str) -> bool:
        try:
            self[measure]
        except KeyError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        """The names that are present. Finding that out computes them."""
        return (name for name in self._names() if name in self)

    def __dir__(self) -> list[str]:
        return [*self._names(), "to_dict"]

    def __repr__(self) -> str:
        root = self._solution.root
        if self._path:
            return f"<Result {dotted(self._path)}: {', '.join(self._names())}>"
        return f"<Result {root['name']!r}: {root['model']}, by {root['solver']}>"

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints, or this branch of it. Infinity is None."""
        asked = self._measures
        if self._path[:1] == ("diagnostics",):
            asked = asked and (*asked, "diagnostics")
        elif self._path:
            asked = (dotted(self._path),)
        document: Any = document_of(findings_of(self._solution, asked))
        for key in self._path:
            document = document[key] if isinstance(key, int) else document.get(key, {})
        return dict(document)

    def _names(self) -> list[str]:
        if not self._path:
            return list(self._solution.root)
        return list(self._solution.find(dotted(self._path)).entry)

    def _unwrapped(self, entry: Any, path: Path) -> Any:
        if is_named(entry):
            return Result(self._solution, self._measures, path)
        if is_listed(entry):
            return [self._unwrapped(each, (*path, index)) for index, each in enumerate(entry)]
        if isinstance(entry, Estimate):
            entry = entry.value
        if isinstance(entry, Estimates):
            entry = entry.values
        # A copy, so that a caller's edits cannot reach the measures computed later.
        if isinstance(entry, np.ndarray):
            return entry.copy()
        return entry.item() if isinstance(entry, np.generic) else entry


def solve(
    spec: Spec | Mapping[str, Any] | str | os.PathLike[str],
    measures: Iterable[str] | str | None = None,
    *,
    solver: str | None = None,
) -> Result:
    """Solves a spec, given as a path, as a mapping or as loaded.

    `measures` are dotted paths: they are computed at once, and `to_dict` holds only them. `solver`
    forces a backend. Raises `SpecError` for a bad spec or a path that is no measure, and
    `UnsolvableError` for a valid spec that has no answer.
    """
    asked = _paths(measures)
    return _result(solution_for(_loaded(spec), solver, asked or ()), asked)


def simulate(
    spec: Spec | Mapping[str, Any] | str | os.PathLike[str],
    measures: Iterable[str] | str | None = None,
    *,
    customers: float | None = None,
    seed: int | None = None,
) -> Result:
    """Simulates a spec. Each error is the half-width of a 99% confidence interval.

    `spec`, `measures` and what is raised are as in `solve`. `customers` is the length of the run.
    The same `seed`, or none, gives the same result each time.
    """
    asked = _paths(measures)
    return _result(simulation_for(_loaded(spec), run_of(customers, seed), asked or ()), asked)


def _loaded(spec: Spec | Mapping[str, Any] | str | os.PathLike[str]) -> Spec:
    return spec if isinstance(spec, Spec) else load(spec)


def _paths(measures: Iterable[str] | str | None) -> tuple[str, ...] | None:
    if measures is None:
        return None
    return (measures,) if isinstance(measures, str) else tuple(measures)


def _result(solution: Solution, asked: tuple[str, ...] | None) -> Result:
    if asked is not None:
        findings_of(solution, asked)
    return Result(solution, asked)
