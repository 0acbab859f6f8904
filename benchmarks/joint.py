"""`workload` against `recursion` on the hardest case of Masuyama and Takine.

That is the whole joint distribution of Example 1, case (I, GD), with a mean batch size of 10.
Run it as `python benchmarks/joint.py`; it takes a minute or two.
"""

import sys
from functools import partial

import numpy as np
from harness import SPECS, measure, show, verdict

import queuecli

SPEC = SPECS / "papers" / "masuyama-takine-i-gd.yaml"
LEAST_RATIO = 100
MOST_MEGABYTES = 300


def solved(solver: str, tolerance: float, wanted: str) -> queuecli.Result:
    overrides = {"g": 10, "analysis.joint": True, "analysis.tolerance": tolerance}
    return queuecli.solve(queuecli.load(SPEC, overrides), [wanted], solver=solver)


def joint(solver: str, tolerance: float) -> tuple[np.ndarray, float]:
    result = solved(solver, tolerance, "joint").joint
    return result.pmf, result.error.distribution


def mean() -> float:
    return float(solved("workload", 1e-9, "in_system.mean").in_system.mean)


def main() -> int:
    alone = measure(mean, repeats=21)
    show("workload, the mean alone", alone, f"mean {alone.value:.8f}")
    fast = measure(partial(joint, "workload", 1e-9), repeats=5)
    fast_pmf, fast_error = fast.value
    show("workload at 1e-9", fast, f"error {fast_error:.1e}, shape {fast_pmf.shape}")
    slow = measure(partial(joint, "recursion", 1e-6))
    slow_pmf, slow_error = slow.value
    show("recursion at 1e-6", slow, f"error {slow_error:.1e}, shape {slow_pmf.shape}")

    shared = tuple(map(slice, np.minimum(fast_pmf.shape, slow_pmf.shape)))
    difference = abs(fast_pmf[shared] - slow_pmf[shared]).max()
    ratio = slow.seconds / fast.seconds
    return verdict(
        {
            f"{ratio:.0f} times as fast, against {LEAST_RATIO}": ratio >= LEAST_RATIO,
            f"under {MOST_MEGABYTES} MB": fast.megabytes < MOST_MEGABYTES,
            "an error of at most 1e-9": fast_error <= 1e-9,
            f"the largest difference, {difference:.1e}, is within the stated errors": (
                difference <= fast_error + slow_error
            ),
        }
    )


if __name__ == "__main__":
    sys.exit(main())
