"""Summaries of a count, and the search for a cut that loses nothing of it."""

import numpy as np

from .errors import Unsupported

NEGLIGIBLE_MASS = 1e-15
HIGHEST_CUT = 50_000


def summarize(weights):
    pmf = weights / weights.sum()
    values = np.arange(len(pmf), dtype=float)
    moments = [float(pmf @ values**order) for order in (1, 2, 3)]
    variance = float(pmf @ (values - moments[0]) ** 2)
    return {"pmf": pmf, "mean": moments[0], "variance": variance, "moments": moments}


def with_negligible_cut(solve, lowest, capacity=None):
    """The answer of `solve(top) -> (answer, pmf)` once the top quarter of the pmf is empty."""
    if capacity is not None:
        return solve(capacity)[0]
    top = 2 * lowest + 40
    while top <= HIGHEST_CUT:
        answer, pmf = solve(top)
        if pmf[3 * top // 4 :].sum() < NEGLIGIBLE_MASS:
            return answer
        top *= 2
    raise Unsupported(f"a tail that runs past {HIGHEST_CUT} customers")
