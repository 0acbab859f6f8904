"""A backend's tasks become bars, on a terminal only and only once they are slow."""

import io
import sys

import pytest

from queuecli.commands import bars
from queuecli.commands.output import progress
from queuemodels.progress import task


class Stream(io.TextIOWrapper):
    def __init__(self, is_terminal):
        super().__init__(io.BytesIO(), encoding="utf-8", write_through=True)
        self.isatty = lambda: is_terminal


@pytest.mark.parametrize(
    ("is_terminal", "seconds", "is_shown"),
    [(True, 0.6, True), (True, 0.4, False), (False, 9, False)],
)
def test_a_bar(monkeypatch, is_terminal, seconds, is_shown):
    stream = Stream(is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(bars, "monotonic", iter([0, seconds]).__next__)
    with progress("solving"), task("levels [/k]", 4) as advance:
        advance(1)
    text = stream.buffer.getvalue().decode()
    assert ("levels [/k]" in text and "25%" in text) == is_shown
    assert text.endswith("\r\x1b[K") if is_terminal else text == ""


def test_with_no_listener_a_task_is_silent(capsys):
    with task("levels", None) as advance:
        advance(1)
    assert capsys.readouterr() == ("", "")
