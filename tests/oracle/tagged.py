"""Waiting, sojourn and virtual waiting times, by following one customer.

Its cell is (place, behind): place 1 is the head of the line, and 0 is gone. Those behind matter
only to the server's decisions, and never leave first, so they are counted only up to the last
threshold.
"""

import numpy as np

from .absorption import AbsorptionTime
from .chain import Chain, Queue
from .steady import solve_chain


def customer_times(spec):
    """`waiting_time`, `sojourn_time`, `wait_probability` and, if any, `virtual_waiting_time`."""
    chain, vector = solve_chain(Queue(spec))
    tagged = TaggedChain(chain)
    start = tagged.on_arrival(vector)
    served = (tagged.place == 0) | ((tagged.place == 1) & (tagged.mode == "busy"))
    slotted = chain.queue.slotted
    result = {
        "waiting_time": AbsorptionTime.until(served, start, tagged.moves, slotted),
        "sojourn_time": AbsorptionTime.until(tagged.place == 0, start, tagged.moves, slotted),
        "wait_probability": float(start[~served].sum()),
    }
    if has_virtual_waiting_time(chain.queue):
        result["virtual_waiting_time"] = tagged.time_to_clear(vector)
    return result


def has_virtual_waiting_time(queue):
    return not queue.slotted and not queue.server.has_idle_policy


class TaggedChain(Chain):
    def __init__(self, count_chain):
        queue = count_chain.queue
        self._top = count_chain.shape[0] - 1
        self._width = width = queue.server.top_count
        place, behind = np.indices((self._top + 1, width)).reshape(2, -1)
        most_behind = np.minimum(width - 1, (queue.capacity or np.inf) - place).astype(int)
        super().__init__(
            queue,
            place + behind,
            lambda size: place * width + np.minimum(behind + size, most_behind),
            np.maximum(place - 1, 0) * width + behind,
        )
        self.place = place[self.cell]

    def on_arrival(self, vector):
        """The state of an arbitrary admitted customer as its time begins to count."""
        found = vector.reshape(self._top + 1, *self.shape[1:])
        flow = np.zeros(self.shape)
        for size, matrix in enumerate(self.queue.batches):
            joined = np.minimum(size, self._top - np.arange(self._top + 1))
            arriving = np.einsum("nas,ab->nbs", found, matrix)
            for rank in range(1, size + 1):
                counts = np.flatnonzero(joined >= rank)
                behind = np.minimum(joined[counts] - rank, self._width - 1)
                flow[(counts + rank) * self._width + behind] += arriving[counts]
        start = flow.ravel() / flow.sum()
        if self.queue.slotted:
            start = start @ (self.stay + self.depart)  # the rest of the slot of arrival
        return start @ self.decide

    def time_to_clear(self, vector):
        """From a distribution on the count chain, until everyone then present has left."""
        start = np.zeros(self.shape)
        start[:: self._width] = vector.reshape(self._top + 1, *self.shape[1:])
        return AbsorptionTime.until(self.place == 0, start.ravel(), self.moves, self.queue.slotted)
