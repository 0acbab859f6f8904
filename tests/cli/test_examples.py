"""The bundled specs, through the real backends."""

import json

import pytest

from queuecli.bundled import bundled_specs

EXAMPLES = [name for name in bundled_specs() if "/" not in name]


def test_the_list_names_every_spec(run):
    assert "web-server" in EXAMPLES
    assert set(bundled_specs()) <= set(run("examples").stdout.split())


def test_near_misses_get_a_mend(run):
    assert "did you mean `web-server`?" in run("examples", "webserver", status=2).stderr
    assert "queuecli examples web-server" in run("solve", "web-server", status=2).stderr


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_report_is_80_columns_wide(run, name):
    result = run("solve", "-", stdin=run("examples", name).stdout)
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert result.stderr == ""


def test_a_plain_model_takes_one_screen(run):
    lines = run("solve", "mm1.yaml").stdout.splitlines()
    assert len(lines) <= 24
    assert ["in_system", "4", "4.47214", "3", "10", "20"] in [line.split()[:6] for line in lines]


def test_schema(run):
    assert {"arrivals", "service"} <= set(json.loads(run("schema").stdout)["properties"])
