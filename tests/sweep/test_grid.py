import math

import pytest

from queuecli.errors import SpecError
from queuecli.sweep.grid import grid_of


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2,5", [1, 2, 5]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("0.05:0.95:0.05", [k / 20 for k in range(1, 20)]),
        ("1e-9:3e-9:1e-9", [1e-9, 2e-9, 3e-9]),
        ("1/3:1:1/3", [1 / 3, 2 / 3, 1]),
        ("0:sqrt(2):sqrt(2)/2", [0, pytest.approx(math.sqrt(0.5), rel=1e-15), math.sqrt(2)]),
        ("3:1", [3, 2, 1]),
        ("0.3:0.1:0.1", [0.3, 0.2, 0.1]),
        ("0.3:0.1:-0.1", [0.3, 0.2, 0.1]),
        ("1:6:2", [1, 3, 5]),
        ("2:2", [2]),
        ("1:3, 3, 8, max(1, 16)", [1, 2, 3, 8, 16]),
        ("fifo,null,2*n", ["fifo", None, "2*n"]),
    ],
)
def test_values(text, values):
    assert list(grid_of([f"a.b={text}"], {"n": 1}).axes[0].values) == values


def test_the_last_name_changes_fastest():
    grid = grid_of(["a=1,2", "b=5:7"], {})
    expected = [{"a": a, "b": b} for a in (1, 2) for b in (5, 6, 7)]
    assert [grid.settings(index) for index in range(grid.size)] == expected


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["n"], "NAME=VALUES"),
        (["n=1,,2"], "missing"),
        (["n=1:5:0"], "must not be 0"),
        (["n=1:5:-1"], "leads away"),
        (["n=0.1:0.9"], "longer than the range"),
        (["n=1..5"], "FROM:TO"),
        (["n=1-5"], "FROM:TO"),
        (["n=1:2:3:4"], "FROM:TO"),
        (["n=1,two"], "not a number"),
        (["n=1", "parameters.n=2"], "varied twice"),
        (["n=0:1:1e-30"], "limit is 100,000"),
        (["n=1:1000", "m=1:101"], "101,000 rows"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(SpecError, match=words):
        grid_of(options, {"n": 1})
