"""The `policy` and `costs` sections."""

from typing import Annotated, ClassVar, Literal

from queuecli.spec.place import Place
from queuecli.spec.problems import quoted
from queuecli.spec.schema.base import KEYWORD, Name, NonNegative, Section, Size, Some
from queuecli.spec.schema.distributions import AnyDistribution
from queuecli.spec.schema.service import require_class, require_named_classes
from queuemodels.arrivals import Arrivals
from queuemodels.queue import Costs, Policy, Vacation


class VacationSchema(Section):
    """The server leaves as the system empties; with `repeat`, again until `setup_at` wait."""

    belongs_under: ClassVar[dict[str, str]] = {
        "type": "under `time`, with the rest of the distribution"
    }
    time: AnyDistribution
    repeat: bool = True

    def build(self, at: Place) -> Vacation | None:
        if self.repeat:
            return Vacation(self.time.positive_time(at / "time"))
        time = self.time.time(at / "time")
        return Vacation(time, repeat=False) if time.mean else None


class PolicySchema(Section):
    """The order of service, and what the server does once the system is empty."""

    belongs_under: ClassVar[dict[str, str]] = dict.fromkeys(
        ("capacity", "servers", "patience"), "at the top level"
    )
    discipline: Annotated[Literal["fifo", "priority", "preemptive_resume"], KEYWORD] = "fifo"
    priorities: Some[Name] | None = None
    start_at: Size = 1
    setup_at: Size | None = None
    setup: AnyDistribution | None = None
    vacation: VacationSchema | None = None

    def build(self, arrivals: Arrivals, capacity: int | None, at: Place) -> Policy:
        setup_at = self.setup_at or self.start_at
        if setup_at > self.start_at:
            (at / "setup_at").refuse(
                f"must be at most `start_at` ({self.start_at}), and is {setup_at}; "
                "lower it, or raise `start_at`"
            )
        if capacity is not None and self.start_at > capacity:
            (at / "start_at").refuse(
                f"the threshold {self.start_at} is above the `capacity` of {capacity}, so service "
                "would never start; lower it, or raise `capacity`"
            )
        setup = self.setup.time(at / "setup") if self.setup else None
        return Policy(
            discipline=self.discipline,
            priorities=self._priorities(arrivals, at),
            start_at=self.start_at,
            setup_at=setup_at,
            setup=setup if setup is not None and setup.mean else None,
            vacation=self.vacation.build(at / "vacation") if self.vacation else None,
        )

    def _priorities(self, arrivals: Arrivals, at: Place) -> tuple[str, ...]:
        place = at / "priorities"
        if self.discipline == "fifo":
            if self.priorities:
                place.warn("has no effect under `fifo`; for priorities, add `discipline: priority`")
            return ()
        require_named_classes(arrivals, quoted(self.discipline), at / "discipline")
        if self.priorities is None:
            (at / "discipline").refuse("needs `priorities`: the class names, highest first")
        for index, name in enumerate(self.priorities):
            require_class(name, arrivals, place / index)
            if self.priorities.index(name) < index:
                (place / index).refuse(f"the class {quoted(name)} is listed twice; keep one")
        for name in arrivals.classes:
            if name not in self.priorities:
                place.refuse(f"the class {quoted(name)} is missing; list all, highest first")
        return tuple(self.priorities)


class CostsSchema(Section):
    """Per customer and unit time, busy period, server and unit time, and lost customer."""

    holding: NonNegative = 0.0
    setup: NonNegative = 0.0
    server: NonNegative = 0.0
    loss: NonNegative = 0.0

    def build(self) -> Costs:
        return Costs(self.holding, self.setup, self.server, self.loss)
