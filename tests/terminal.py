"""Running the command line within a test."""

import json

from click.testing import CliRunner

from queuecli.commands import main


def plain_screen(monkeypatch, folder, columns=80):
    """Works in the folder, on a screen of that width with no say about colour."""
    monkeypatch.chdir(folder)
    monkeypatch.setenv("COLUMNS", str(columns))
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)


def invoke(*arguments, status=0, stdin=None, charset="utf-8"):
    result = CliRunner(charset=charset).invoke(main, arguments, input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(text, parse_constant=refuse)
