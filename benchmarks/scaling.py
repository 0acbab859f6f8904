"""What ten times the size costs, in time and in the memory that a solve allocates."""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import measure, verdict

import queuecli

MOST_GROWTH = 15
REPEATS = 3
SERVICE = {"type": "gamma", "shape": 2.5, "mean": 1}
STEADY = ("in_system", "waiting_time")


def bursty(rate: float, **more: object) -> dict:
    arrivals = {"type": "mmpp", "generator": [[-1, 1], [1, -1]], "rates": [rate / 2, 1.5 * rate]}
    return {"arrivals": arrivals | more, "service": SERVICE}


def threshold(size: int) -> dict:
    return bursty(0.8) | {"policy": {"start_at": size, "setup": SERVICE}}


def capacity(size: int) -> dict:
    return bursty(1.0) | {"capacity": size}


def batch_size(size: int) -> dict:
    return bursty(0.8 / size, batch={"type": "geometric", "mean": size})


def nearness_to_full_load(size: int) -> dict:
    return bursty(1 - 1 / size)


def time_points(size: int) -> dict:
    times = np.linspace(0.1, 50, size).tolist()
    return bursty(0.8) | {"analysis": {"transient": {"initial": 10, "times": times}}}


MODELS: dict[str, tuple[Callable[[int], dict], int, tuple[str, ...]]] = {
    "threshold": (threshold, 50, STEADY),
    "capacity": (capacity, 500, STEADY),
    "batch size": (batch_size, 10, STEADY),
    "1/(1 - load)": (nearness_to_full_load, 100, STEADY),
    "time points": (time_points, 100, ("transient.by_time.mean",)),
}


def solved(spec: dict, measures: tuple[str, ...]) -> list[str]:
    """The notes, which would tell of a measure that was left out."""
    return queuecli.solve(spec, measures).to_dict().get("diagnostics", {}).get("notes", [])


def allocated(spec: dict, measures: tuple[str, ...]) -> int:
    solved(spec, measures)  # The imports are no part of it.
    tracemalloc.start()
    solved(spec, measures)
    return tracemalloc.get_traced_memory()[1]


def main() -> int:
    targets = {}
    for name, (model, small, measures) in MODELS.items():
        specs = model(small), model(10 * small)
        runs = [measure(partial(solved, spec, measures), REPEATS) for spec in specs]
        peaks = [measure(partial(allocated, spec, measures)).value for spec in specs]
        time, memory = runs[1].seconds / runs[0].seconds, peaks[1] / peaks[0]
        print(
            f"{name:<14}{small:>5} to {10 * small:<6}{runs[0].seconds:>8.3f} s{time:>7.1f} times"
            f"{peaks[0] / 1e6:>8.1f} MB{memory:>7.1f} times",
            *runs[1].value,
            flush=True,
        )
        is_whole = not any(note.startswith("no ") for note in runs[1].value)
        targets[f"{name} within {MOST_GROWTH} times"] = (
            is_whole and max(time, memory) <= MOST_GROWTH
        )
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
