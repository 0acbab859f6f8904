"""The `service` section."""

from typing import Annotated, Literal

from pydantic import Field, Tag

from queuecli.spec.matrices import require_length, square, stochastic
from queuecli.spec.place import Place
from queuecli.spec.problems import quoted, suggestion
from queuecli.spec.schema.base import (
    BY_SHAPE,
    BY_TYPE,
    ONE,
    SEVERAL,
    TYPED,
    NonNegativeMatrix,
    Section,
    Size,
    Some,
)
from queuecli.spec.schema.distribution_base import DistributionSchema, Use
from queuecli.spec.schema.distributions import AnyDistribution, DistributionTypes
from queuemodels.arrays import Array
from queuemodels.arrivals import Arrivals
from queuemodels.distributions import Deterministic, Distribution
from queuemodels.queue import ByClass, ByQueueLength, SemiMarkov, Service, Step

TypeRow = Annotated[
    Annotated[AnyDistribution, Tag(ONE)] | Annotated[Some[AnyDistribution | None], Tag(SEVERAL)],
    BY_SHAPE,
]
"""One distribution for a type, or one for each type that follows it."""


def type_table(
    transitions: list[list[float]], rows: list[TypeRow], use: Use, at: Place, key: str
) -> tuple[Array, tuple[tuple[Distribution, ...], ...]]:
    """The chain of service types, and the distribution for each pair of types."""
    (chain,) = stochastic(square(transitions, at / "transitions"), at / "transitions")
    require_length(rows, len(chain), "row of `transitions`", at / key)
    table = tuple(_row(row, chain[i], use, at / key / i) for i, row in enumerate(rows))
    return chain, table


def _row(row: TypeRow, chances: Array, use: Use, at: Place) -> tuple[Distribution, ...]:
    if not isinstance(row, list):
        return (row.build(use, at),) * len(chances)
    require_length(row, len(chances), "type that can follow", at)
    for j, entry in enumerate(row):
        if entry is None and chances[j] > 0:
            (at / j).refuse("needs a distribution, as its entry in `transitions` is not 0")
    return tuple(
        Deterministic(1.0) if entry is None else entry.build(use, at / j)
        for j, entry in enumerate(row)
    )


def require_named_classes(arrivals: Arrivals, user: str, at: Place) -> None:
    if any(part.class_name is None for event in arrivals.events for part in event.batch):
        at.refuse(f"{user} needs a class for every customer; add `class: NAME` under `arrivals`")


def require_class(name: str, arrivals: Arrivals, at: Place) -> None:
    if name not in arrivals.classes:
        mend = suggestion(name, arrivals.classes, "classes under `arrivals`")
        at.refuse(f"no arrivals have the class {quoted(name)}; {mend}")


class ByClassSchema(Section):
    """A service time for each class."""

    type: Literal["by_class"]
    classes: Annotated[dict[str, AnyDistribution], Field(min_length=1)]

    def build(self, arrivals: Arrivals, at: Place) -> ByClass:
        require_named_classes(arrivals, "`by_class`", at / "type")
        at /= "classes"
        for name in self.classes:
            require_class(name, arrivals, at / name)
        for name in arrivals.classes:
            if name not in self.classes:
                at.refuse(f"the class {quoted(name)} has no service time; add one")
        times = {name: self.classes[name].time(at / name) for name in arrivals.classes}
        if not any(time.mean for time in times.values()):
            at.refuse("every time is always 0; some mean must be above 0")
        return ByClass(times)


class SemiMarkovSchema(Section):
    """Type i is followed by type j with `transitions[i][j]`, and then takes `times[i][j]`."""

    type: Literal["semi_markov"]
    transitions: NonNegativeMatrix
    times: Some[TypeRow]

    def build(self, arrivals: Arrivals, at: Place) -> SemiMarkov:
        use = Use.SLOTS if at.slotted else Use.TIME
        chain, times = type_table(self.transitions, self.times, use, at, "times")
        if not any(times[i][j].mean for i, j in zip(*chain.nonzero(), strict=True)):
            (at / "times").refuse("every time is always 0; some mean must be above 0")
        return SemiMarkov(chain, times)


class StepSchema(Section):
    """The time of a service that starts with at most `up_to` in the system."""

    up_to: Size
    time: AnyDistribution


class ByQueueLengthSchema(Section):
    """A service time that depends on the number in the system as the service starts."""

    type: Literal["by_queue_length"]
    steps: Some[StepSchema]
    otherwise: AnyDistribution

    def build(self, arrivals: Arrivals, at: Place) -> ByQueueLength:
        steps: list[Step] = []
        for index, step in enumerate(self.steps):
            place = at / "steps" / index
            if steps and step.up_to <= steps[-1].up_to:
                (place / "up_to").refuse(
                    f"must be above the {steps[-1].up_to} of the step before, or this step never "
                    "applies; put the steps in increasing order"
                )
            steps.append(Step(step.up_to, step.time.time(place / "time")))
        return ByQueueLength(tuple(steps), self.otherwise.positive_time(at / "otherwise"))


AnyService = Annotated[
    DistributionTypes | ByClassSchema | SemiMarkovSchema | ByQueueLengthSchema, BY_TYPE, TYPED
]


def build_service(schema: AnyService, arrivals: Arrivals, at: Place) -> Service:
    if isinstance(schema, DistributionSchema):
        return schema.positive_time(at)
    return schema.build(arrivals, at)
