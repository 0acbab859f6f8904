"""A priority queue as a whole Markov chain, cut at a count. It shares no code with the solver.

A state is the arrival phase, each class's count, each class's first customer's service phase (None
until it starts), and the class being served. A tagged customer is the last of its class: later
arrivals of that class are left out.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, splu


def put(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


@dataclass
class Chain:
    d0: list
    events: list  # of a matrix and the ranks in its batch
    services: list  # of an initial vector and a generator, by rank
    preempts: bool
    most: int

    def started(self, phase, counts, stages, serving):
        if any(counts) and (serving is None or self.preempts):
            serving = next(rank for rank, count in enumerate(counts) if count)
        if serving is None or stages[serving] is not None:
            return [((phase, counts, stages, serving), 1.0)]
        shares = enumerate(self.services[serving][0])
        return [((phase, counts, put(stages, serving, j), serving), p) for j, p in shares if p]

    def moves(self, state, joining):
        phase, counts, stages, serving = state
        for matrix, batch in [(self.d0, []), *self.events]:
            more = tuple(n + batch.count(c) * (c < joining) for c, n in enumerate(counts))
            more = more if sum(more) <= self.most else counts
            for after, rate in enumerate(matrix[phase]):
                if rate > 0:
                    yield from (
                        (s, rate * p) for s, p in self.started(after, more, stages, serving)
                    )
        if serving is not None:
            row = self.services[serving][1][stages[serving]]
            for stage, rate in enumerate(row):
                if rate > 0:
                    yield (phase, counts, put(stages, serving, stage), serving), rate
            left = put(counts, serving, counts[serving] - 1), put(stages, serving, None)
            yield from ((s, -sum(row) * p) for s, p in self.started(phase, *left, None))

    def explored(self, states, joining, is_over):
        states, entries = list(states), []
        index = {state: i for i, state in enumerate(states)}
        for i, state in enumerate(states):
            for target, rate in self.moves(state, joining):
                entries.append((i, i, -rate))
                if not is_over(target):
                    if target not in index:
                        index[target] = len(states)
                        states.append(target)
                    entries.append((i, index[target], rate))
        rows, columns, rates = zip(*entries, strict=True)
        return states, sparse.csc_array((rates, (rows, columns)), shape=(len(states),) * 2)

    def steady(self):
        size = len(self.services)
        empty = (0, (0,) * size, (None,) * size, None)
        states, generator = self.explored([empty], size, lambda _: False)
        rest = splu(generator[1:, 1:].T.tocsc()).solve(-generator[[0], 1:].toarray()[0])
        return dict(zip(states, np.append(1, rest) / (1 + rest.sum()), strict=True))

    def entering(self, steady, rank):
        weights = {}
        for (phase, counts, stages, serving), share in steady.items():
            for matrix, batch in self.events:
                for own in range(1, batch.count(rank) + 1):
                    added = [batch.count(c) if c < rank else own for c in range(rank + 1)]
                    # Of the lower classes, only a customer in service can be in the way.
                    more = tuple(
                        n + added[c] if c <= rank else int(c == serving)
                        for c, n in enumerate(counts)
                    )
                    kept = tuple(s if n else None for s, n in zip(stages, more, strict=True))
                    for after, rate in enumerate(matrix[phase]):
                        for state, p in self.started(after, more, kept, serving) if rate else ():
                            weights[state] = weights.get(state, 0.0) + share * rate * p
        return weights

    def times(self, steady, rank, points):
        """The three moments and the cdf of the wait, and then of the sojourn."""
        weights = self.entering(steady, rank)
        states, generator = self.explored(weights, rank, lambda state: not state[1][rank])
        start = np.array([weights.get(state, 0.0) for state in states]) / sum(weights.values())
        waits = np.array([state[3] != rank or state[1][rank] > 1 for state in states])
        # The wait is the time of the chain that is watched only while the customer is not served.
        whole = generator.toarray()
        back = np.linalg.solve(-whole[np.ix_(~waits, ~waits)], whole[np.ix_(~waits, waits)])
        watched = whole[np.ix_(waits, waits)] + whole[np.ix_(waits, ~waits)] @ back
        wait = absorption(start[waits] + start[~waits] @ back, sparse.csc_array(watched), points)
        return wait, absorption(start, generator, points)


def absorption(start, generator, points):
    solver, column, moments = splu(-generator), np.ones(len(start)), []
    for order in (1, 2, 3):
        column = order * solver.solve(column)
        moments.append(start @ column)
    return moments, [1 - expm_multiply(generator.T * t, start).sum() for t in points]
