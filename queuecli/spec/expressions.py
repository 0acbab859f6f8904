"""Arithmetic over parameters, parsed into a tree of closures and never run as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("**" | "^") signed]
atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
import sys
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from queuecli.spec.limits import MAX_EXPRESSION_LENGTH, MAX_EXPRESSION_NESTING, MAX_MAGNITUDE
from queuecli.spec.problems import Problem, described, quoted, suggestion
from queuecli.spec.slips import comma_mend

Parameters = Mapping[str, float]
_Term = Callable[[Parameters], float]

_DIGITS = r"[0-9]+(?:_[0-9]{3})*"
_UNSIGNED = rf"(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NUMBER = re.compile(rf"[-+]?{_UNSIGNED}")
NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"{_UNSIGNED}|{NAME.pattern}|\*\*|\S")
_TYPESET = str.maketrans("−–×·÷", "--**/")
_NOT_FINITE = {"nan", "inf", "infinity", "∞"}
_SYNONYMS = {"lambda": "λ", "λ": "lambda", "mu": "μ", "μ": "mu", "rho": "ρ", "ρ": "rho"}


def nearest_whole(value: float) -> int | None:
    """The whole number that differs from `value` by rounding at most, as 3 from 0.1 * 30."""
    whole = round(value)
    return whole if abs(value - whole) <= min(1e-12 * abs(value), 1e-3) else None


_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "abs": abs,
    "floor": lambda value: nearest_whole(value) or math.floor(value),
    "ceil": lambda value: nearest_whole(value) or math.ceil(value),
}
_EXTREMES: dict[str, Callable[[list[float]], float]] = {"min": min, "max": max}


def evaluate(value: Any, parameters: Parameters) -> float:
    """A number, or the text of an expression, as a finite float."""
    if type(value) is float and abs(value) <= MAX_MAGNITUDE:
        return value + 0.0
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise Problem(f"must be a number, not {described(value)}")
    try:
        if isinstance(value, str) and not NUMBER.fullmatch(value):
            return _bounded(_parsed(value)(parameters))
        number = float(value)
        if not isinstance(value, str) and not math.isfinite(number):
            raise _not_finite(str(value))
        return _bounded(number)
    except Problem:
        raise
    except OverflowError:
        cause = f"is beyond the limit of {MAX_MAGNITUDE:g} for a value"
    except ZeroDivisionError:
        cause = "divides by zero"
    except ValueError:
        cause = "has no real value"
    raise Problem(f"{quoted(value)} {cause}")


def _bounded(value: float) -> float:
    if abs(value) > MAX_MAGNITUDE:
        raise OverflowError
    return float(value) + 0.0  # Adding zero turns -0.0 into 0.0.


def _not_finite(text: str) -> Problem:
    mend = "" if "nan" in text.lower() else "; for no limit, leave the key out or write `null`"
    return Problem(f"must be a finite number, not {quoted(text)}{mend}")


@lru_cache(maxsize=4096)
def _parsed(text: str) -> _Term:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise Problem(
            f"the expression is longer than the limit of {MAX_EXPRESSION_LENGTH:,} characters"
        )
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = ["", *reversed(_TOKEN.findall(text.translate(_TYPESET)))]
        self._depth = 0

    def whole(self) -> _Term:
        term = self._sum()
        self._expect("")
        return term

    def _take(self, *options: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in options else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._problem(after_value=True)

    def _sum(self) -> _Term:
        terms = [(1.0, self._product())]
        while sign := self._take("+", "-"):
            terms.append((1.0 if sign == "+" else -1.0, self._product()))
        if len(terms) == 1:
            return terms[0][1]
        return lambda parameters: _total([sign * term(parameters) for sign, term in terms])

    def _product(self) -> _Term:
        first, rest = self._signed(), []
        while operator := self._take("*", "/"):
            rest.append((operator, self._signed()))

        def product(parameters: Parameters) -> float:
            value = first(parameters)
            for operator, term in rest:
                factor = term(parameters)
                value = _bounded(value * factor if operator == "*" else value / factor)
            return value

        return product if rest else first

    def _signed(self) -> _Term:
        self._depth += 1
        if self._depth > MAX_EXPRESSION_NESTING:
            raise Problem(
                f"the expression is nested deeper than the limit of {MAX_EXPRESSION_NESTING} levels"
            )
        if sign := self._take("+", "-"):
            term = self._signed() if sign == "+" else _negated(self._signed())
        else:
            term = self._atom()
            if self._take("**", "^"):
                term = _power(term, self._signed())
        self._depth -= 1
        return term

    def _atom(self) -> _Term:
        token = self._tokens[-1]
        if self._take("("):
            inner = self._sum()
            self._expect(")")
            return inner
        if NUMBER.fullmatch(token):
            number = _bounded(float(self._tokens.pop()))
            return lambda _: number
        if not NAME.fullmatch(token):
            raise self._problem(after_value=False)
        self._tokens.pop()
        if self._take("("):
            return self._call(token)
        return lambda parameters: _named(token, parameters)

    def _call(self, name: str) -> _Term:
        if name not in _FUNCTIONS and name not in _EXTREMES:
            known = suggestion(name, [*_FUNCTIONS, *_EXTREMES], "functions", {"ln": "log"})
            raise Problem(f"{quoted(name)} is not a function (a product needs `*`); {known}")
        arguments = [self._sum()]
        while name in _EXTREMES and self._take(","):
            arguments.append(self._sum())
        self._expect(")")
        if name in _EXTREMES:
            return lambda parameters: _EXTREMES[name]([each(parameters) for each in arguments])
        return lambda parameters: _bounded(_FUNCTIONS[name](arguments[0](parameters)))

    def _problem(self, *, after_value: bool) -> Problem:
        text, token = self._text.strip(), self._tokens[-1]
        if text.lower().lstrip("+-.") in _NOT_FINITE:
            return _not_finite(text)
        if token == "," and re.search(r"\d,\d", text):
            return Problem(comma_mend(text))
        if token == ":":
            mend = "a colon could mean a time or a ratio; for 1:30 write `90`, `1.5` or `1/30`"
        elif token == "%":
            mend = "write a percentage as a fraction, such as `0.8` for 80%"
        elif token == "":
            mend = "a `)` is missing" if after_value else "it ends where a value should follow"
        elif after_value and (token == "(" or NAME.fullmatch(token)):
            mend = f"write `*` before {quoted(token)} for a product, and leave units out"
        else:
            mend = f"{quoted(token)} is out of place"
        return Problem(f"{quoted(text)} is not a number or an expression: {mend}")


def _total(terms: list[float]) -> float:
    """The sum; 0 where all that is left is the terms' rounding, as in 1 - 0.9 - 0.1."""
    total = math.fsum(terms)
    return _bounded(total) if abs(total) > sys.float_info.epsilon * max(map(abs, terms)) else 0.0


def _negated(term: _Term) -> _Term:
    return lambda parameters: -term(parameters)


def _power(base: _Term, exponent: _Term) -> _Term:
    return lambda parameters: _bounded(math.pow(base(parameters), exponent(parameters)))


class UnknownName(Problem):
    def __init__(self, name: str, parameters: Parameters) -> None:
        mend = "write a number, or define it under `parameters`"
        if parameters:
            mend = suggestion(name, parameters, "parameters", _SYNONYMS)
        super().__init__(f"{quoted(name)} is not a number or a parameter; {mend}")
        self.name = name


def _named(name: str, parameters: Parameters) -> float:
    if name in parameters:
        return float(parameters[name])
    if name == "pi":
        return math.pi
    raise _not_finite(name) if name.lower() in _NOT_FINITE else UnknownName(name, parameters)
