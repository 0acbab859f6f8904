import math

import pytest

from queuecli.spec.expressions import evaluate
from queuecli.spec.problems import Problem

PARAMETERS = {"lambda": 3, "λ": 5, "g": 2}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-6", 0.000001),
        ("010", 10),
        ("10_000", 10000),
        (".5", 0.5),
        ("2*lambda/g", 3),
        ("λ^2", 25),
        ("-g**2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("7 - 2 - 1", 4),
        ("(1 + 2) × −3", -9),
        ("1 - 0.9 - 0.1", 0),
        ("sqrt(9) + max(1, g, 0)", 5),
        ("ceil(0.1 * 3 * 10)", 3),
        ("floor(2.9) * pi", 2 * math.pi),
    ],
)
def test_values(text, value):
    assert evaluate(text, PARAMETERS) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1/(g - 2)", "divides by zero"),
        ("(-8)^0.5", "no real value"),
        ("1e999", "limit"),
        ("lamda", "did you mean `lambda`"),
        ("2g", r"write `\*` before `g`"),
        ("(1 + 2", r"`\)` is missing"),
        ("1 +", "ends where"),
        ("80%", "fraction"),
        ("__import__('os')", "not a function"),
        ("g.real", "out of place"),
        ("NaN", "finite"),
        (math.nan, "finite"),
        (True, "must be a number"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(Problem, match=words):
        evaluate(text, PARAMETERS)
