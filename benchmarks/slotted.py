"""`age` on five slotted classes, against LINE's bare solve of the same queue as a dense QBD.

`age` gives the waiting and sojourn time distributions of every class; LINE gives only G and R.
LINE is no dependency of queuecli, so run this in an environment of its own:

    python -m venv .venv-bench
    .venv-bench/bin/pip install line-solver -e .
    .venv-bench/bin/python benchmarks/slotted.py
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from harness import measure, show, verdict
from scipy.linalg import block_diag

import queuecli

SPEC = Path(__file__).parent / "workloads" / "slotted_classes5.yaml"
MOST_RATIO = 0.5
REPEATS = 5


def distributions(spec: object, paths: list[str]) -> dict:
    return queuecli.solve(spec, paths, solver="age").to_dict()["classes"]


def dense_blocks(document: dict) -> list[np.ndarray]:
    """Van Houdt and Blondia's blocks for a level down, the same level and a level up.

    The level is the age of the customer in service. After a service, extra phases take it down a
    slot at a time, to the next arrival.
    """
    quiet, events = np.array(document["arrivals"]["d0"]), document["arrivals"]["events"]
    laws = [document["service"]["classes"][event["class"]] for event in events]
    moves, same = block_diag(*(law["transitions"] for law in laws)), np.eye(len(quiet))
    ends = np.kron(1 - moves.sum(axis=1, keepdims=True), same)
    starts = np.hstack(
        [np.kron(law["initial"], event["matrix"]) for law, event in zip(laws, events, strict=True)]
    )
    serving = np.kron(moves, same)
    return [
        block_diag(quiet, 0 * serving),
        np.block([[0 * quiet, starts], [ends, 0 * serving]]),
        block_diag(0 * quiet, serving),
    ]


def line_row_sum_miss(blocks: list[np.ndarray]) -> float:
    # Imported here, to keep LINE out of the memory of the process that runs queuecli.
    from line_solver.lib.thirdparty.butools.mam import QBDFundamentalMatrices

    first_passage, _ = QBDFundamentalMatrices(*map(np.matrix, blocks), "GR")
    return float(abs(first_passage.sum(axis=1) - 1).max())


def main() -> int:
    document = yaml.safe_load(SPEC.read_text())
    times = [
        (name, time)
        for name in document["service"]["classes"]
        for time in ("waiting_time", "sojourn_time")
    ]
    paths = [f"classes.{name}.{time}" for name, time in times]
    ours = measure(partial(distributions, document, paths), REPEATS)
    results = [ours.value[name][time] for name, time in times]
    error = max(max(each["error"]["distribution"], each["beyond"]) for each in results)
    longest = max(len(each["pmf"]) for each in results)
    show(f"age, {len(paths)} distributions", ours, f"error {error:.1e}, up to {longest} slots")

    blocks = dense_blocks(document)
    line = measure(partial(line_row_sum_miss, blocks), REPEATS)
    show(f"LINE, block size {len(blocks[0])}", line, f"G's rows miss 1 by {line.value:.1e}")

    ratio = ours.seconds / line.seconds
    found = {path + ".mean": each["mean"] for path, each in zip(paths, results, strict=True)}
    return verdict(
        {
            f"{ratio:.2f} of LINE's time, against {MOST_RATIO}": ratio <= MOST_RATIO,
            "an error, and a mass beyond the pmf, of at most 1e-9": error <= 1e-9,
            "the means that the spec expects": all(
                abs(found[each["measure"]] - each["equals"]) <= each["within"]
                for each in document["expect"]
            ),
        }
    )


if __name__ == "__main__":
    sys.exit(main())
