"""Fits to generated logs: the predicted over the replayed wait, and the time and memory."""

import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from click.testing import CliRunner
from harness import measure, show, verdict

import queuecli
from queuecli.commands import main as command

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fitting import logs

LOADS = (0.5, 0.7, 0.8)
ROWS = dict.fromkeys(("poisson", "regular", "regular_cycle", "batches", "whole_seconds"), 20_000)
ROWS |= dict.fromkeys(("daily", "ramp", "drift", "rare_spikes", "on_off", "heavy_gaps"), 20_000)
ROWS |= {"bursts": 9000, "million": 1_000_000}
WORST_MISS, MOST_SECONDS, MOST_MEGABYTES = 1.5, 15, 400


def fitted(path: Path) -> dict[str, Any]:
    result = CliRunner().invoke(command, ["fit", "arrivals", str(path)], catch_exceptions=False)
    return yaml.safe_load(result.stdout)


def saved(name: str, path: Path) -> np.ndarray:
    """As CSV with ISO timestamps, a piece at a time: a child inherits its parent's peak memory."""
    times = getattr(logs, "daily" if name == "million" else name)(
        np.random.default_rng(1), ROWS[name]
    )
    with path.open("w") as file:
        file.write("time,status\n")
        for piece in np.array_split(times, 100):
            dates = np.datetime64("2024-01-01") + (piece * 1e9).astype("timedelta64[ns]")
            file.writelines(f"{date},200\n" for date in dates.astype(str))
    return times


def ratio(spec: dict[str, Any], times: np.ndarray, load: float) -> float:
    service = load * float(np.diff(times).mean())
    queue = spec | {"service": {"type": "deterministic", "value": service}}
    return queuecli.solve(queue).waiting_time.mean / logs.replayed_wait(times, service)


def main() -> int:
    targets = {}
    for name in sys.argv[1:] or ROWS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.csv")
            times = saved(name, path)
            run = measure(partial(fitted, path))
        ratios = [ratio(run.value, times, load) for load in LOADS]
        section, gaps = run.value["arrivals"], np.diff(times)
        shape = f"{section['type']} {len(section.get('d0', '')) or ''}"
        figures = " ".join(f"{each:.2f}" for each in ratios)
        show(name, run, f"{figures}  {shape}, squared cv {gaps.var() / gaps.mean() ** 2:.3g}")
        is_cheap = run.megabytes < MOST_MEGABYTES and (
            name == "million" or run.seconds < MOST_SECONDS
        )
        targets[name] = is_cheap and bool(abs(np.log(ratios)).max() < np.log(WORST_MISS))
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
