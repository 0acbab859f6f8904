"""Like servers with phase-type service, told apart only by how many are in each phase.

The construction is that of Ramaswami and Lucantoni, Stochastic Models 1 (1985).
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, pairwise

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions.base import PhaseForm

Counts = tuple[int, ...]
_KEPT_LEVELS = 256


def state_count(busy: int, phases: int) -> int:
    return math.comb(busy + phases - 1, busy)


class Servers:
    """Each matrix leads from the states with `busy` servers at work."""

    def __init__(self, form: PhaseForm) -> None:
        self.form, self.phases = form, len(form.initial)
        self._states = lru_cache(4)(self._listed)
        self.start = lru_cache(_KEPT_LEVELS)(self._start)
        """One more server starts."""

    def _listed(self, busy: int) -> dict[Counts, int]:
        return {state: index for index, state in enumerate(_compositions(busy, self.phases))}

    def _start(self, busy: int) -> Array:
        sources, targets = self._states(busy), self._states(busy + 1)
        matrix = np.zeros((len(sources), len(targets)))
        for phase in np.flatnonzero(self.form.initial).tolist():
            columns = [targets[_changed(state, phase, 1)] for state in sources]
            matrix[np.arange(len(sources)), columns] = self.form.initial[phase]
        return matrix

    def finish(self, busy: int) -> Array:
        """The rates at which a service ends."""
        sources, targets = self._states(busy), self._states(busy - 1)
        matrix = np.zeros((len(sources), len(targets)))
        for phase in np.flatnonzero(self.form.exits).tolist():
            for state, row in sources.items():
                if state[phase]:
                    column = targets[_changed(state, phase, -1)]
                    matrix[row, column] = state[phase] * self.form.exits[phase]
        return matrix

    def move(self, busy: int) -> Array:
        """The rates at which a service changes phase; the diagonal is 0."""
        states = self._states(busy)
        matrix = np.zeros((len(states), len(states)))
        for old, new in np.argwhere(self.form.matrix > 0):
            for state, row in states.items():
                if state[old]:
                    column = states[_changed(_changed(state, old, -1), new, 1)]
                    matrix[row, column] = state[old] * self.form.matrix[old, new]
        return matrix

    def started(self, rows: Array, busy: int, until: int) -> Array:
        """The rows after more servers have started, until that many are at work."""
        for count in range(busy, until) if self.phases > 1 else ():
            rows = rows @ self.start(count)
        return rows


def _compositions(total: int, parts: int) -> Iterator[Counts]:
    if parts == 1:  # `combinations` would list all the places first.
        yield (total,)
        return
    for bars in combinations(range(total + parts - 1), parts - 1):
        yield tuple(high - low - 1 for low, high in pairwise((-1, *bars, total + parts - 1)))


def _changed(state: Counts, phase: int, by: int) -> Counts:
    return (*state[:phase], state[phase] + by, *state[phase + 1 :])
