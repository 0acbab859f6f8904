"""What a row must meet, and what makes one row better than another."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass

from queuecli.errors import SpecError
from queuecli.spec.expressions import evaluate
from queuecli.spec.problems import Problem, quoted
from queuemodels.results import Estimate

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_CONDITION = re.compile(r"([^<>=!]+)(<=|>=|==|!=|<|>|=)([^<>=!]+)")


@dataclass(frozen=True)
class Condition:
    path: str
    relation: str
    limit: str
    """A number, or an expression over the row's parameters."""

    def __str__(self) -> str:
        return f"{self.path} {self.relation} {self.limit}"

    def holds(self, found: Estimate, parameters: Mapping[str, float]) -> bool:
        limit = evaluate(self.limit, parameters)
        if self.relation in _ORDERS:
            return bool(_ORDERS[self.relation](found.value, limit))
        return overlap(found, Estimate(limit, 0.0)) == (self.relation == "==")

    def is_borderline(self, found: Estimate, parameters: Mapping[str, float]) -> bool:
        """Whether the true value may lie on the other side of the limit."""
        return found.error > 0 and overlap(found, Estimate(evaluate(self.limit, parameters), 0.0))


@dataclass(frozen=True)
class Objective:
    path: str
    maximize: bool = False

    def __str__(self) -> str:
        return f"the {'greatest' if self.maximize else 'least'} {self.path}"

    def penalty(self, found: Estimate) -> float:
        """Less is better."""
        return -found.value if self.maximize else found.value


def overlap(one: Estimate, other: Estimate) -> bool:
    """Whether two numbers may be equal, for all that their errors say."""
    gap = abs(one.value - other.value)
    return one.value == other.value or (gap <= one.error + other.error and gap < float("inf"))


def condition_of(text: str, parameters: Mapping[str, float]) -> Condition:
    match = _CONDITION.fullmatch(text.replace("≤", "<=").replace("≥", ">=").strip())
    try:
        if match is None:
            raise Problem(
                "write one comparison in quotes, such as 'waiting_time.mean <= 2', "
                "and repeat --where for more"
            )
        path, relation, limit = map(str.strip, match.groups())
        evaluate(limit, parameters)
    except Problem as problem:
        raise SpecError(problem.cause, key=f"--where {quoted(text)}") from None
    return Condition(path, "==" if relation == "=" else relation, limit)
