"""The combinations that `--vary NAME=VALUES` asks for."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from queuecli.errors import SpecError
from queuecli.spec.expressions import evaluate
from queuecli.spec.parameters import tidy
from queuecli.spec.problems import Problem, quoted
from queuecli.spec.reader import NULLS

MAX_ROWS = 100_000

Value = float | str | None
"""A text is a word such as `fifo`, or an expression over parameters. None removes the key."""

_LARGEST_DENOMINATOR = 10**6
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]*\))")


@dataclass(frozen=True)
class Axis:
    name: str
    values: tuple[Value, ...]


@dataclass(frozen=True)
class Grid:
    """Combinations are numbered from 0, with the last axis changing fastest."""

    axes: tuple[Axis, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def settings(self, index: int) -> dict[str, Value]:
        chosen = {}
        for axis in reversed(self.axes):
            index, place = divmod(index, len(axis.values))
            chosen[axis.name] = axis.values[place]
        return {name: chosen[name] for name in self.names}


def grid_of(options: Sequence[str], parameters: Mapping[str, float]) -> Grid:
    grid = Grid(tuple(_axis(option, parameters) for option in options))
    names = [name.removeprefix("parameters.") for name in grid.names]
    for name in names:
        if names.count(name) > 1:
            raise SpecError(f"{quoted(name)} is varied twice; join its values, as in `1:4,8,16`")
    if grid.size > MAX_ROWS:
        raise SpecError(_too_many(grid.size))
    return grid


def _too_many(rows: int) -> str:
    count = f"{rows:,}" if rows < 10**15 else "far more"
    return f"that makes {count} rows, and the limit is {MAX_ROWS:,}; take fewer values"


def _axis(option: str, parameters: Mapping[str, float]) -> Axis:
    name, _, text = (part.strip() for part in option.partition("="))
    try:
        if not name or not text:
            raise Problem("write NAME=VALUES, such as `servers=1,2,5` or `load=0.1:0.9:0.1`")
        takes_words = name.removeprefix("parameters.") not in parameters
        items = map(str.strip, _COMMA_OUTSIDE_BRACKETS.split(text))
        values = (value for item in items for value in _values(item, parameters, takes_words))
        return Axis(name, tuple(dict.fromkeys(values)))
    except Problem as problem:
        raise SpecError(problem.cause, key=f"--vary {quoted(option)}") from None


def _values(item: str, parameters: Mapping[str, float], takes_words: bool) -> Iterator[Value]:
    if not item:
        raise Problem("a value is missing beside a comma")
    if re.search(r"\d\.\.+\d|^\d+-\d+$", item):
        raise Problem("a range is written FROM:TO or FROM:TO:STEP")
    if ":" in item:
        yield from _range(item)
    elif takes_words and item in NULLS:
        yield None
    else:
        yield _single(item, parameters, takes_words)


def _single(item: str, parameters: Mapping[str, float], takes_words: bool) -> Value:
    try:
        return tidy(evaluate(item, {}))
    except Problem:
        if not takes_words:
            evaluate(item, parameters)
        return item


def _range(item: str) -> Iterator[float]:
    """Counts in fractions, so that 0.1:0.3:0.1 has three values and the last is 0.3."""
    parts = [part.strip() for part in item.split(":")]
    if len(parts) > 3 or not all(parts):
        raise Problem("a range is written FROM:TO or FROM:TO:STEP")
    first, last, *given = map(_fraction, parts)
    direction = 1 if last >= first else -1
    step = given[0] if given else Fraction(1)
    if step == 0:
        raise Problem("the step must not be 0")
    if step < 0 and last > first:
        raise Problem("a negative step leads away from the end of the range")
    steps = abs((last - first) / step)
    # Irrational ends, as in 0:pi:pi/4, meet only to within rounding.
    reaches_end = abs(steps - round(steps)) <= steps * Fraction(1, 10**14)
    count = round(steps) if reaches_end else math.floor(steps)
    if count >= MAX_ROWS:
        raise Problem(_too_many(count + 1))
    if count == 0 and first != last:
        raise Problem(f"a step of {float(abs(step)):g} is longer than the range; add `:STEP`")
    for index in range(count + 1):
        is_end = reaches_end and index == count
        yield tidy(float(last if is_end else first + direction * index * abs(step)))


def _fraction(text: str) -> Fraction:
    """The number that was meant: a tenth for 0.1, and a third for 1/3."""
    value = evaluate(text, {})
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == value else Fraction(repr(value))
