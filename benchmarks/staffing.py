"""Queues with 1,000 servers, which a staffing sweep solves again and again."""

import sys
from functools import partial
from typing import Any

from harness import measure, show, verdict

import queuecli

EXPONENTIAL = {"type": "exponential", "mean": 1}
POOL = {"arrivals": {"type": "poisson", "rate": 990}, "service": EXPONENTIAL, "servers": 1000}
MODELS = {
    "M/M/1000/1100": POOL | {"capacity": 1100},
    "Erlang A": POOL | {"patience": EXPONENTIAL},
}
MOST_SECONDS = 0.05
REPEATS = 11


def solved(spec: dict[str, Any], measures: list[str] | None) -> float:
    return queuecli.solve(spec, measures).to_dict()["waiting_time"]["mean"]


def main() -> int:
    targets = {}
    for name, spec in MODELS.items():
        mean = measure(partial(solved, spec, ["waiting_time.mean"]), REPEATS)
        whole = measure(partial(solved, spec, None), REPEATS)
        show(f"{name}, mean wait", mean)
        show(f"{name}, everything", whole, f"{whole.seconds / mean.seconds:.0f} times the mean")
        targets[f"{name} in {MOST_SECONDS:g} s"] = whole.seconds <= MOST_SECONDS
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
