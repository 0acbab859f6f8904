"""A spec's numbers with their errors, and whether two sets of them can both be true."""

from dataclasses import dataclass, replace

import numpy as np

import queuecli
from queuecli import dispatch
from queuecli.result.findings import findings_of
from queuecli.result.solution import solution_for
from queuecli.result.tree import dotted
from queuemodels.results import Estimate, Estimates

ROUNDING = 4 * np.finfo(float).eps
"""Of the comparison's own arithmetic, relative."""

TIMES = {"waiting_time", "sojourn_time", "virtual_waiting_time", "passage_time"}
TIMES |= {"busy_period", "idle_period"}


@dataclass(frozen=True)
class Figure:
    """Numbers with their errors, through arithmetic that keeps the errors true."""

    value: np.ndarray
    error: np.ndarray

    @classmethod
    def of(cls, leaf):
        if isinstance(leaf, Figure):
            return leaf
        if isinstance(leaf, Estimates):
            return cls(leaf.values, np.broadcast_to(leaf.error, leaf.values.shape))
        value, error = (leaf.value, leaf.error) if isinstance(leaf, Estimate) else (leaf, 0.0)
        return cls(np.asarray(value, dtype=float), np.full(np.shape(value), error))

    def __getitem__(self, index):
        return Figure(self.value[index], self.error[index])

    def __add__(self, other):
        other = Figure.of(other)
        return Figure(self.value + other.value, self.error + other.error + self._rounding(other))

    def __mul__(self, other):
        other = Figure.of(other)
        error = self._size * other.error + (other._size + other.error) * self.error
        return Figure(self.value * other.value, error + ROUNDING * self._size * other._size)

    def sum(self, axis=None):
        return Figure(self.value.sum(axis), (self.error + ROUNDING * self._size).sum(axis))

    def excess_over(self, other):
        """By how much this surely exceeds the other, in units of their errors: over 1 is sure."""
        other = Figure.of(other)
        apart = np.zeros(np.broadcast(self.value, other.value).shape)
        np.subtract(self.value, other.value, out=apart, where=self.value != other.value)
        allowed = self.error + other.error + self._rounding(other)
        return float(np.max(apart / np.maximum(allowed, 1e-290), initial=0.0))

    def _rounding(self, other):
        return ROUNDING * np.maximum(self._size, other._size)

    @property
    def _size(self):
        return np.where(np.isfinite(self.value), abs(self.value), 0.0)


def mismatch(what, first, second):
    """No faults, or the one that these two are not equal within their errors."""
    first, second = Figure.of(first), Figure.of(second)
    excess = float(np.max([first.excess_over(second), second.excess_over(first)]))
    if excess <= 1:
        return []
    return [f"{what}: {excess:.3g} times the stated errors apart: {first} and {second}"]


@dataclass(frozen=True)
class Outcome:
    solver: str
    figures: dict[tuple, Figure]
    plain: dict[tuple, object]
    """What has no error of its own: a cdf's points, the classes' names, the errors themselves."""


def outcome_of(spec, solver=None, is_wanted=None):
    """None where the spec is refused. Any other exception is a fault."""
    loaded = queuecli.load(spec)
    try:
        solution = solution_for(loaded, solver)
        leaves = findings_of(solution, is_wanted=is_wanted).values
    except queuecli.UnsolvableError as refusal:
        assert len(str(refusal).split()) > 5, "a refusal gives its reason"
        return None
    leaves = {path: leaf for path, leaf in leaves.items() if path[0] != "diagnostics"}
    figures = {
        path: Figure.of(leaf)
        for path, leaf in leaves.items()
        if isinstance(leaf, Estimate | Estimates)
    }
    plain = {path: leaf for path, leaf in leaves.items() if path not in figures}
    return Outcome(solution.root["solver"], figures, plain)


def covering_backends(spec):
    loaded = queuecli.load(spec)
    return [
        name
        for name in dispatch.BACKENDS
        if dispatch.backend(name).obstacle(loaded.queue, loaded.analysis) is None
    ]


def unstretched(outcome, factor):
    """The outcome of a spec whose times were multiplied by `factor`, in the first unit."""
    figures = {
        path: figure * factor ** -np.asarray(_power_of_time(path), dtype=float)
        for path, figure in outcome.figures.items()
    }
    points = {path: at / factor for path, at in outcome.plain.items() if path[-1] == "at"}
    return replace(outcome, figures=figures, plain=outcome.plain | points)


def _power_of_time(path):
    if path[0] == "cost" or path[-1] in ("arrival_rate", "throughput"):
        return -1
    if TIMES.isdisjoint(path) or "cdf" in path:
        return 0
    return {"variance": 2, "moments": [1, 2, 3]}.get(path[-1], 1)


def disagreements(first, second):
    """Every number that both give, and that differs by more than their errors."""
    faults = []
    for path in first.figures:
        if path in second.figures and not _is_beyond(path):
            pair = (_in_class_order(each, path) for each in (first, second))
            if "pmf" in path:
                faults += _pmf_disagreements(path, *pair, first, second)
            elif "cdf" in path:
                faults += _cdf_disagreements(path, *pair, first, second)
            else:
                faults += mismatch(dotted(path), *pair)
    return faults


def _is_beyond(path):
    """It depends on where a pmf ends, and is compared along with that pmf."""
    return path[-1] == "beyond"


def beyond_of(outcome, path):
    """The mass past the end of the pmf at `path`."""
    place = path.index("pmf")
    return outcome.figures[(*path[:place], "beyond")][path[place + 1 :]]


def _in_class_order(outcome, path):
    figure = outcome.figures[path]
    if path[0] != "joint":
        return figure
    order = np.argsort(outcome.plain["joint", "classes"])
    if path[-1] == "correlations":
        return figure[np.ix_(order, order)]
    return Figure(figure.value.transpose(order), figure.error.transpose(order))


def _pmf_disagreements(path, ours, theirs, first, second):
    shared = tuple(map(slice, np.minimum(ours.value.shape, theirs.value.shape)))
    tails = []
    for pmf, outcome in (ours, first), (theirs, second):
        outside = np.ones(pmf.value.shape, bool)
        outside[shared] = False
        tails.append(pmf[outside].sum() + beyond_of(outcome, path))
    name = dotted(path)
    return mismatch(name, ours[shared], theirs[shared]) + mismatch(f"the tail of {name}", *tails)


def _cdf_disagreements(path, ours, theirs, first, second):
    at, other = (np.asarray(each.plain[(*path[:-1], "at")]) for each in (first, second))
    here, there = np.nonzero(np.isclose(at[:, None], other, rtol=ROUNDING, atol=0))
    return mismatch(f"{dotted(path)} at {at[here]}", ours[here], theirs[there])
