"""The `expect` section."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from queuecli.spec.expressions import NUMBER, evaluate
from queuecli.spec.parameters import Scope, number_or_text, scope_of
from queuecli.spec.problems import Problem
from queuecli.spec.schema.base import Name, NonNegative, Real, Section, Text
from queuecli.spec.tree import plain

_BOUNDS = ("equals", "within", "at_most", "at_least")


@dataclass(frozen=True)
class Expectation:
    """What a measure should be. `equals` is `math.inf` where an infinite value is expected."""

    measure: str
    equals: float | None
    within: float | None
    at_most: float | None
    at_least: float | None
    set: dict[str, Any]
    """Overrides for `Spec.with_overrides`."""
    source: str | None
    line: int | None


def is_constant(written: dict[str, Any]) -> bool:
    """Whether an entry, as written, is the same under any parameters."""
    return not any(_is_expression(written.get(key)) for key in _BOUNDS)


def _is_expression(value: Any) -> bool:
    return isinstance(value, str) and not NUMBER.fullmatch(value)


def _setting(value: Any) -> Any:
    return number_or_text(plain(value))


class ExpectationSchema(Section):
    """A check of one measure: `equals` with `within`, or `at_most`, or `at_least`."""

    null_is_a_value = ("equals",)
    measure: Name
    equals: Real | None = None
    within: NonNegative | None = None
    at_most: Real | None = None
    at_least: Real | None = None
    set: dict[str, Annotated[Any, BeforeValidator(_setting)]] = Field(default_factory=dict)
    source: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _bounds_under_own_parameters(cls, written: Any, info: ValidationInfo) -> Any:
        """In `{equals: rho / (1 - rho), set: {rho: 0.5}}`, rho is 0.5."""
        scope = info.context
        settings = written.get("set") if isinstance(written, dict) else None
        if not (isinstance(settings, dict) and isinstance(scope, Scope)):
            return written
        changes = {name.removeprefix("parameters."): value for name, value in settings.items()}
        bounds = {}
        for key in _BOUNDS:
            if _is_expression(written.get(key)):
                try:
                    own = scope_of(
                        {name: changes.get(name, was) for name, was in scope.written.items()}
                    )
                    bounds[key] = evaluate(written[key], own.values)
                except Problem as problem:
                    raise Problem(problem.cause, "set" if problem.path else key) from None
        return written | bounds

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        has_limit = self.at_most is not None or self.at_least is not None
        if self.has("equals") and has_limit:
            raise Problem("cannot go with `at_most` or `at_least`; make them two entries", "equals")
        if not self.has("equals") and not has_limit:
            raise Problem("needs `equals` with `within`, or `at_most`, or `at_least`")
        if self.equals is not None and self.within is None:
            raise Problem("needs `within`, the absolute difference that is allowed", "equals")
        if has_limit and self.within is not None:
            raise Problem("goes only with `equals`; remove it", "within")
        if self.at_most is not None and self.at_least is not None and self.at_most < self.at_least:
            raise Problem("is below `at_least`, so that nothing could pass", "at_most")
        return self

    def build(self, line: int | None) -> Expectation:
        return Expectation(
            measure=self.measure,
            equals=math.inf if self.has("equals") and self.equals is None else self.equals,
            within=self.within,
            at_most=self.at_most,
            at_least=self.at_least,
            set=self.set,
            source=self.source,
            line=line,
        )
