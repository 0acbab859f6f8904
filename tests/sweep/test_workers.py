import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

import queuecli
from queuecli.sweep import cluster
from queuecli.sweep.plan import plan_of
from queuecli.sweep.running import run
from queuemodels.progress import listening

LONG = "rate=0.00001:0.9:0.00001"
# The command, with Ctrl-C sent to its process group, as a terminal does, once there are rows.
INTERRUPTED = """
import os, signal
from queuecli.commands import main
from queuecli.sweep import running

def interrupted(size, workers, shared_out=running._shared_out):
    for batch in shared_out(size, workers):
        yield batch
        if batch:
            os.killpg(0, signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
running._shared_out = interrupted
main()
"""


@contextmanager
def on_progress(advance):
    @contextmanager
    def task(label, total):
        yield advance

    with listening(task):
        yield


def test_processes_give_the_same_rows_with_one_thread_each(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    plan = plan_of(queuecli.load("mm1.yaml"), ["rate=0.05:1.1:0.05"], ["in_system.mean"])
    done, threads = [], set()

    def look(amount):
        done.append(amount)
        for child in multiprocessing.active_children() if amount else ():
            threads.add(psutil.Process(child.pid).environ()["OPENBLAS_NUM_THREADS"])

    with on_progress(look):
        shared = run(plan, jobs=2)
    assert shared.rows == run(plan).rows
    assert (sum(done), threads) == (22, {"1"})
    assert os.environ["OPENBLAS_NUM_THREADS"] == "8"
    assert not multiprocessing.active_children()


def test_a_dead_worker_leaves_the_rows_so_far():
    def kill(amount):
        for child in multiprocessing.active_children() if amount else ():
            child.kill()

    with on_progress(kill):
        sweep = run(plan_of(queuecli.load("mm1.yaml"), [LONG], ["load"]), jobs=2)
    assert "a worker died" in sweep.breakdown
    assert sweep.rows
    assert not sweep.is_complete


@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs process groups")
def test_ctrl_c_with_processes_prints_rows_and_no_traceback():
    options = ["mm1.yaml", "--vary", LONG, "-m", "in_system.mean", "-j", "2", "-f", "json"]
    result = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, "sweep", *options],
        capture_output=True,
        text=True,
        start_new_session=True,
        timeout=120,
    )
    assert result.returncode == 130
    (warning,) = result.stderr.splitlines()
    assert "cut short" in warning
    row = json.loads(result.stdout)["rows"][0]
    assert row["in_system.mean"] == pytest.approx(row["rate"] / (1 - row["rate"]))


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as local:
        yield local.scheduler_address


def test_a_cluster_needs_none_of_the_data_files(address):
    samples = {"a.txt": [0.5, 1.5], "b.txt": [0.25, 0.5, 2.25]}
    for name, times in samples.items():
        Path(name).write_text("\n".join(map(str, times)))
    spec = queuecli.load("mm1.yaml", {"service": {"type": "empirical", "file": "a.txt"}})
    plan = plan_of(spec, ["service.file=a.txt,b.txt", "rate=0.2:0.8:0.2"], ["waiting_time.mean"])
    for name in samples:
        Path(name).unlink()
    rows = run(plan, scheduler=address).rows
    assert len(rows) == 8
    for row in rows:
        times, rate = samples[row.settings["service.file"]], row.settings["rate"]
        second_moment = sum(time**2 for time in times) / len(times)
        pollaczek_khinchine = rate * second_moment / (2 * (1 - rate))
        assert row.values["waiting_time.mean"].value == pytest.approx(pollaczek_khinchine, rel=1e-9)


def test_the_command_on_a_cluster(sweep, sweep_json, address):
    options = "--vary rate=0.25:1:0.25 --where 'in_system.mean < 2' --maximize rate"
    assert sweep_json(f"{options} --scheduler {address}") == sweep_json(options)
    refusal = sweep(f"--vary rate=0.5 --minimize in_system --scheduler {address}", status=2)
    assert "is not one number" in refusal.stderr


def test_workers_of_another_version_are_refused(sweep, address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    refusal = sweep(f"--vary rate=0.5 --scheduler {address}", status=2)
    assert "every worker needs queuecli 0.0.0" in refusal.stderr


def test_a_scheduler_that_does_not_answer(sweep, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{deaf.getsockname()[1]}"
        silence = sweep(f"--vary rate=0.5 --scheduler tcp://{place}", status=2)
        slip = sweep(f"--vary rate=0.5 --scheduler tpc://{place}", status=2)
    assert "no Dask scheduler answered" in silence.stderr
    assert "write tcp://HOST:PORT" in slip.stderr


def test_without_dask_the_message_names_the_extra(sweep, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "queuecli[cluster]" in sweep("--vary rate=0.5 --scheduler unused", status=2).stderr
