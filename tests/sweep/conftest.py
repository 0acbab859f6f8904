import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from queuecli.commands import main

MM1 = """\
parameters: {rate: 0.8, load: 7}
arrivals: {type: poisson, rate: rate}
service: {type: exponential, mean: 1}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for one spec, and a plain 80-column screen."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    Path("mm1.yaml").write_text(MM1)
    return tmp_path


@pytest.fixture
def sweep():
    def sweep(options, spec="mm1.yaml", status=0, stdin=None):
        arguments = ["sweep", str(spec), *shlex.split(options)]
        result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return sweep


@pytest.fixture
def sweep_json(sweep):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def sweep_json(options, **more):
        return json.loads(sweep(f"{options} -f json", **more).stdout, parse_constant=refuse)

    return sweep_json
