"""The table of backends: which one runs, or why none can."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from queuecli.errors import SpecError
from queuemodels.errors import UnsolvableError

if TYPE_CHECKING:
    from queuemodels.queue import Analysis, Queue
    from queuemodels.results import Branch

BACKENDS = {
    "embedded": "queuemodels.solvers.embedded",
}
"""Each backend's module, in order of preference. One is imported only when its turn comes."""


class Backend(Protocol):
    def obstacle(self, queue: Queue, analysis: Analysis) -> str | None: ...

    def solve(self, queue: Queue, analysis: Analysis) -> Branch: ...


def backend(name: str) -> Backend:
    if name not in BACKENDS:
        raise SpecError(f"there is no solver `{name}`; the solvers are {', '.join(BACKENDS)}")
    return cast(Backend, import_module(BACKENDS[name]))


def choose(queue: Queue, analysis: Analysis, forced: str | None = None) -> str:
    """The name of the first backend that covers the model."""
    refusals = []
    for name in BACKENDS if forced is None else [forced]:
        obstacle = backend(name).obstacle(queue, analysis)
        if obstacle is None:
            return name
        refusals.append(f"`{name}` does not cover {obstacle}")
    if forced is not None:
        raise UnsolvableError(f"the solver {refusals[0]}")
    raise UnsolvableError(f"no solver covers this model: {'; '.join(refusals)}")
