"""The papers' transients, and the default `solve` of every bundled spec as a whole process.

Run it as `python benchmarks/transients.py`; it takes about a minute.
"""

import sys

import numpy as np
from harness import SPECS, measure, process_seconds, show, verdict

import queuecli

PAPERS = SPECS / "papers"
SECONDS_FOR_A_FIGURE = 1.0
SECONDS_FOR_A_SOLVE = 2.0


def largest_error(specs: list[queuecli.Spec], part: str) -> float:
    """Computes each spec's transient means."""
    results = (queuecli.solve(spec, [f"transient.{part}.mean"]) for spec in specs)
    return max(float(np.max(result[f"transient.{part}.error.mean"])) for result in results)


def choi_figure_3() -> float:
    times = {"analysis.transient.times": np.linspace(0.14, 14, 100).tolist()}
    path = PAPERS / "choi-figure-3-reconstructed.yaml"
    curves = [queuecli.load(path, times | {"start": start}) for start in (0, 3, 5, 7, 10)]
    return largest_error(curves, "by_time")


def abhishek_example_4() -> float:
    gamma = PAPERS / "abhishek-example-4-gamma.yaml"
    curves = [queuecli.load(gamma, {"shape": shape}) for shape in (5, 1, 0.5)]
    curves.append(queuecli.load(PAPERS / "abhishek-example-4-deterministic.yaml"))
    return largest_error(curves, "by_departure")


def main() -> int:
    targets = {}
    figures = {"Figure 3, 5 x 100 times": choi_figure_3, "Example 4, 4 x 200": abhishek_example_4}
    for label, job in figures.items():
        figure = measure(job, repeats=3)
        show(label, figure, f"error {figure.value:.1e}")
        targets[f"{label} in {SECONDS_FOR_A_FIGURE:g} s"] = figure.seconds <= SECONDS_FOR_A_FIGURE
    solves = []
    for spec in sorted(SPECS.rglob("*.yaml")):
        solves.append(process_seconds([sys.executable, "-m", "queuecli", "solve", spec]))
        print(f"{spec.stem:<36}{solves[-1]:>6.2f} s", flush=True)
    slowest = max(solves)
    label = f"every solve under {SECONDS_FOR_A_SOLVE:g} s; the slowest takes {slowest:.2f} s"
    return verdict(targets | {label: slowest < SECONDS_FOR_A_SOLVE})


if __name__ == "__main__":
    sys.exit(main())
