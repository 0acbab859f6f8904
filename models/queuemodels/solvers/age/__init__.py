"""Slotted FIFO queues with any number of classes and servers (Van Houdt and Blondia).

The level is the age of the oldest arrivals that no server has yet taken. docs/methods.md says how
the paper's quasi-birth-death chain is reduced to the rank of its blocks.
"""

from functools import cached_property, partial

from queuemodels.fifo.ladder import ladder_for, ladder_of
from queuemodels.fifo.measures import WAITING, Measures, always_on_obstacle
from queuemodels.fifo.transforms import Model
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch, Moments, pmf_target
from queuemodels.slotted_times import slotted_time
from queuemodels.solvers.age.delays import Delays
from queuemodels.solvers.age.servers import several_servers


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    return always_on_obstacle(queue) if queue.slotted else "continuous time"


def solve(queue: Queue, analysis: Analysis) -> Branch:
    queue.require_stable()
    ladder = ladder_of(queue) if queue.servers == 1 else ladder_for(queue, several_servers(queue))
    return SlottedMeasures(Model(queue, ladder), analysis).branch("age")


class SlottedMeasures(Measures):
    @cached_property
    def _delays(self) -> Delays:
        return Delays(self.model, pmf_target(self.analysis))

    def _time_moments(self, column: int) -> Moments:
        return self._delays.moments(column - WAITING)

    def _at_zero(self, column: int) -> float:
        return self._delays.at_zero(column - WAITING)

    def _time(self, column: int) -> Branch:
        moments, pmf = (
            partial(self.time_moments, column),
            partial(self._delays.pmf, column - WAITING),
        )
        return slotted_time(moments, pmf, self.analysis, distribution_error=self.model.ladder.error)

    def _sizes(self) -> dict[str, float]:
        ladder = self.model.ladder
        return {
            "block_size": len(ladder.empty),
            "blocks": ladder.found.feedback.end + 1,
            "spectral_radius_of_R": self._delays.decay(),
        }
