"""The `arrivals` section: one process, or a list of independent ones."""

from typing import Annotated

from pydantic import Tag
from typing_extensions import TypeAliasType

from queuecli.spec.limits import MAX_CLASSES, MAX_STREAMS
from queuecli.spec.place import Place
from queuecli.spec.schema.base import BY_SHAPE, BY_TYPE, ONE, SEVERAL, TYPED, Some
from queuecli.spec.schema.processes import (
    BernoulliSchema,
    BmapSchema,
    MapSchema,
    MarkedSchema,
    MmbpSchema,
    MmppSchema,
    PerServiceSchema,
    PoissonSchema,
    RenewalSchema,
)
from queuemodels.arrivals import Arrivals, superposed
from queuemodels.errors import LimitError
from queuemodels.numerics.markov import closed_classes

AnyStream = TypeAliasType(
    "AnyStream",
    Annotated[
        PoissonSchema
        | BernoulliSchema
        | RenewalSchema
        | MmppSchema
        | MmbpSchema
        | MapSchema
        | BmapSchema
        | MarkedSchema
        | PerServiceSchema,
        BY_TYPE,
        TYPED,
    ],
)
Streams = Annotated[
    Annotated[AnyStream, Tag(ONE)] | Annotated[Some[AnyStream], Tag(SEVERAL)], BY_SHAPE
]


def placed_streams(streams: Streams, at: Place) -> list[tuple[AnyStream, Place]]:
    if not isinstance(streams, list):
        return [(streams, at)]
    if len(streams) > MAX_STREAMS:
        raise LimitError(
            f"there are {len(streams):,} arrival streams; the limit is {MAX_STREAMS:,}"
        )
    return [(stream, at / index) for index, stream in enumerate(streams)]


def build_arrivals(streams: Streams, at: Place) -> Arrivals:
    total, goes_on = None, False
    # Joined one at a time, so that the limit on phases stops the work early.
    for stream, place in placed_streams(streams, at):
        built = stream.build(place)
        total = built if total is None else superposed([total, built])
        goes_on = goes_on or _goes_on(built)
    if total is None or not goes_on:
        at.refuse("in the long run no customers arrive; some rate or probability must be above 0")
    if len(total.classes) > MAX_CLASSES:
        raise LimitError(f"there are {len(total.classes):,} classes; the limit is {MAX_CLASSES:,}")
    return total


def _goes_on(stream: Arrivals) -> bool:
    if not stream.events or stream.phases == 1:
        return bool(stream.events)
    classes = closed_classes(stream.d0 + stream.event_total)
    return any(stream.event_total[phases].any() for phases in classes)
