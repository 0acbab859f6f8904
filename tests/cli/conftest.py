from pathlib import Path

import pytest

from cli import closed_forms
from queuecli import dispatch
from terminal import invoke, plain_screen, strict_json

MM1 = """\
name: Till
parameters: {rate: 0.8}
arrivals: {type: poisson, rate: rate}
service: {type: exponential, mean: 1}
"""

TWO_CLASSES = """\
arrivals:
  - {type: poisson, rate: 0.2, class: voice}
  - {type: poisson, rate: 0.3, class: data.bulk}
service: {type: exponential, mean: 1}
analysis: {joint: true, cdf_at: [1, 4]}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for three specs, and a plain 80-column screen."""
    plain_screen(monkeypatch, tmp_path)
    Path("mm1.yaml").write_text(MM1)
    Path("half.yaml").write_text(MM1.replace("0.8", "0.5").replace("Till", "Half"))
    Path("classes.yaml").write_text(TWO_CLASSES)
    return tmp_path


@pytest.fixture
def exact(monkeypatch):
    """Makes the closed forms the only backend."""
    monkeypatch.setattr(dispatch, "BACKENDS", {"exact": closed_forms.__name__})
    closed_forms.computed.clear()
    return closed_forms


@pytest.fixture
def run():
    return invoke


@pytest.fixture
def run_json(run):
    def run_json(*arguments, **options):
        return strict_json(run(*arguments, "--format", "json", **options).stdout)

    return run_json


@pytest.fixture
def write():
    def write(name, more):
        """The M/M/1 spec, with more lines."""
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(MM1 + more, encoding="utf-8")
        return name

    return write
