"""Where output goes, and how a run ends early."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from queuecli import __version__
from queuecli.commands import main


def raising(error):
    def fail(*arguments):
        raise error

    return fail


def test_output_follows_its_suffix_and_keeps_links_and_modes(run, exact):
    Path("real").write_text("old")
    Path("real").chmod(0o600)
    Path("out.json").symlink_to("real")
    assert run("solve", "mm1.yaml", "--output", "out.json").stdout == ""
    assert json.loads(Path("real").read_text())["load"] == pytest.approx(0.8)
    assert Path("real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 2)]
)
def test_an_interrupted_write_leaves_the_old_file(run, exact, folder, monkeypatch, error, status):
    Path("out").write_text("old")
    before = set(folder.iterdir())
    monkeypatch.setattr(os, "fsync", raising(error))
    run("solve", "mm1.yaml", "-o", "out", status=status)
    assert Path("out").read_text() == "old"
    assert set(folder.iterdir()) == before


def test_a_missing_folder_is_reported_before_solving(run, exact):
    assert "no folder 'nowhere'" in run("solve", "mm1.yaml", "-o", "nowhere/x", status=2).stderr
    assert exact.computed == []


def test_ctrl_c_is_quiet(run, exact, monkeypatch):
    monkeypatch.setattr(exact, "solve", raising(KeyboardInterrupt()))
    assert run("solve", "mm1.yaml", status=130).output == ""


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        command = [sys.executable, "-m", "queuecli", "examples", "web-server"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


def test_streams_in_memory_have_no_encoding(exact, monkeypatch):
    spec = Path("mm1.yaml").read_text().replace("Till", "Café")
    monkeypatch.setattr(sys, "stdin", io.StringIO(spec))
    with redirect_stdout(io.StringIO()) as report, redirect_stderr(io.StringIO()) as errors:
        main(["solve", "-"], standalone_mode=False)
        assert main(["solve", "é.yaml"], standalone_mode=False) == 2
    assert report.getvalue().startswith("Café: M/M/1")
    assert errors.getvalue() == "error: é.yaml: there is no such file\n"


@pytest.mark.parametrize(("stream", "spec"), [("stdin", "-"), ("stdout", "mm1.yaml")])
def test_a_stream_that_was_closed_from_the_start_is_named(exact, monkeypatch, stream, spec):
    monkeypatch.setattr(sys, stream, None)
    with redirect_stderr(io.StringIO()) as errors:
        assert main(["solve", spec], standalone_mode=False) == 2
    assert "is closed" in errors.getvalue()


def test_a_closed_standard_error_costs_no_result(exact, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    main(
        ["solve", "mm1.yaml", "--set=analysis.tolerance=1e-30", "-o", "a.json"],
        standalone_mode=False,
    )
    assert json.loads(Path("a.json").read_text())["load"] == pytest.approx(0.8)


def test_standard_input_is_read_no_further_than_the_limit(run):
    stream = io.BytesIO(b"#" * 2**25)
    assert "limit of 16 MiB" in run("solve", "-", stdin=stream, status=2).stderr
    assert stream.tell() < 2**25


def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "queuecli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "pydantic", "rich"}


def test_version(run):
    assert run("--version").stdout == f"queuecli {__version__}\n"
