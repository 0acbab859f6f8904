"""What the benchmarks share: timing a solve, and the peak memory of a process that does only it."""

import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

SPECS = Path(__file__).parents[1] / "specs"
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

Value = TypeVar("Value")


@dataclass(frozen=True)
class Measurement(Generic[Value]):
    value: Value
    seconds: float
    """The median CPU time of a call."""
    megabytes: float
    """The peak resident size of the whole process, Python and NumPy included."""


def measure(
    job: Callable[[], Value], repeats: int = 1, prepare: Callable[[], object] = object
) -> Measurement[Value]:
    """Runs a job that can be pickled in a fresh process, on one thread.

    Only the first call pays for imports, so with three repeats or more the median leaves them out.
    With fewer, `prepare` can do the importing before the clock starts.
    """
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, job, repeats, prepare).result()


def _measured(
    job: Callable[[], Value], repeats: int, prepare: Callable[[], object]
) -> Measurement[Value]:
    prepare()
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        value = job()
        seconds.append(time.process_time() - start)
    # macOS counts bytes, and Linux kibibytes.
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return Measurement(value, statistics.median(seconds), peak / 1e6)


def process_seconds(command: Sequence[object]) -> float:
    """The CPU time of a whole process, on one thread."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start, settings = spent(), os.environ | dict.fromkeys(_THREAD_SETTINGS, "1")
    subprocess.run(list(map(str, command)), check=True, capture_output=True, env=settings)
    return spent() - start


def show(label: str, measurement: Measurement[Value], remark: str = "") -> None:
    print(f"{label:<28}{measurement.seconds:>10.4f} s{measurement.megabytes:>8.0f} MB  {remark}")


def verdict(targets: dict[str, bool]) -> int:
    """Prints whether each target is met, and returns the exit status."""
    for target, is_met in targets.items():
        print(f"{'met   ' if is_met else 'MISSED'}  {target}")
    return int(not all(targets.values()))
