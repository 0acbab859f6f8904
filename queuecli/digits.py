"""Numbers with no digit that their error does not support.

A digit is supported where the error is at most half a unit in its place, so that what is printed
is within one unit of its last digit of the truth.
"""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

from queuemodels.results import Estimate

SUMMARY_DIGITS = 6
ALL_DIGITS = 15
FEWEST_DIGITS = 3

Writer = Callable[[Estimate, int], str]
"""Takes a number, and the most digits that there is room for."""

_FIXED_EXPONENTS = range(-4, 9)


def number(estimate: Estimate, digits: int = SUMMARY_DIGITS) -> str:
    """At most `digits` digits. Zeros at the end are kept only where the error cuts it short."""
    value, error = float(estimate.value), float(estimate.error)
    if math.isinf(value):
        return str(value)
    if math.isinf(error):
        return "?"
    if abs(value) <= error:
        is_zero = value == 0 and error < 10.0**-SUMMARY_DIGITS
        return "0" if is_zero else f"<{bound(abs(value) + error)}"
    exact = Decimal(value)
    wanted = exact.adjusted() - digits + 1
    if exact.adjusted() in _FIXED_EXPONENTS:
        wanted = min(wanted, 0)
    supported = math.ceil(math.log10(2 * error)) if error else wanted
    if error and supported >= exact.adjusted():
        rounded = _rounded(exact, exact.adjusted())
        return f"{_written(rounded)}+-{bound(error + abs(value - float(rounded)))}"
    place = max(wanted, supported)
    rounded = _rounded(exact, place)
    if exact.adjusted() - place + 1 < min(digits, SUMMARY_DIGITS):
        return _written(rounded)
    return _written(rounded.normalize(), zeros_are_known=place <= 0)


def interval(estimate: Estimate, digits: int = SUMMARY_DIGITS) -> str:
    """`4.02±0.08`: a simulated value, to the place of its half-width, which covers the rounding."""
    value, error = float(estimate.value), float(estimate.error)
    if math.isfinite(value) and math.isinf(error):
        return f"{value:.3g}±?"
    if not math.isfinite(value) or error <= abs(value) * 10.0**-SUMMARY_DIGITS:
        return number(estimate, digits)
    if value.is_integer() and error.is_integer() and error < 10**SUMMARY_DIGITS:
        return f"{given(value)}±{given(error)}"
    # One digit would overstate a half-width of 0.11 by nearly as much again.
    has_two_digits = digits > FEWEST_DIGITS and f"{error:e}"[0] in "12"
    place = Decimal(error).adjusted() - has_two_digits
    if 0 < place < SUMMARY_DIGITS:
        place = 0
    rounded = _rounded(Decimal(value), place)
    reach = Decimal(f"{error + abs(value - float(rounded)):.12g}")
    half_width = reach.quantize(Decimal(1).scaleb(place), ROUND_CEILING)
    return f"{_written(rounded) if rounded else 0}±{_written(half_width)}"


def change(estimate: Estimate, digits: int, unit: str = "") -> str:
    """A difference, with its sign; `~0` where it is within its error."""
    if abs(estimate.value) <= estimate.error:
        return "~0" if estimate.error else "0"
    sign = "+" if estimate.value > 0 else ""
    return sign + number(estimate, digits) + (unit if math.isfinite(estimate.value) else "")


def bound(error: float) -> str:
    """An error figure: one digit, rounded up."""
    if error == 0 or math.isinf(error):
        return f"{error:g}"
    digit = Context(prec=1, rounding=ROUND_CEILING).create_decimal(f"{abs(error):.12g}")
    return f"{digit:f}" if -3 < digit.adjusted() < 3 else f"{digit:e}".replace("e+", "e")


def given(value: float) -> str:
    """A number that has no error, such as a count or a point that the spec names."""
    return number(Estimate(value, 0.0), ALL_DIGITS)


def labels(points: Sequence[float]) -> list[str]:
    """Points that the spec names: 1/3 is cut short, unless that makes two of them alike."""
    full = {point: given(point) for point in points}
    short = {
        point: text if len(text) <= ALL_DIGITS else number(Estimate(point, 0.0))
        for point, text in full.items()
    }
    chosen = short if len(set(short.values())) == len(short) else full
    return [chosen[point] for point in points]


def standard_deviation(variance: Estimate) -> Estimate:
    if math.isinf(variance.value):
        return variance
    root = math.sqrt(max(variance.value, 0.0))
    lowest = math.sqrt(max(variance.value - variance.error, 0.0))
    return Estimate(root, max(math.sqrt(root**2 + variance.error) - root, root - lowest))


def _rounded(value: Decimal, place: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(place), ROUND_HALF_EVEN)


def _written(value: Decimal, *, zeros_are_known: bool = False) -> str:
    """1200 known to two digits is 1.2e3, as its zeros would be digits."""
    reaches_units = zeros_are_known or int(value.as_tuple().exponent) <= 0
    if reaches_units and value.adjusted() in _FIXED_EXPONENTS:
        return f"{value:f}"
    return f"{value:e}".replace("e+", "e")
