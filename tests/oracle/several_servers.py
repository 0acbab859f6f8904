"""FIFO servers in continuous time: the chain of count, arrival phase and each server's own phase.

Patience is exponential. Classes may differ in service only where they come singly and at random.
"""

from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, splu

from .absorption import AbsorptionTime
from .arrivals import batch_matrices, customer_rate, stationary_phase
from .chain import _arrivals, _jump, _kron
from .counts import with_negligible_cut
from .expressions import resolve
from .laws import phase_type
from .linear import generator, refined_solution, stationary
from .marked import marked_matrices

FREE = -1


class Pool:
    """Servers told apart by number. A customer takes the first that is free."""

    def __init__(self, servers, service):
        phases = range(len(service.initial))
        states = list(product([FREE, *phases], repeat=servers))
        index = {state: place for place, state in enumerate(states)}
        move, finish, begin = (sparse.dok_array((len(states),) * 2) for _ in range(3))
        for row, state in enumerate(states):
            for server, old in enumerate(state):
                to = {n: index[(*state[:server], n, *state[server + 1 :])] for n in [FREE, *phases]}
                if old != FREE:
                    finish[row, to[FREE]] = service.exits[old]
                for new in phases:
                    if old not in (FREE, new):
                        move[row, to[new]] = service.moves[old, new]
                    elif old == FREE and server == state.index(FREE):
                        begin[row, to[new]] = service.initial[new]
        self.move, self.finish, self.begin = map(sparse.csr_array, (move, finish, begin))
        self.busy = np.array([servers - state.count(FREE) for state in states])

    def filled_to(self, busy):
        """Starts services until that many are under way."""
        step = sparse.diags_array(1.0 * (self.busy < busy)) @ self.begin
        step += sparse.diags_array(1.0 * (self.busy >= busy))
        return sparse.linalg.matrix_power(step, busy)


class Levels:
    """The chain up to `top` customers. `settle` gives free servers to those who wait."""

    def __init__(self, model, top):
        pool, counts = model.pool, np.arange(top + 1)
        self.shape = (top + 1, model.batches.shape[1], len(pool.busy))
        same_count, same_phase, same_pool = map(sparse.eye_array, self.shape)
        serving, down = np.minimum(counts, model.servers), _jump(np.maximum(counts - 1, 0))
        self.settle = sum(
            _kron(sparse.diags_array(1.0 * (serving == n)), same_phase, pool.filled_to(n))
            for n in np.unique(serving)
        )
        arrive = _arrivals(model.batches, lambda size: np.minimum(counts + size, top))
        giving_up = sparse.diags_array(model.impatience * (counts - serving)) @ down
        moves = _kron(arrive, same_pool) + _kron(giving_up, same_phase, same_pool)
        moves += _kron(same_count, same_phase, pool.move) + _kron(down, same_phase, pool.finish)
        count, _, state = np.indices(self.shape).reshape(3, -1)
        self.valid = np.flatnonzero(pool.busy[state] == serving[count])
        self.moves = (moves @ self.settle)[self.valid][:, self.valid]

    def spread(self, vector):
        """As an array by count, arrival phase and the servers' state."""
        full = np.zeros(self.shape)
        full.flat[self.valid] = vector
        return full


class SeveralServers:
    def __init__(self, spec):
        self.spec = spec = resolve(spec)
        self.servers, self.capacity = spec.get("servers", 1), spec.get("capacity")
        self.batches = batch_matrices(spec["arrivals"], False)
        self.words = marked_matrices(spec["arrivals"])[1]
        self.classes = sorted({name for word in self.words for name in word}, key=str)
        self.impatience = (
            1 / phase_type(spec["patience"], False).mean if "patience" in spec else 0.0
        )
        self.pool = Pool(self.servers, self.service(self.classes))

    def offered(self, names):
        phases = stationary_phase(self.batches)
        return sum(
            (phases @ matrix).sum() * sum(name in names for name in word)
            for word, matrix in self.words.items()
        )

    def service(self, names):
        law = self.spec["service"]
        if law["type"] == "by_class":
            weights = [self.offered([name]) / self.offered(names) for name in names]
            parts = [law["classes"][name] for name in names]
            law = {"type": "mixture", "weights": weights, "components": parts}
        return phase_type(law, False)

    @cached_property
    def steady(self):
        def solve(top):
            levels = Levels(self, top)
            steady = levels.spread(stationary(levels.moves))
            return steady, steady.sum(axis=(1, 2))

        return with_negligible_cut(solve, self.servers + len(self.batches), self.capacity)

    def counts(self):
        present = self.steady.sum(axis=(1, 2))
        waiting = np.maximum(np.arange(len(present)) - self.servers, 0)
        left = (self.steady.sum(axis=1) @ self.pool.finish.sum(axis=1))[1:]
        found = self.steady.sum(axis=2) @ self.batches[1:].sum(axis=(0, 2))
        return {
            "in_system": present,
            "in_queue": np.bincount(waiting, present),
            "at_departures": left / left.sum(),
            "at_arrivals": found / found.sum(),
        }

    def scalars(self):
        offered, counts = customer_rate(self.batches), self.counts()
        present, waiting = (
            counts[n] @ np.arange(len(counts[n])) for n in ("in_system", "in_queue")
        )
        by_size = self.steady.sum(axis=2) @ self.batches[1:].sum(axis=2).T
        wanted = np.add.outer(np.arange(len(by_size)), np.arange(1, len(self.batches)))
        lost = (by_size * np.maximum(wanted - (self.capacity or np.inf), 0)).sum()
        amounts = {"holding": present, "setup": by_size[0].sum(), "server": self.servers}
        amounts["loss"] = lost
        costs = {f"cost.{k}": price * amounts[k] for k, price in self.spec["costs"].items()}
        return {
            "arrival_rate": offered,
            "load": offered * self.service(self.classes).mean / self.servers,
            "throughput": self.steady.sum(axis=(0, 1)) @ self.pool.finish.sum(axis=1),
            "utilization": self.steady.sum(axis=(0, 1)) @ self.pool.busy / self.servers,
            "wait_probability": 1 - self.times(self.classes)["waiting_time"].cdf(0),
            **({"loss_probability": lost / offered} if self.capacity else {}),
            **(
                {"abandonment_probability": self.impatience * waiting / offered}
                if self.impatience
                else {}
            ),
            **costs,
            "cost.total": sum(costs.values()),
        }

    def _joining(self, names):
        """The rates at which these classes enter service at once, and each state of `_line`."""
        top = len(self.steady) - 1
        ahead = np.zeros((top + 1, len(self.pool.busy)))
        for word, matrix in self.words.items():
            seen = np.einsum("nps,p->ns", self.steady, matrix.sum(axis=1))
            for place in (place for place, name in enumerate(word[:top]) if name in names):
                ahead[place:top] += seen[: top - place]
        waiting = ahead[self.servers :] @ self.pool.filled_to(self.servers)
        return ahead[: self.servers].sum(), waiting[:, self.pool.busy == self.servers].ravel()

    @cached_property
    def _line(self):
        """A waiting customer's moves, on (those waiting ahead, servers), and its rates of entry."""
        pool, places = self.pool, len(self.steady) - self.servers
        full = np.flatnonzero(pool.busy == self.servers)
        move, relay = (each[full][:, full] for each in (pool.move, pool.finish @ pool.begin))
        down = sparse.eye_array(places, k=-1, format="csr")
        giving_up = sparse.diags_array(self.impatience * np.arange(places, dtype=float)) @ down
        moves = _kron(sparse.eye_array(places), move) + _kron(down, relay)
        moves += _kron(giving_up, sparse.eye_array(len(full)))
        return moves, np.kron(np.arange(places) == 0, relay.sum(axis=1))

    def _until_leaving_the_line(self, reward):
        moves, entries = self._line
        leaving = -generator(moves, entries + self.impatience)
        factors = splu(sparse.csc_array(leaving, dtype=float))
        return refined_solution(leaving, factors, reward).astype(float)

    def times(self, names):
        """Of those served: the line's chain conditioned on entry, by Doob's transform."""
        (at_once, joining), (moves, entries) = self._joining(names), self._line
        chance = self._until_leaving_the_line(entries)
        moves = sparse.diags_array(1 / chance) @ moves @ sparse.diags_array(chance)
        served = at_once + joining @ chance
        start, entries, own = joining * chance / served, entries / chance, self.service(names)
        entering = sparse.csr_array(np.outer(entries, own.initial))
        whole = sparse.block_array([[moves, entering], [None, sparse.csr_array(own.moves)]])
        return {
            "waiting_time": AbsorptionTime(start, sparse.csr_array(moves), entries, False),
            "sojourn_time": AbsorptionTime(
                np.concatenate([start, at_once / served * own.initial]),
                sparse.csr_array(whole),
                np.concatenate([0 * entries, own.exits]),
                False,
            ),
        }

    def mean_count(self, names):
        """By Little's law, over those who give up too."""
        (at_once, joining), (_, entries) = self._joining(names), self._line
        served = at_once + joining @ self._until_leaving_the_line(entries)
        waiting = joining @ self._until_leaving_the_line(np.ones(len(entries)))
        return waiting + served * self.service(names).mean

    def by_time(self):
        """The count's pmf at each time asked for, by the matrix exponential."""
        asked = self.spec["analysis"]["transient"]

        def solve(top):
            levels = Levels(self, top)
            start = np.zeros(levels.shape)
            start[asked["initial"], :, 0] = asked.get("initial_phase") or stationary_phase(
                self.batches
            )
            start = (start.ravel() @ levels.settle)[levels.valid]
            flow = sparse.csr_array(generator(levels.moves).T, dtype=float)
            vectors = [expm_multiply(flow * time, start) for time in asked["times"]]
            pmfs = np.array([levels.spread(vector).sum(axis=(1, 2)) for vector in vectors])
            return pmfs, pmfs.max(axis=0)

        return with_negligible_cut(solve, asked["initial"] + len(self.batches), self.capacity)
