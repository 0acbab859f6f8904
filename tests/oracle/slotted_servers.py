"""Slotted FIFO queues with classes and several servers, by the chain of Kiefer and Wolfowitz.

The state is the servers' sorted workloads and the arrival phase, at the start of a slot. The least
workload is cut where its probability is far below rounding.
"""

from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from .laws import whole_number_pmf
from .slotted_arrivals import after_batch, after_each_prefix, count_among, counted, slotted_streams

MOST_MASS_AT_CUT = 1e-19


class _Workloads:
    """The sorted workloads, and the moves among them as matrices [to, from]."""

    def __init__(self, servers, services, cut):
        # A customer joins the least workload, so none leads it by more than one service.
        longest = max(map(len, services.values())) - 1
        leads = [(0, *c) for c in combinations_with_replacement(range(longest + 1), servers - 1)]
        self.states = (np.arange(cut + 1)[:, None, None] + np.array(leads)).reshape(-1, servers)
        self._cut, self._digits = cut, (cut + longest + 1) ** np.arange(servers)[::-1]
        self._keys = self.states @ self._digits
        self.serve = self._move(np.maximum(self.states - 1, 0))
        least = np.eye(servers, dtype=int)[0]
        self.joins = {
            name: sum(pmf[t] * self._move(self.states + t * least) for t in np.flatnonzero(pmf))
            for name, pmf in services.items()
        }

    def _move(self, targets):
        targets = np.sort(targets)
        targets -= np.maximum(targets[:, :1] - self._cut, 0)
        rows, size = np.searchsorted(self._keys, targets @ self._digits), len(targets)
        return sparse.csr_array((np.ones(size), (rows, np.arange(size))), shape=(size, size))

    def by_least(self, mass):
        return mass.reshape(self._cut + 1, -1, mass.shape[1]).sum(axis=1)


class SlottedServers:
    """Each `names` is a set of classes. Customers without a class have the name None."""

    def __init__(self, spec):
        self.servers = spec.get("servers", 1)
        self._streams = slotted_streams(spec["arrivals"])
        self.classes = {name for stream in self._streams for word in stream for name in word}
        service = spec["service"]
        laws = service.get("classes") or dict.fromkeys(self.classes, service)
        self._services = {name: whole_number_pmf(law) for name, law in laws.items()}
        self._find_steady_state()
        self._found = list(self._found_by_each_customer())

    def arrival_rate(self, names):
        return self._waits(names).sum()

    def load(self, names):
        work = {name: np.arange(len(pmf)) @ pmf for name, pmf in self._services.items()}
        return sum(self.arrival_rate({name}) * work[name] for name in names) / self.servers

    def waiting_time(self, names):
        return self._waits(names) / self.arrival_rate(names)

    def sojourn_time(self, names):
        return self._waits(names, with_service=True) / self.arrival_rate(names)

    def in_queue(self, names):
        return _pmf(self._at_least(names, with_service=False).sum(axis=1))

    def in_system(self, names):
        return _pmf(self._at_least(names, with_service=True).sum(axis=1))

    def at_arrivals(self):
        quiet = np.ones(self._mass.shape[1])
        for stream in self._streams:
            quiet = stream[()] @ quiet
        found = self._at_least(self.classes, with_service=True) @ (1 - quiet)
        return _pmf(found / found[0])

    def at_departures(self):
        tagged = self._tagged(self.classes, with_service=True)
        return self._aged(tagged, self.classes).sum(axis=1) / tagged.sum()

    def _find_steady_state(self):
        cut = 40
        while True:
            self._workloads = _Workloads(self.servers, self._services, cut)
            self._mass = self._stationary()
            by_least = np.abs(self._workloads.by_least(self._mass).sum(axis=1))
            middle, top = by_least[cut // 2 :].sum(), by_least[-4:].sum()
            if top <= MOST_MASS_AT_CUT:
                return
            halves = np.log(top / MOST_MASS_AT_CUT) / np.log(middle / top)
            cut = int(cut * min(1.2 + 0.6 * halves, 8))

    def _slot(self, mass):
        mass = self._workloads.serve @ mass
        for stream in self._streams:
            mass = after_batch(stream, after_each_prefix(stream, mass, self._workloads.joins))
        return mass

    def _stationary(self):
        shape = len(self._workloads.states), len(self._streams[0][()])
        empty = np.zeros(shape)
        empty[0] = 1 / shape[1]
        empty = empty.ravel()

        def imbalance(mass):
            # The last term fixes the total at 1, and makes the system regular.
            return mass - self._slot(mass.reshape(shape)).ravel() + empty * mass.sum()

        system = LinearOperator((empty.size, empty.size), imbalance, dtype=float)
        mass = np.zeros(empty.size)
        for _ in range(2):
            step, failed = gmres(
                system, empty - imbalance(mass), rtol=1e-10, restart=400, maxiter=5
            )
            if failed:
                raise ArithmeticError("the workloads' chain did not converge")
            mass += step
        return mass.reshape(shape) / mass.sum()

    def _found_by_each_customer(self):
        """For each place in each batch: its class, those behind, and the rate by [wait, phase]."""
        mass = self._workloads.serve @ self._mass
        for index, stream in enumerate(self._streams):
            joined = after_each_prefix(stream, mass, self._workloads.joins)
            least = {ahead: self._workloads.by_least(each) for ahead, each in joined.items()}
            for word, matrix in stream.items():
                for place, name in enumerate(word):
                    yield name, index, word[place + 1 :], least[word[:place]] @ matrix
            mass = after_batch(stream, joined)

    def _plus_service(self, name, rates, with_service):
        """Adds the service along the first axis, or pads to the same length."""
        longer = np.zeros((len(rates) + max(map(len, self._services.values())), *rates.shape[1:]))
        for slots, chance in enumerate(self._services[name] if with_service else [1]):
            longer[slots : slots + len(rates)] += chance * rates
        return longer

    def _waits(self, names, with_service=False):
        total = 0
        for name in names:
            rates = sum(rates.sum(axis=1) for own, _, _, rates in self._found if own == name)
            total += self._plus_service(name, rates, with_service)
        return total

    def _tagged(self, names, with_service):
        """The rate of customers by [time, others of `names` behind in the slot, phase after it]."""
        if with_service and self.servers > 1:
            raise ValueError("with several servers, customers do not leave in order")
        most = sum(max(map(len, stream)) for stream in self._streams)
        total = 0
        for name, index in {(name, index) for name, index, _, _ in self._found if name in names}:
            tagged = np.zeros((most, *self._found[0][-1].shape))
            for own, own_index, behind, rates in self._found:
                if (own, own_index) == (name, index):
                    tagged[count_among(behind, names)] += rates
            tagged = counted(tagged, self._streams[index + 1 :], names)[:most]
            total += self._plus_service(name, tagged.swapaxes(0, 1), with_service)
        return total

    def _aged(self, tagged, names):
        """Sums `tagged[slots]` with the arrivals of that many more slots counted in."""
        total = np.zeros_like(tagged[0])
        for each in tagged[::-1]:
            total = counted(total, self._streams, names)
            total[: len(each)] += each
            needed = np.flatnonzero(np.abs(total).sum(axis=1) > 1e-30).max(initial=0) + 1
            total = total[: max(needed, len(each))]
        return total

    def _at_least(self, names, with_service):
        """P(count ≥ n, phase) at the start of a slot.

        Customers go in order, so n or more are there exactly if the nth latest to arrive is.
        """
        times = self._tagged(names, with_service)
        still_there = times[::-1].cumsum(axis=0)[::-1][1:]
        return np.vstack([self._mass.sum(axis=0), self._aged(still_there, names)])


def _pmf(at_least):
    return at_least - np.append(at_least[1:], 0)
