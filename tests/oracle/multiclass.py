"""Several classes at one FIFO server with phase-type service, by the age of the batch in service.

A state is what is left of that batch, the phase of its first customer's service, and the arrival
phase just after the batch came. The age x has the density p A exp(Tx), where p is the chance of an
empty system by arrival phase and A holds the rates at which batches arrive. With S the moves
within a batch and E the rates at which it ends,

    T = S + L A,    T L + L D0 = -E,    p (D0 + A L) = 0.

Everyone else present arrived during the age. No transform is taken and none is inverted.
"""

from collections import defaultdict
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import linalg

from .laws import phase_type
from .linear import stationary
from .marked import marked_matrices


class AgeTime:
    """A time with an atom at 0 and the density `start` exp(`decay` x) `weights`."""

    def __init__(self, atom, start, decay, weights):
        self._start, self._decay = start, decay
        beyond = np.linalg.solve(-decay, weights)
        self._beyond = beyond / (atom + start @ beyond)
        self.moments, vector = [], self._beyond
        for order in (1, 2, 3):
            vector = order * np.linalg.solve(-decay, vector)
            self.moments.append(float(start @ vector))

    def cdf(self, time):
        return float(1 - self._start @ linalg.expm(self._decay * time) @ self._beyond)


class Multiclass:
    """Wherever a method takes `names`, it is about the customers of those classes together."""

    def __init__(self, spec):
        self._quiet, self._batches = marked_matrices(spec["arrivals"])
        self.classes = {name for word in self._batches for name in word}
        service = spec["service"]
        laws = service.get("classes") or dict.fromkeys(self.classes, service)
        self._laws = {name: phase_type(law, slotted=False) for name, law in laws.items()}
        self._pmfs = {}
        self._lay_out()
        self._solve_ages()

    def sojourn_time(self, names):
        return self._time(0, self._completions * self._serves(names))

    def waiting_time(self, names):
        starting = self._serves(names)
        first_of_batch = self._arriving @ starting
        later = self._handovers @ starting + self._reading @ first_of_batch
        return self._time(self._empty @ first_of_batch, later)

    def virtual_waiting_time(self):
        # The age falls through x, looking for the next batch, just as the workload does in time.
        return self._time(self._empty.sum(), self._reading.sum(axis=1))

    def joint_pmf(self, axes, shape):
        """The counts of the classes `axes`, each below its length in `shape`."""
        return self._counts([{name} for name in axes], shape, "in_system")

    def count_pmf(self, names, measure="in_system"):
        """Long enough that the tail it leaves out does not matter to the third moment."""
        key = frozenset(names), measure
        if key not in self._pmfs:
            self._pmfs[key] = self._long_pmf(names, measure)
        return self._pmfs[key]

    def _long_pmf(self, names, measure):
        length = 256
        while (pmf := self._counts([names], (length,), measure))[-16:].max() * length**4 > 1e-14:
            length *= 2
        return pmf

    def correlations(self, axes):
        def variance(*names):
            mean, second, _ = pmf_moments(self.count_pmf(set(names)))
            return second - mean**2

        alone, matrix = [variance(name) for name in axes], np.eye(len(axes))
        for i, j in combinations(range(len(axes)), 2):
            covariance = (variance(axes[i], axes[j]) - alone[i] - alone[j]) / 2
            matrix[i, j] = matrix[j, i] = covariance / np.sqrt(alone[i] * alone[j])
        return matrix

    def _lay_out(self):
        rests = dict.fromkeys(word[at:] for word in self._batches for at in range(len(word)))
        owners = [rest for rest in rests for _ in self._laws[rest[0]].initial]

        def begin(rest):
            vector = np.zeros(len(owners))
            if rest:
                vector[[owner == rest for owner in owners]] = self._laws[rest[0]].initial
            return vector

        laws, same_phase = [self._laws[rest[0]] for rest in rests], np.eye(len(self._quiet))
        exits = np.concatenate([law.exits for law in laws])
        handovers = exits[:, None] * [begin(owner[1:]) for owner in owners]
        serving = linalg.block_diag(*[law.moves for law in laws])
        self._rests = [owner for owner in owners for _ in same_phase]
        self._completions = np.repeat(exits, len(same_phase))
        self._handovers = np.kron(handovers, same_phase)
        self._within = np.kron(serving + handovers, same_phase)
        self._ending = np.kron((exits * [len(owner) == 1 for owner in owners])[:, None], same_phase)
        self._arriving = sum(np.kron(begin(word), each) for word, each in self._batches.items())

    def _solve_ages(self):
        """Newton's method from 0 rises to the least solution for L."""
        reading, step = np.zeros_like(self._ending), np.inf
        for _ in range(50):
            self._reading, self._decay = reading, self._within + reading @ self._arriving
            while_empty = self._quiet + self._arriving @ reading
            if np.abs(step).max() < 1e-12:
                break
            residual = self._decay @ reading + reading @ self._quiet + self._ending
            step = linalg.solve_sylvester(self._decay, while_empty, -residual)
            reading = reading + step
        else:
            raise ArithmeticError("the age process did not converge")
        empty = stationary(while_empty)
        busy = np.linalg.solve(-self._decay.T, empty @ self._arriving).sum()
        self._empty = empty / (1 + busy)
        self._start = self._empty @ self._arriving

    def _serves(self, names):
        return np.array([rest[0] in names for rest in self._rests], float)

    def _time(self, atom, weights):
        return AgeTime(atom, self._start, self._decay, weights)

    def _counts(self, groups, shape, measure):
        def tally(word):
            return tuple(sum(name in group for name in word) for group in groups)

        phases, states = len(self._quiet), np.arange(len(self._start))
        seen, weights = np.ones(phases), np.ones(len(states))
        if measure == "at_arrivals":
            seen = sum(self._batches.values()).sum(axis=1)
            seen = seen / (self._phase_shares @ seen)
        empty = self._empty @ seen
        if measure == "at_departures":
            empty, weights = 0, self._completions
            weights = weights / (self._start @ np.linalg.solve(-self._decay, weights))
        jumps = defaultdict(float, {tally(()): self._quiet})
        for word, matrix in self._batches.items():
            jumps[tally(word)] = jumps[tally(word)] + matrix
        during = self._arrivals_during_age(jumps, shape, seen)[..., states, states % phases]
        pmf = np.zeros(shape)
        pmf.flat[0] = empty
        for state, rest in enumerate(self._rests):
            shift = tally(rest[measure in ("in_queue", "at_departures") :])
            shifted = np.pad(during[..., state], [(count, 0) for count in shift])
            pmf += weights[state] * shifted[tuple(map(slice, shape))]
        return pmf

    @cached_property
    def _phase_shares(self):
        return stationary(self._quiet + sum(self._batches.values()))

    def _arrivals_during_age(self, jumps, shape, seen):
        """Y[n][s, i] = ∫ density(x)[s] E[seen(phase at x); n arrive in x | phase i] dx.

        Integrating by parts, T'Y[n] + Σ_k Y[n - k] D[k]' is 0, but for a source at n = 0.
        """
        origin, size = (0,) * len(shape), (len(self._start), len(seen))
        uncounted = jumps.pop(origin)
        operator = np.kron(self._decay.T, np.eye(size[1])) + np.kron(np.eye(size[0]), uncounted)
        inverse = np.linalg.inv(-operator)
        result = np.zeros((*shape, *size))
        for cell in np.ndindex(shape):
            source = np.outer(self._start, seen) if cell == origin else np.zeros(size)
            for jump, matrix in jumps.items():
                before = tuple(count - step for count, step in zip(cell, jump, strict=True))
                if min(before) >= 0:
                    source += result[before] @ matrix.T
            result[cell] = (inverse @ source.ravel()).reshape(size)
        return result


def pmf_moments(pmf):
    return [float(pmf @ np.arange(float(len(pmf))) ** order) for order in (1, 2, 3)]
