import shlex
from pathlib import Path

import pytest

from terminal import invoke, plain_screen, strict_json

MM1 = """\
parameters: {rate: 0.8, load: 7}
arrivals: {type: poisson, rate: rate}
service: {type: exponential, mean: 1}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for one spec, and a plain 80-column screen."""
    plain_screen(monkeypatch, tmp_path)
    Path("mm1.yaml").write_text(MM1)
    return tmp_path


@pytest.fixture
def sweep():
    def sweep(options, spec="mm1.yaml", status=0, stdin=None):
        return invoke("sweep", str(spec), *shlex.split(options), status=status, stdin=stdin)

    return sweep


@pytest.fixture
def sweep_json(sweep):
    def sweep_json(options, **more):
        return strict_json(sweep(f"{options} -f json", **more).stdout)

    return sweep_json
