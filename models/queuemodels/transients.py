"""The entries of a transient, whichever backend follows it."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from queuemodels.errors import LimitError, UnavailableError, UnsolvableError
from queuemodels.results import Branch, Estimates, Pmf

_T = TypeVar("_T")


def only_transient(transient: Branch, reason: UnsolvableError) -> Branch:
    """The result for a queue that has no steady state to give."""
    diagnostics = Branch({"notes": [f"only the transient is given, since {reason}"]})
    return Branch({"transient": transient, "diagnostics": diagnostics})


def count_entries(means: Callable[[], Estimates], pmfs: Callable[[], list[Pmf]]) -> dict[str, Any]:
    means, pmfs = within_limits(means), within_limits(pmfs)
    error = {
        "mean": lambda: float(np.max(means().error)),
        "distribution": lambda: float(max(pmf.error for pmf in pmfs())),
        "kind": "estimate",
    }
    return {
        "mean": means,
        "pmf": lambda: [Estimates(pmf.probabilities, pmf.error) for pmf in pmfs()],
        "beyond": lambda: Estimates(
            np.array([pmf.beyond for pmf in pmfs()]), np.array([pmf.error for pmf in pmfs()])
        ),
        "error": Branch(error),
    }


def within_limits(compute: Callable[[], _T]) -> Callable[[], _T]:
    """A transient that is past a limit leaves the rest of the result standing."""
    refusals: list[str] = []

    def attempt() -> _T:
        if not refusals:
            try:
                return compute()
            except LimitError as limit:
                refusals.append(str(limit))
        raise UnavailableError(refusals[0])

    return attempt
