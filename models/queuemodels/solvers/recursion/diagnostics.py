"""The cuts that the recursion made, and its work as the paper's Tables 1 and 2 count it."""

import math
from itertools import pairwise

import numpy as np

from queuemodels.results import Branch
from queuemodels.solvers.recursion.counts import JointCounts, Total


def diagnostics(total: Total, joint: JointCounts | None, mean: float, tolerance: float) -> Branch:
    """Of the joint distribution where there is one, and else of the total; the worst stream's."""
    cuts, run = total.truncation, total if joint is None else joint.total
    every, passage = cuts.weights, cuts.work.passage
    dimensions, side = (1, max(run.totals) + 1) if joint is None else (joint.dimensions, joint.side)
    matrices = [_counts_within(last, side, dimensions) for last in run.totals]
    truncation = {
        "epsilon": cuts.epsilon,
        "epsilon_F": cuts.per_tick,
        "epsilon_g": cuts.per_batch,
        "m_gamma": max(len(each.service) for each in every) - 1,
        "m_v": max(len(each.wait) for each in every) - 1,
        "n_g": max(len(each.sizes) for each in every) - 1,
        "n_A": max(len(each.service) for each in run.sums) - 1,
        "n_v": max(len(each.wait) for each in run.sums) - 1,
        "n_Gamma": max(run.served),
        "missing_from_A": max(1 - each.service_mass for each in every),
        "missing_from_v": max(
            1 - each.wait_mass / each.stream.batch_rate for each in every if each.stream.batch_rate
        ),
        "missing_from_Gamma": max(
            cuts.epsilon * each.stream.pairs / each.stream.size.mean for each in every
        ),
        "matrices_stored": max(map(sum, pairwise([0, *matrices]))),
    }
    from_pmf = float(total.probabilities @ np.arange(len(total.probabilities)))
    notes = []
    if cuts.epsilon > tolerance:
        notes.append(f"the `recursion` solver takes no ε under {cuts.epsilon:g}")
    return Branch(
        {
            "truncation": truncation,
            "iterations": {"G": passage.iterations, "matrices_computed": sum(matrices)},
            "residuals": {"G": passage.residual},
            "identities": {
                "total_probability": abs(1 - float(total.probabilities.sum())),
                "mean_of_pmf": abs(from_pmf - mean) / (mean or 1.0),
            },
            "notes": notes,
        }
    )


def _counts_within(total: int, side: int, dimensions: int) -> int:
    """How many n with every count under `side` have |n| ≤ total, by inclusion and exclusion."""
    return sum(
        (-1 if over % 2 else 1)
        * math.comb(dimensions, over)
        * math.comb(total - over * side + dimensions, dimensions)
        for over in range(min(total // side, dimensions) + 1)
    )
