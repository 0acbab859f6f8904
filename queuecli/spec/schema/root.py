"""A whole spec, and the checks between its sections."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from queuecli.spec.place import Place
from queuecli.spec.schema.analysis import AnalysisSchema
from queuecli.spec.schema.arrivals import Streams, build_arrivals, placed_streams
from queuecli.spec.schema.base import KEYWORD, Items, Real, Section, Size, Text
from queuecli.spec.schema.distributions import AnyDistribution
from queuecli.spec.schema.expectations import ExpectationSchema
from queuecli.spec.schema.policy import CostsSchema, PolicySchema
from queuecli.spec.schema.processes import PerServiceSchema
from queuecli.spec.schema.service import AnyService, build_service
from queuemodels.arrivals import Arrivals
from queuemodels.queue import ByQueueLength, Policy, Queue, Service

FORMAT = 1


class SpecSchema(Section):
    """One queue, and what is asked about it. Any number may be an expression over `parameters`."""

    belongs_under: ClassVar[dict[str, str]] = {
        "batch": "under `arrivals`",
        **dict.fromkeys(PolicySchema.keys(), "under `policy`"),
        **dict.fromkeys(AnalysisSchema.keys(), "under `analysis`"),
    }
    version: Size = Field(FORMAT, description="The format of the spec.")
    name: Text | None = Field(None, description="A title; by default the file's name.")
    description: Text | None = None
    time: Annotated[Literal["continuous", "discrete"], KEYWORD] = "continuous"
    time_unit: Text | None = Field(None, description="A label for the report.")
    parameters: dict[str, Real] = Field(
        default_factory=dict, description="Named numbers; each may use earlier ones."
    )
    arrivals: Streams = Field(description="One process, or a list of independent ones.")
    service: AnyService | None = Field(None, description="Needed unless arrivals are per_service.")
    servers: Size = 1
    capacity: Size | None = Field(
        None, description="The most customers in the system, those in service included."
    )
    patience: AnyDistribution | None = Field(
        None, description="How long a customer waits for its service to begin."
    )
    policy: PolicySchema | None = None
    costs: CostsSchema | None = None
    analysis: AnalysisSchema | None = None
    expect: Items[ExpectationSchema] = Field(
        default_factory=list, description="What `queuecli check` tests."
    )

    def build(self, at: Place) -> Queue:
        if self.version != FORMAT:
            (at / "version").refuse(f"this queuecli reads format {FORMAT}, not {self.version}")
        arrivals = build_arrivals(self.arrivals, at / "arrivals")
        service = self._service(arrivals, at)
        if self.capacity is not None:
            self._check_capacity(self.capacity, service, at)
        policy = self.policy.build(arrivals, self.capacity, at / "policy") if self.policy else None
        return Queue(
            arrivals=arrivals,
            service=service,
            servers=self.servers,
            capacity=self.capacity,
            policy=policy or Policy(),
            patience=self.patience.time(at / "patience") if self.patience else None,
            costs=self.costs.build() if self.costs else None,
        )

    def _service(self, arrivals: Arrivals, at: Place) -> Service:
        streams = placed_streams(self.arrivals, at / "arrivals")
        for stream, place in streams:
            if isinstance(stream, PerServiceSchema):
                if len(streams) > 1:
                    (place / "type").refuse("`per_service` cannot be one of several streams")
                self._require_no_clock(at)
                return stream.service(place)
        if self.service is None:
            at.refuse(
                "`service` is missing; add one such as `service: {type: exponential, mean: 1}`"
            )
        return build_service(self.service, arrivals, at / "service")

    def _require_no_clock(self, at: Place) -> None:
        places = [at / key for key in ("service", "patience", "costs") if self.has(key)]
        if self.servers > 1:
            places.append(at / "servers")
        if at.slotted:
            places.append(at / "time")
        if policy := self.policy:
            places += [at / "policy" / key for key in ("setup", "vacation") if policy.has(key)]
        if places:
            places[0].refuse(
                "`per_service` arrivals describe one server with no clock; remove this key"
            )

    def _check_capacity(self, capacity: int, service: Service, at: Place) -> None:
        if capacity < self.servers:
            (at / "capacity").refuse(
                f"must be at least `servers` ({self.servers}), as it counts those in service too; "
                f"for {capacity} waiting places write {capacity + self.servers}"
            )
        steps = service.steps if isinstance(service, ByQueueLength) else ()
        for index, step in enumerate(steps):
            if step.up_to >= capacity:
                (at / "service" / "steps" / index / "up_to").warn(
                    f"the threshold {step.up_to} is not below the `capacity` of {capacity}, so "
                    "the service times after this step never apply"
                )
                break


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a spec, for editors. Checks between keys are the loader's alone."""
    schema = SpecSchema.model_json_schema()
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": "queuecli spec",
    }
