"""The workloads, beside LINE. Name some of them to run only those.

Each side starts from the parsed YAML, so queuecli's time includes validating the spec.
"""

import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import line_routes
import numpy as np
import yaml
from harness import measure, verdict

import queuecli

WORKLOADS = Path(__file__).parent / "workloads"
LEAST_RATIO, LEAST_MEAN_RATIO = 2, 10
OUR_REPEATS = 15


@dataclass(frozen=True)
class Workload:
    measures: tuple[str, ...]
    """Of each class, where there are classes."""
    route: Callable[[dict], dict] | None
    repeats: int = 7
    least_ratio: float = LEAST_RATIO
    agreement: float = 1e-6
    """How close LINE's answers are held to ours: absolute, and relative above 1."""


MOMENTS = ("in_system.moments", "sojourn_time.moments")
WHOLE = (*MOMENTS, "in_system.pmf", "sojourn_time.cdf.values")
TWO = Workload(WHOLE, partial(line_routes.phase_type_classes, whole=True))
FIVE = Workload(WHOLE, partial(line_routes.phase_type_classes, whole=False), 1, 10)
WAITS = ("waiting_time.moments", "waiting_time.cdf.values")
BATCHES = Workload(("in_system.pmf", "in_system.mean"), line_routes.batches)
CAPACITY = Workload(("loss_probability", "in_system.mean"), line_routes.capacity)
DELAYS = ("waiting_time.pmf", "sojourn_time.pmf")
TABLE = {
    "classes2_load80": TWO,
    "classes2_load99": TWO,
    "classes5_load80": FIVE,
    "classes5_load99": FIVE,
    # LINE's inversion smooths the kinks of these cdfs.
    "classes5_deterministic": Workload(WAITS, line_routes.general_classes, 3, agreement=5e-3),
    "batches_phases4": BATCHES,
    "batches_phases32": BATCHES,
    "capacity200_deterministic": CAPACITY,
    "capacity100_gamma": CAPACITY,
    "slotted_classes2": Workload(DELAYS, None),
    "slotted_classes5": Workload(DELAYS, line_routes.slotted_classes, 3),
}


def paths_of(document: dict, measures: tuple[str, ...]) -> list[str]:
    names = document["service"].get("classes")
    return [f"classes.{name}.{m}" for name in names for m in measures] if names else list(measures)


def ours(document: dict, measures: tuple[str, ...]) -> dict:
    paths = paths_of(document, measures)
    result = queuecli.solve(document, paths)
    return {path: result[path] for path in paths}


def largest_difference(mine: dict, theirs: dict) -> float:
    """Over the entries that both have: pmfs differ in length."""
    misses = [0.0]
    for path, values in theirs.items():
        first, second = np.ravel(mine[path]), np.ravel(values)
        first, second = first[: len(second)], second[: len(first)]
        misses.append(float(np.max(abs(first - second) / np.maximum(abs(first), 1))))
    return max(misses)


def meets_expectations(document: dict) -> bool:
    result = queuecli.solve(document)
    expected = document.get("expect", [])
    return all(abs(result[e["measure"]] - e["equals"]) <= e["within"] for e in expected)


def main(names: list[str]) -> int:
    print(f"{'workload':<28}{'queuecli':>12}{'LINE':>12}{'ratio':>9}  difference")
    ratios, fast, agreeing = [], {}, True
    for name in names or TABLE:
        workload, document = TABLE[name], yaml.safe_load((WORKLOADS / f"{name}.yaml").read_text())
        mine = measure(partial(ours, document, workload.measures), OUR_REPEATS)
        agreeing &= meets_expectations(document)
        print(f"{name:<28}{mine.seconds:>10.4f} s", end="" if workload.route else "\n")
        if workload.route is None:
            continue
        theirs = measure(partial(workload.route, document), workload.repeats, line_routes.prepare)
        ratios.append(theirs.seconds / mine.seconds)
        difference = largest_difference(mine.value, theirs.value)
        agreeing &= difference <= workload.agreement
        fast[name] = ratios[-1] >= workload.least_ratio
        shown = f"{difference:.0e}" if theirs.value else "-"
        print(f"{theirs.seconds:>10.4f} s{ratios[-1]:>9.1f}  {shown}", flush=True)
    mean = statistics.geometric_mean(ratios or [1])
    slow = ", ".join(name for name, is_fast in fast.items() if not is_fast)
    return verdict(
        {
            f"each workload reaches its ratio{f': not {slow}' if slow else ''}": not slow,
            f"a geometric mean of {mean:.1f}, against {LEAST_MEAN_RATIO}": mean >= LEAST_MEAN_RATIO,
            "the answers agree with LINE's and with the specs' `expect`": agreeing,
        }
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
