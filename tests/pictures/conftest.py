from pathlib import Path

import pytest

from terminal import invoke, plain_screen

SPECS = {
    "mm1": """\
name: Till
parameters: {rate: 0.8, mean: 1}
arrivals: {type: poisson, rate: rate}
service: {type: exponential, mean: mean}
""",
    "names": """\
name: "Pay $5 <script>alert(1)</script> $x^ & é"
description: "<img src=x>"
time_unit: "<u>"
arrivals:
  - {type: poisson, rate: 0.2, class: "_a$\\\\frac$"}
  - {type: poisson, rate: 0.3, class: "<i>b"}
service: {type: exponential, mean: 1}
analysis: {joint: true}
expect: [{measure: load, equals: 9, within: 1, source: "<b>nowhere"}]
""",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    plain_screen(monkeypatch, tmp_path, columns=200)
    for name, text in SPECS.items():
        Path(f"{name}.yaml").write_text(text, encoding="utf-8")


@pytest.fixture
def run():
    return invoke
