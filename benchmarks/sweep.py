"""A sweep over 1,000 points of a mean, for small models, from the plan to the JSON."""

import sys
from functools import partial

from harness import SPECS, measure, show, verdict

import queuecli
from queuecli.report.data import json_text
from queuecli.report.sweep_data import sweep_document
from queuecli.sweep.plan import plan_of
from queuecli.sweep.running import run

POINTS = 1000
MOST_SECONDS = 5.0
CASES = {
    "M/M/1, mean count": (
        "examples/web-server",
        ["arrivals.rate=0.045:45:0.045"],
        "in_system.mean",
    ),
    "M/M/1, mean wait": (
        "examples/web-server",
        ["arrivals.rate=0.045:45:0.045"],
        "waiting_time.mean",
    ),
    "Erlang A, mean wait": (
        "examples/call-centre",
        ["agents=31:50", "arrivals.rate=5.1:10:0.1"],
        "waiting_time.mean",
    ),
    "Lee et al., cost": (
        "papers/lee-cheapest-thresholds",
        ["first=1:10", "gap=0:9", "costs.setup=100:1000:100"],
        "cost.total",
    ),
}


def swept(name: str, vary: list[str], path: str) -> int:
    """The number of rows with an answer."""
    sweep = run(plan_of(queuecli.load(SPECS / f"{name}.yaml"), vary, [path]))
    json_text(sweep_document(sweep))
    return sum(path in row.values for row in sweep.rows)


def main() -> int:
    targets = {}
    for label, case in CASES.items():
        timed = measure(partial(swept, *case))
        show(label, timed, f"{timed.value:,} rows")
        is_met = timed.value == POINTS and timed.seconds <= MOST_SECONDS
        targets[f"{label}: {POINTS:,} rows in {MOST_SECONDS:g} s"] = is_met
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
