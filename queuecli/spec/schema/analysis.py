"""The `analysis` section."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from queuecli.spec.expressions import nearest_whole
from queuecli.spec.limits import MAX_POINTS, MAX_QUANTILES
from queuecli.spec.matrices import probability_vector, require_length
from queuecli.spec.place import Place
from queuecli.spec.schema.base import (
    ONE,
    SEVERAL,
    Count,
    Fraction,
    Items,
    NonNegative,
    Section,
    Some,
)
from queuemodels.arrays import Array
from queuemodels.queue import Analysis, Joint, Passage, Queue, SemiMarkov, Transient

_DEFAULTS = Analysis()


class TransientSchema(Section):
    """From just after a departure that leaves `initial` customers: by time, or by departure."""

    initial: Count = 0
    times: Some[NonNegative] | None = None
    departures: Count | None = None
    initial_phase: Some[NonNegative] | None = None
    initial_type: Some[NonNegative] | None = None

    def build(self, queue: Queue, at: Place) -> Transient:
        if self.times is None and self.departures is None:
            at.refuse("needs `times` or `departures`")
        if self.times is not None and not queue.has_clock:
            (at / "times").refuse("`per_service` has no clock; ask for `departures`")
        if queue.capacity is not None and self.initial > queue.capacity:
            (at / "initial").refuse(
                f"must be at most the `capacity` of {queue.capacity}, and is {self.initial}"
            )
        (at / "times").require_at_most(MAX_POINTS, self.times)
        types = len(queue.service.transitions) if isinstance(queue.service, SemiMarkov) else 1
        phases = queue.arrivals.phases
        return Transient(
            self.initial,
            tuple(_instant(time, at / "times" / n) for n, time in enumerate(self.times or ())),
            self.departures,
            _start(self.initial_phase, phases, "arrival phase", at / "initial_phase"),
            _start(self.initial_type, types, "service type", at / "initial_type"),
        )


def _instant(time: float, at: Place) -> float:
    if not at.slotted:
        return time
    slots = nearest_whole(time)
    if slots is None:
        at.refuse(f"under `time: discrete` must be a whole number of slots, and is {time:.15g}")
    return float(slots)


def _start(entries: list[float] | None, size: int, state: str, at: Place) -> Array | None:
    if entries is None:
        return None
    require_length(entries, size, state, at)
    return probability_vector(entries, at)


class PassageSchema(Section):
    """The time from a departure that leaves `from` customers to the next that leaves `to`."""

    start: Count = Field(alias="from")
    end: Count = Field(alias="to")

    def build(self, queue: Queue, at: Place) -> Passage:
        if not queue.has_clock:
            at.refuse("`per_service` has no clock, and so no passage time; remove this key")
        for key, count in (("from", self.start), ("to", self.end)):
            if queue.capacity is not None and count >= queue.capacity:
                (at / key).refuse(
                    f"no departure leaves {count} under a `capacity` of {queue.capacity}; "
                    f"it must be at most {queue.capacity - 1}"
                )
        return Passage(self.start, self.end)


class JointSchema(Section):
    """The joint distribution of the classes' counts, only where none exceeds `up_to`."""

    up_to: Count


def _joint_shape(value: Any) -> str:
    return SEVERAL if isinstance(value, dict | JointSchema) else ONE


class AnalysisSchema(Section):
    """What to compute, and how closely."""

    tolerance: Fraction = _DEFAULTS.tolerance
    quantiles: Items[Fraction] = Field(list(_DEFAULTS.quantiles))
    cdf_at: Items[NonNegative] | None = None
    joint: Annotated[
        Annotated[bool, Tag(ONE)] | Annotated[JointSchema, Tag(SEVERAL)],
        Discriminator(_joint_shape),
    ] = False
    transient: TransientSchema | None = None
    passage: PassageSchema | None = None

    def build(self, queue: Queue, at: Place) -> Analysis:
        (at / "quantiles").require_at_most(MAX_QUANTILES, self.quantiles)
        (at / "cdf_at").require_at_most(MAX_POINTS, self.cdf_at)
        up_to = self.joint.up_to if isinstance(self.joint, JointSchema) else None
        return Analysis(
            tolerance=self.tolerance,
            quantiles=tuple(dict.fromkeys(self.quantiles)),
            cdf_at=None if self.cdf_at is None else tuple(self.cdf_at),
            joint=Joint(up_to) if self.joint else None,
            transient=self.transient.build(queue, at / "transient") if self.transient else None,
            passage=self.passage.build(queue, at / "passage") if self.passage else None,
        )
