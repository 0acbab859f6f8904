"""M/E4/1 from the command line, as a whole process, beside LINE's command line."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import process_seconds, verdict

BIN = Path(sys.executable).parent
SPEC = """\
arrivals: {type: poisson, rate: 0.8}
service: {type: erlang, phases: 4, mean: 1}
"""
MEAN_COUNT = 0.8 + 0.8**2 * (1 + 1 / 4) / (2 * 0.2)
"""By Pollaczek and Khinchine."""
LEAST_RATIO = 3
REPEATS = 7


def save_for_line(path: Path) -> None:
    from line_solver import Erlang, Exp, Network, OpenClass, Queue, SchedStrategy, Sink, Source
    from line_solver.io.linemodel_io import save_model

    model = Network("M/E4/1")
    source, queue = Source(model, "source"), Queue(model, "queue", SchedStrategy.FCFS)
    sink, customers = Sink(model, "sink"), OpenClass(model, "customers")
    source.set_arrival(customers, Exp(0.8))
    queue.set_service(customers, Erlang.fit_mean_and_order(1, 4))
    model.link(Network.serial_routing(source, queue, sink))
    save_model(model, str(path))


def printed(command: list[object]) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True
    ).stdout


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        spec, model = Path(folder, "queue.yaml"), Path(folder, "model.json")
        spec.write_text(SPEC)
        save_for_line(model)
        commands = {
            "queuecli solve": [BIN / "queuecli", "solve", spec],
            "line": [BIN / "line", "-f", model, "-s", "mam", "-a", "avg", "-o", "json"],
            "queuecli --help": [BIN / "queuecli", "--help"],
        }
        ours = json.loads(printed([*commands["queuecli solve"], "-f", "json"]))["in_system"]["mean"]
        theirs = line_mean_count(printed(commands["line"]))
        rounds = [list(map(process_seconds, commands.values())) for _ in range(REPEATS)]
    seconds = list(map(statistics.median, zip(*rounds, strict=True)))
    for name, median in zip(commands, seconds, strict=True):
        print(f"{name:<28}{median:>10.3f} s")
    ratio = seconds[1] / seconds[0]
    return verdict(
        {
            f"{ratio:.1f} times as fast as LINE, against {LEAST_RATIO}": ratio >= LEAST_RATIO,
            "both give the exact mean": max(abs(x - MEAN_COUNT) for x in (ours, theirs)) < 1e-9,
        }
    )


def line_mean_count(output: str) -> float:
    stations = json.loads(output[output.index("\n{") :])["avg"]
    return next(each["QLen"] for each in stations if each["Station"] == "queue")


if __name__ == "__main__":
    sys.exit(main())
