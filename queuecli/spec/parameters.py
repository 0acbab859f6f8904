"""The `parameters` of a spec, which are evaluated before the rest."""

from dataclasses import dataclass
from typing import Any

from queuecli.spec.expressions import NAME, NUMBER, UnknownName, evaluate
from queuecli.spec.limits import MAX_WHOLE
from queuecli.spec.problems import Problem, described, quoted


@dataclass(frozen=True)
class Scope:
    written: dict[str, Any]
    values: dict[str, float]


def scope_of(written: Any) -> Scope:
    written = {} if written is None else written
    if not isinstance(written, dict):
        cause = f"must be a mapping such as `{{load: 0.8}}`, not {described(written)}"
        raise Problem(cause, "parameters")
    values: dict[str, float] = {}
    for name, value in written.items():
        try:
            if not NAME.fullmatch(name):
                raise Problem("a parameter's name is a letter, then letters, digits or `_`")
            values[name] = evaluate(value, values)
        except Problem as problem:
            cause = problem.cause
            if isinstance(problem, UnknownName) and problem.name in written:
                cause = f"a parameter can use only earlier ones, and {quoted(problem.name)} is not"
            raise Problem(cause, "parameters", name) from None
    return Scope(written, values)


def number_or_text(value: Any) -> Any:
    """The text of a plain number as that number, and anything else as it is."""
    if isinstance(value, str) and NUMBER.fullmatch(value) and abs(float(value)) < float("inf"):
        return tidy(float(value))
    return value


def tidy(value: float) -> float:
    """6 for 6.0, as people write it."""
    return int(value) if value.is_integer() and abs(value) <= MAX_WHOLE else value
