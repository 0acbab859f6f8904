"""The Markov chain of a queue, on states (cell, arrival phase, server state).

A cell is the number in the system, or for a tagged customer its place and the number behind it.
"""

import numpy as np
from scipy import sparse

from .arrivals import batch_matrices, customer_rate
from .errors import Unsupported
from .expressions import resolve
from .server import Server


class Queue:
    """A spec, read into matrices."""

    def __init__(self, spec):
        self.spec = spec = resolve(spec)
        policy = spec.get("policy", {})
        if spec.get("servers", 1) != 1 or policy.get("discipline", "fifo") != "fifo":
            raise Unsupported("anything but one FIFO server")
        if "patience" in spec:
            raise Unsupported("patience")
        self.slotted = spec["time"] == "discrete"
        self.batches = batch_matrices(spec["arrivals"], self.slotted)
        self.server = Server(spec["service"], policy, self.slotted)
        self.capacity = round(spec["capacity"]) if "capacity" in spec else None
        self.arrival_rate = customer_rate(self.batches)
        self.load = float(self.arrival_rate * self.server.mean_service)


class Chain:
    """One step is `quiet` or `departing`, and then `decide`; `moves` is all of that together.

    The entries are rates, or in slots probabilities. `after_batch(size)` and `after_departure`
    give each cell's successor.
    """

    def __init__(self, queue, cell_counts, after_batch, after_departure):
        self.queue = queue
        server, phases = queue.server, queue.batches.shape[1]
        self.shape = (len(cell_counts), phases, len(server.states))
        self.cell, _, server_state = np.indices(self.shape).reshape(3, -1)
        self.count = cell_counts[self.cell]
        self.mode = server.modes[server_state]

        same_cell, same_phase, same_server = map(sparse.eye_array, self.shape)
        arrive = _kron(_arrivals(queue.batches, after_batch), same_server)
        self.stay = _kron(same_cell, same_phase, server.stay)
        self.depart = _kron(_jump(after_departure), same_phase, server.depart)
        if queue.slotted:
            self.quiet, self.departing = arrive @ self.stay, arrive @ self.depart
        else:
            self.quiet, self.departing = arrive + self.stay, self.depart

        capped = np.minimum(cell_counts, server.top_count)
        self.decide = sum(
            _kron(sparse.diags_array(1.0 * (capped == n)), same_phase, server.decide(n))
            for n in np.unique(capped)
        )
        self.moves = (self.quiet + self.departing) @ self.decide

    def by_count(self, weights):
        return np.bincount(self.count, weights)


def count_chain(queue, top):
    """The chain on the counts up to `top`, which is the capacity or else a cut."""
    counts = np.arange(top + 1)
    return Chain(
        queue, counts, lambda size: np.minimum(counts + size, top), np.maximum(counts - 1, 0)
    )


def _arrivals(batches, after_batch):
    phases = batches.shape[1]
    sizes, old, new = np.nonzero(batches)
    targets = np.array([after_batch(size) for size in range(len(batches))])
    cells = targets.shape[1]
    rows = np.arange(cells) * phases + old[:, None]
    columns = targets[sizes] * phases + new[:, None]
    values = np.repeat(batches[sizes, old, new], cells)
    return sparse.csr_array((values, (rows.ravel(), columns.ravel())), (cells * phases,) * 2)


def _jump(targets):
    size = len(targets)
    return sparse.csr_array((np.ones(size), (np.arange(size), targets)), (size, size))


def _kron(first, *others):
    product = sparse.csr_array(first)
    for factor in others:
        product = sparse.kron(product, sparse.csr_array(factor), format="csr")
    return product
