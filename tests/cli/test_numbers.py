import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from queuecli.digits import bound, change, number, standard_deviation
from queuemodels.results import Estimate


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (math.pi, 1e-12, "3.14159"),
        (math.pi, 4e-3, "3.14"),
        (math.pi, 6e-3, "3.1"),
        (4.0000000000001, 1e-12, "4"),
        (4.0, 4e-3, "4.00"),
        (100.0, 0.0, "100"),
        (1234567.8, 1e-3, "1234568"),
        (1234.5, 40.0, "1.2e3"),
        (2.5e12, 1.0, "2.5e12"),
        (2.5e-9, 1e-20, "2.5e-9"),
        (7.0, 1.0, "7+-1"),
        (3e-17, 1e-12, "<2e-12"),
        (0.0, 1e-12, "0"),
        (0.0, 0.3, "<0.3"),
        (math.inf, 0.0, "inf"),
        (1.0, math.inf, "?"),
    ],
)
def test_digits(value, error, text):
    assert number(Estimate(value, error)) == text


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-15, 1e15), st.floats(-16, -3))
def test_the_truth_is_within_a_unit_of_the_last_digit(value, exponent):
    error = value * 10**exponent
    shown = Decimal(number(Estimate(value, error), 15))
    unit = Decimal(1).scaleb(shown.as_tuple().exponent)
    assert abs(shown - Decimal(value)) + Decimal(error) <= unit * Decimal("1.000001")


def test_error_figures_round_up():
    assert [bound(each) for each in (1.01e-9, 1e-9, 0.25, 0.0)] == ["2e-9", "1e-9", "0.3", "0"]


def test_a_difference_within_its_error_is_not_shown():
    assert change(Estimate(1e-13, 1e-12), 4) == "~0"
    assert change(Estimate(12.345, 1e-9), 3, "%") == "+12.3%"
    assert change(Estimate(-0.5, 1e-9), 3) == "-0.5"


def test_the_root_of_a_vanishing_variance_is_less_certain():
    assert standard_deviation(Estimate(0.0, 1e-12)).error == pytest.approx(1e-6)
    assert standard_deviation(Estimate(4.0, 1e-6)).error == pytest.approx(0.25e-6)
