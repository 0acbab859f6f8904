"""The types of arrival process."""

from abc import abstractmethod
from itertools import groupby
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from queuecli.spec.matrices import conservative, require_length, square, stochastic
from queuecli.spec.place import Place
from queuecli.spec.problems import Problem
from queuecli.spec.schema.base import (
    Matrix,
    Name,
    NonNegative,
    NonNegativeMatrix,
    Probability,
    Section,
    Some,
    whole_number,
)
from queuecli.spec.schema.distribution_base import Use
from queuecli.spec.schema.distributions import AnyDistribution
from queuecli.spec.schema.service import TypeRow, type_table
from queuemodels.arrays import Array
from queuemodels.arrivals import (
    Arrivals,
    Batch,
    Event,
    Part,
    marked,
    memoryless,
    modulated,
    renewal,
)
from queuemodels.distributions import Deterministic
from queuemodels.queue import PerService


def _part(batch: AnyDistribution | None, class_name: str | None, at: Place) -> Part:
    if batch is None:
        return Part(class_name=class_name)
    return Part(batch.build(Use.BATCH, at / "batch"), class_name)


def _require_time(at: Place, *, slotted: bool, counterpart: str) -> None:
    if slotted and not at.slotted:
        (at / "type").refuse(
            f"this type is for slots; add `time: discrete`, or use `{counterpart}`"
        )
    if at.slotted and not slotted:
        (at / "type").refuse(
            f"this type is for continuous time; under `time: discrete` use `{counterpart}`"
        )


def _from_matrices(d0: Array, events: list[Event], at: Place) -> Arrivals:
    matrices = [event.matrix for event in events]
    if at.slotted:
        d0, *matrices = stochastic(d0, at / "d0", matrices)
    else:
        d0 = conservative(d0, at / "d0", matrices)
    repaired = (Event(matrix, event.batch) for matrix, event in zip(matrices, events, strict=True))
    return marked(d0, repaired, slotted=at.slotted)


class StreamSchema(Section):
    class_name: Name | None = Field(None, alias="class")

    @abstractmethod
    def build(self, at: Place) -> Arrivals: ...


class BatchStreamSchema(StreamSchema):
    batch: AnyDistribution | None = None

    def part(self, at: Place) -> Part:
        return _part(self.batch, self.class_name, at)


class PoissonSchema(BatchStreamSchema):
    """Batches at a constant rate, in continuous time."""

    type: Literal["poisson"]
    rate: NonNegative

    def build(self, at: Place) -> Arrivals:
        _require_time(at, slotted=False, counterpart="bernoulli")
        return memoryless(self.rate, self.part(at), slotted=False)


class BernoulliSchema(BatchStreamSchema):
    """A batch in each slot with the same probability."""

    type: Literal["bernoulli"]
    probability: Probability

    def build(self, at: Place) -> Arrivals:
        _require_time(at, slotted=True, counterpart="poisson")
        return memoryless(self.probability, self.part(at), slotted=True)


class RenewalSchema(BatchStreamSchema):
    """Batches with independent gaps, which must be phase-type."""

    type: Literal["renewal"]
    interarrival: AnyDistribution

    def build(self, at: Place) -> Arrivals:
        gap = self.interarrival.positive_time(at / "interarrival")
        arrivals = renewal(gap, self.part(at), slotted=at.slotted)
        if arrivals is None:
            (at / "interarrival").refuse(
                "must be phase-type: `exponential`, `erlang`, `gamma` with a whole shape, "
                "`hyperexponential`, `phase_type` with a `generator`, or a `mixture` of these; "
                "an `erlang` with many phases is close to a fixed gap"
            )
        return arrivals


class MmppSchema(BatchStreamSchema):
    """Poisson batches whose rate goes by the phase of a Markov chain."""

    type: Literal["mmpp"]
    generator: Matrix
    rates: Some[NonNegative]

    def build(self, at: Place) -> Arrivals:
        _require_time(at, slotted=False, counterpart="mmbp")
        chain = conservative(square(self.generator, at / "generator"), at / "generator")
        require_length(self.rates, len(chain), "phase", at / "rates")
        return modulated(chain, np.array(self.rates), self.part(at), slotted=False)


class MmbpSchema(BatchStreamSchema):
    """Bernoulli batches whose probability goes by the phase that the slot starts in."""

    type: Literal["mmbp"]
    transitions: NonNegativeMatrix
    probabilities: Some[Probability]

    def build(self, at: Place) -> Arrivals:
        _require_time(at, slotted=True, counterpart="mmpp")
        (chain,) = stochastic(square(self.transitions, at / "transitions"), at / "transitions")
        require_length(self.probabilities, len(chain), "phase", at / "probabilities")
        return modulated(chain, np.array(self.probabilities), self.part(at), slotted=True)


class MapSchema(BatchStreamSchema):
    """A Markovian arrival process: `d1` has the phase changes that bring a batch."""

    type: Literal["map"]
    d0: Matrix
    d1: NonNegativeMatrix

    def build(self, at: Place) -> Arrivals:
        d0 = square(self.d0, at / "d0")
        return _from_matrices(
            d0, [Event(square(self.d1, at / "d1", len(d0)), (self.part(at),))], at
        )


class BmapSchema(StreamSchema):
    """A Markovian arrival process with a matrix for each batch size."""

    type: Literal["bmap"]
    d0: Matrix
    batches: Annotated[dict[str, NonNegativeMatrix], Field(min_length=1)]

    @field_validator("batches")
    @classmethod
    def _sizes_as_keys(cls, batches: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        by_size = {}
        for key, matrix in batches.items():
            try:
                size = whole_number(key, info)
            except Problem as problem:
                raise Problem(f"as a batch size: {problem.cause}", key) from None
            if size < 1:
                raise Problem(f"{Use.BATCH.value}; phase changes with no arrival go in `d0`", key)
            if str(size) in by_size:
                raise Problem(f"the batch size {size} is repeated; keep one", key)
            by_size[str(size)] = matrix
        return by_size

    def build(self, at: Place) -> Arrivals:
        d0 = square(self.d0, at / "d0")
        events = [
            Event(
                square(matrix, at / "batches" / size, len(d0)),
                (Part(Deterministic(float(size)), self.class_name),),
            )
            for size, matrix in self.batches.items()
        ]
        return _from_matrices(d0, events, at)


class EventSchema(Section):
    """The phase changes that bring a batch of one `class`, or the customers in `classes`."""

    matrix: NonNegativeMatrix
    class_name: Name | None = Field(None, alias="class")
    batch: AnyDistribution | None = None
    classes: Some[Name] | None = None

    def parts(self, stream_class: str | None, at: Place) -> Batch:
        if self.classes is None:
            return (_part(self.batch, self.class_name or stream_class, at),)
        if self.class_name is not None or self.batch is not None:
            (at / "classes").refuse(
                "this lists a whole batch, so it cannot go with `class` or `batch`; keep one form"
            )
        runs = groupby(self.classes)
        return tuple(Part(Deterministic(float(len(list(run)))), name) for name, run in runs)


class MarkedSchema(StreamSchema):
    """A Markovian arrival process whose events bring customers of given classes."""

    type: Literal["marked"]
    d0: Matrix
    events: Some[EventSchema]

    def build(self, at: Place) -> Arrivals:
        d0 = square(self.d0, at / "d0")
        events = []
        for index, event in enumerate(self.events):
            place = at / "events" / index
            matrix = square(event.matrix, place / "matrix", len(d0))
            events.append(Event(matrix, event.parts(self.class_name, place)))
        return _from_matrices(d0, events, at)


class PerServiceSchema(BatchStreamSchema):
    """No clock: `counts[i][j]` arrive during a service of type i that type j follows."""

    type: Literal["per_service"]
    transitions: NonNegativeMatrix
    counts: Some[TypeRow]

    def build(self, at: Place) -> Arrivals:
        if self.class_name is not None:
            (at / "class").refuse("`per_service` has no classes; remove this key")
        return memoryless(1.0, self.part(at), slotted=False)

    def service(self, at: Place) -> PerService:
        return PerService(*type_table(self.transitions, self.counts, Use.COUNT, at, "counts"))
