"""What a backend returns: a tree of measures, each computed when it is first asked for."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import UnavailableError
from queuemodels.queue import Analysis

MAX_PMF_LENGTH = 2**20

ErrorKind = Literal["bound", "estimate", "confidence"]


@dataclass(frozen=True)
class Estimate:
    """A number, which may be infinite, and the most by which it may be off."""

    value: float
    error: float

    @classmethod
    def within(cls, value: float, relative: float) -> "Estimate":
        return cls(float(value), abs(float(value)) * relative if math.isfinite(value) else 0.0)

    def scaled(self, factor: float, relative: float = EPSILON) -> "Estimate":
        """This times a factor that has a relative error. Nothing times infinity is nothing."""
        product = Estimate.within(self.value * factor if factor else 0.0, relative)
        return Estimate(product.value, product.error + float(abs(factor)) * self.error)

    def __add__(self, other: "Estimate") -> "Estimate":
        total = Estimate.within(self.value + other.value, EPSILON)
        return Estimate(total.value, total.error + self.error + other.error)


@dataclass(frozen=True, eq=False)
class Estimates:
    """An array of numbers, and the most by which each may be off: one figure, or one for each."""

    values: Array
    error: float | Array


class Branch:
    """Named entries, of which those given as functions are computed once, on first use.

    An entry is an `Estimate`, `Estimates`, a `Branch`, a list of these, or plain data (a string, a
    whole number, an exact array). A function that raises `UnavailableError` makes its entry absent.
    """

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = dict(entries)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> Any:
        entry = self._entries[name]
        if callable(entry):
            try:
                entry = entry()
            except UnavailableError as absence:
                entry = absence
            self._entries[name] = entry
        if isinstance(entry, UnavailableError):
            raise entry
        return entry

    def is_computed(self, name: str) -> bool:
        """Whether reading the entry costs nothing."""
        return not callable(self._entries[name])


def absent(reason: str) -> UnavailableError:
    """The entry for a measure that the model has and the backend does not give."""
    return UnavailableError(reason)


@dataclass(frozen=True)
class Moments:
    """The first three raw moments, and the variance."""

    raw: tuple[Estimate, ...]
    variance: Estimate

    @classmethod
    def from_raw(cls, *raw: Estimate) -> "Moments":
        mean, second = raw[:2]
        if math.isinf(second.value):
            return cls(raw, second)
        error = second.error + 2 * abs(mean.value) * mean.error + 2 * EPSILON * second.value
        return cls(raw, Estimate(max(second.value - mean.value**2, 0.0), error))

    @classmethod
    def from_pmf(cls, probabilities: Array, relative: float) -> "Moments":
        """From a whole pmf, each of whose entries has a relative error."""
        counts = np.arange(float(len(probabilities)))
        raw = tuple(Estimate.within(np.dot(probabilities, counts**k), relative) for k in (1, 2, 3))
        variance = float(probabilities @ (counts - raw[0].value) ** 2)
        return cls(raw, Estimate(variance, 2 * relative * variance + EPSILON * raw[1].value))


@dataclass(frozen=True, eq=False)
class Pmf:
    """Probabilities from 0, the mass past their end, and the most by which any one is off."""

    probabilities: Array
    beyond: float
    error: float

    @classmethod
    def ending_at(cls, probabilities: Array, target: float, error: float) -> "Pmf":
        """As much of a pmf as leaves less than `target` beyond its end, or else all of it."""
        missing = max(1 - float(probabilities.sum()), 0.0)
        # Mass missing by no more than the error is rounding, and no reason to go on.
        unseen = missing if missing > error else min(missing, target / 2)
        beyond = np.cumsum(np.append(unseen, probabilities[:0:-1]))[::-1]
        last = min(int(np.count_nonzero(beyond >= target)), len(beyond) - 1)
        # An FFT leaves rounding of either sign where a probability is all but 0.
        return cls(np.maximum(probabilities[: last + 1], 0.0), max(float(beyond[last]), 0.0), error)

    def quantile(self, level: float) -> Estimate:
        # A cumulative sum that equals the level in theory may fall short of it by rounding.
        slack = min(self.error, 1e-11) + 4 * EPSILON
        cumulative = np.cumsum(self.probabilities)
        index = int(np.searchsorted(cumulative, level - slack))
        if index == len(cumulative):
            raise UnavailableError(
                f"it lies past the end of the pmf, which stops at {index - 1:,} "
                f"with {self.beyond:.2g} of the probability beyond"
            )
        low, high = np.searchsorted(
            cumulative, [level - self.error - slack, level + self.error - slack]
        )
        return Estimate(index, float(max(index - low, high - index)) if self.error > slack else 0.0)


def pmf_target(analysis: Analysis) -> float:
    """A pmf runs until less than this lies beyond it, and so holds every quantile asked for."""
    return min(analysis.tolerance, (1 - max(analysis.quantiles, default=0.0)) / 2)


def likely_length(raw_moments: Iterable[float], target: float) -> int:
    """A first guess at how long a pmf must be, were the count a constant plus an exponential."""
    finite = [float(moment) for moment in raw_moments if math.isfinite(moment)]
    if len(finite) < 3:
        return 1024
    mean, second, third = finite
    decay = max(third - 3 * mean * second + 2 * mean**3, 0.0) / max(2 * (second - mean**2), 0.1)
    return int(min(mean + (3 - math.log(target)) * decay + 24, MAX_PMF_LENGTH))


def quantile_name(level: float) -> str:
    """`p50` for 0.5, `p99_9` for 0.999."""
    percent = (Decimal(repr(float(level))) * 100).normalize()
    return "p" + f"{percent:f}".replace(".", "_")


def moment_entries(moments: Callable[[], Moments]) -> dict[str, Any]:
    def raw() -> Estimates:
        values, errors = zip(*((each.value, each.error) for each in moments().raw), strict=True)
        return Estimates(np.array(values), np.array(errors))

    return {
        "mean": lambda: moments().raw[0],
        "variance": lambda: moments().variance,
        "moments": raw,
    }


def count(
    moments: Callable[[], Moments],
    pmf: Callable[[], Pmf],
    quantiles: tuple[float, ...],
    *,
    kind: ErrorKind = "estimate",
    distribution_error: float | None = None,
    mean: Callable[[], Estimate] | None = None,
) -> Branch:
    """A count. `distribution_error` and `mean` are for a backend that has them at less cost."""
    pmf, others = cache(pmf), cache(moments)
    first = cache(mean or (lambda: others().raw[0]))

    def all_moments() -> Moments:
        return Moments((first(), *others().raw[1:]), others().variance)

    def quantile(level: float) -> Estimate:
        return pmf().quantile(level)

    error = {
        "mean": lambda: first().error,
        "distribution": (lambda: pmf().error) if distribution_error is None else distribution_error,
        "kind": kind,
    }
    return Branch(
        moment_entries(all_moments)
        | {
            "mean": first,
            "quantiles": Branch({quantile_name(q): partial(quantile, q) for q in quantiles}),
            "pmf": lambda: Estimates(pmf().probabilities, pmf().error),
            "beyond": lambda: Estimate(pmf().beyond, pmf().error),
            "error": Branch(error),
        }
    )


def mean_only(mean: Estimate, **more: Any) -> Branch:
    """A measure that gives no probabilities, so that none can be off."""
    error = Branch({"mean": mean.error, "distribution": 0.0, "kind": "estimate"})
    return Branch({"mean": mean, **more, "error": error})
