"""The Laplace transforms of one class's waiting and sojourn times.

Work x is cleared, under the higher classes' arrivals, in a time with the transform e^(−(s + N)x).
With D the phases' generator and bₑ the transform of an event's higher work, the interruptions are
N(s) = −D + Σ Dₑ (1 − bₑ(s + N)). So a time's transform is that of the work ahead, at s + N.
"""

from functools import cache, cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.arrivals import Batch
from queuemodels.errors import UnavailableError
from queuemodels.fifo.sizes import size_of
from queuemodels.solvers.priority.ranks import Place, Ranks
from queuemodels.solvers.priority.spectra import Spectra

MAX_INVERTED_PHASES = 16

_NEWTON_STEPS = 80
_OFFSET = 1e-6
"""Relative, between the two ends of a divided difference, so that they never coincide."""
_CHUNK_ENTRIES = 2**17


class ClassTransforms:
    def __init__(self, ranks: Ranks, rank: int) -> None:
        self.ranks, self.rank, self.arrivals = ranks, rank, ranks.arrivals
        self._size, self._own = cache(size_of), ranks.times[rank]
        self._places = list(ranks.places(rank))
        self._higher, self._at_least = self._events(rank), self._events(rank + 1)

    def _events(self, count: int) -> tuple[list[Batch], Array]:
        """The batches that bring work to the first ranks, and their matrices."""
        matrices: dict[Batch, Array] = {}
        for event in self.arrivals.events:
            if batch := self.ranks.above(count, event.batch):
                matrices[batch] = matrices.get(batch, 0.0) + event.matrix
        stack = np.array(list(matrices.values())).reshape(-1, *self.arrivals.d0.shape)
        return list(matrices), stack

    def _services(self, count: int, z: Array) -> tuple[dict[str | None, Array], ...]:
        """a(z) and (1 − a(z))/z of the first ranks, at flat points."""
        pairs = zip(self.ranks.names[:count], self.ranks.times, strict=False)
        tails = {name: time.tail_transform(z) for name, time in pairs}
        return {name: 1 - z * tail for name, tail in tails.items()}, tails

    def _batch_tail(
        self, batch: Batch, services: dict[str | None, Array], tails: dict[str | None, Array]
    ) -> Array:
        """(1 − b(z))/z without cancellation, by Horner's rule from the last part."""
        total = np.zeros(1)
        for part in reversed(batch):
            size, service = self._size(part.size), services[part.class_name]
            own = size.tail.at(service)[:, 0] * tails[part.class_name]
            total = own + size.pgf.at(service)[:, 0] * total if total.any() else own
        return total

    def _ahead(self, place: Place, services: dict[str | None, Array]) -> Array:
        """The work ahead in the batch, summed over a run's customers."""
        total = self._size(place.part.size).tail.at(services[place.part.class_name])[:, 0]
        for part in place.before:
            total = total * self._size(part.size).pgf.at(services[part.class_name])[:, 0]
        return total

    def _delays(self, z: Array) -> Array:
        """Σ Dₑ (1 − bₑ(z)) of the higher work: a matrix for each entry of z."""
        (batches, matrices), flat = self._higher, z.ravel()
        services, tails = self._services(self.rank, flat)
        missing = np.array([flat * self._batch_tail(each, services, tails) for each in batches])
        return np.tensordot(missing, matrices, (0, 0)).reshape(*z.shape, *matrices.shape[1:])

    @cached_property
    def _first_interruptions(self) -> Array:
        """N(∞), where any higher work at all is an end."""
        batches, matrices = self._higher
        services = self._instant_services
        working = [
            1 - np.prod([self._size(p.size).pgf.at(services[p.class_name]) for p in batch])
            for batch in batches
        ]
        total = np.tensordot(np.array(working), matrices, 1) - self.arrivals.generator
        return np.asarray(total, complex)

    @cached_property
    def _instant_services(self) -> dict[str | None, Array]:
        pairs = zip(self.ranks.names, self.ranks.times, strict=True)
        return {name: np.array([time.at_zero]) for name, time in pairs}

    def _interruptions(self, s: Array) -> Array:
        """By Newton's method from N(∞): each step adds paths, so it meets no other root."""
        matrices = np.repeat(self._first_interruptions[None], len(s), axis=0)
        active = np.arange(len(s) if self._higher[0] else 0)
        previous = np.zeros(len(active))
        for _ in range(_NEWTON_STEPS):
            if not len(active):
                return matrices
            step = self._newton_step(matrices[active], s[active])
            matrices[active] += step
            size = abs(matrices[active]).max(axis=(1, 2)) + 1e-290
            change = abs(step).max(axis=(1, 2)) / size
            is_last = change**2 <= EPSILON * np.maximum(previous, EPSILON)
            is_rounding = (change < 1e-10) & (change > previous / 2) & (previous > 0)
            going = ~(is_last | is_rounding)
            active, previous = active[going], np.minimum(change[going], 1e-3)
        raise UnavailableError(f"its transform did not converge in {_NEWTON_STEPS} Newton steps")

    def _newton_step(self, matrices: Array, s: Array) -> Array:
        """The derivative is a divided difference, and acts on each eigenvector apart."""
        spectra = Spectra(matrices, self.ranks.tick_rate)
        z = spectra.values + s[spectra.owners, None]
        delays = self._delays(z)
        image = spectra.mean(np.einsum("nkij,njk->nik", delays, spectra.right) @ spectra.left)
        residual = image - self.arrivals.generator - matrices
        z, delays = z[spectra.firsts], delays[spectra.firsts]
        right, left = spectra.right[spectra.firsts], spectra.left[spectra.firsts]
        beside = z + _OFFSET * abs(z)
        # Indices: the point, the eigenvector acted on, the phase, the other eigenvector.
        rises = (
            self._delays(beside) @ right[:, None]
            - np.einsum("nkij,njk->nik", delays, right)[:, None]
        )
        slopes = (rises / (beside[:, :, None, None] - z[:, None, None])) @ left[:, None]
        known = (residual @ right).swapaxes(1, 2)[..., None]
        columns = np.linalg.solve(np.eye(z.shape[1]) - slopes, known)[..., 0]
        return np.asarray(columns.swapaxes(1, 2) @ left)

    def _work_found(self, z: Array, batch_tails: Array) -> Array:
        """u(z)(zI + D − Σ Dₑ (1 − bₑ)) = z p + Σ rₗ (1 − aₗ), over this rank and those above.

        The equations are summed into the last one and divided by z, which removes the 0/0.
        """
        ranks, generator = self.ranks, self.arrivals.generator
        source = np.outer(np.ones(len(z), complex), ranks.unhindered(self.rank))
        for lower in ranks.blockers(self.rank):
            source += np.outer(ranks.times[lower].tail_transform(z), ranks.starts(lower).rates)
        free = np.eye(len(generator)) - np.tensordot(batch_tails, self._at_least[1], (0, 0))
        system = z[:, None, None] * free + generator
        scale = abs(z) + abs(generator).max()
        system[:, :, -1] = free.sum(axis=2) * scale[:, None]
        known = z[:, None] * source
        known[:, -1] = source.sum(axis=1) * scale
        return np.linalg.solve(system.swapaxes(1, 2), known[:, :, None])[:, :, 0]

    def _until_service(self, spectra: Spectra, found: Array, ahead: list[Array]) -> Array:
        """By copy and eigenvalue, the part of the transform of the time until service starts."""
        rows = sum(
            (found @ place.event.matrix) * each[:, None]
            for place, each in zip(self._places, ahead, strict=True)
        )
        rows = np.reshape(rows, spectra.right.shape) / self.ranks.rates[self.rank]
        return np.asarray(np.einsum("nkj,njk->nk", rows, spectra.right) * spectra.left.sum(axis=2))

    def at(self, s: Array) -> Array:
        """The wait and the sojourn, [point, 2]."""
        if self.arrivals.phases > MAX_INVERTED_PHASES:
            raise UnavailableError(
                f"with priorities, the limit for a cdf is {MAX_INVERTED_PHASES} arrival phases"
            )
        chunks = -(-len(s) * self.arrivals.phases**3 // _CHUNK_ENTRIES)
        return np.concatenate([self._at(part) for part in np.array_split(s, min(chunks, len(s)))])

    def _at(self, s: Array) -> Array:
        spectra = Spectra(self._interruptions(s), self.ranks.tick_rate)
        spectra.require_accurate()
        z = spectra.values + s[spectra.owners, None]
        services, tails = self._services(self.rank + 1, z.ravel())
        batch_tails = [self._batch_tail(batch, services, tails) for batch in self._at_least[0]]
        found = self._work_found(z.ravel(), np.array(batch_tails))
        parts = self._until_service(
            spectra, found, [self._ahead(p, services) for p in self._places]
        )
        if self.ranks.preempts:
            own = self._own.transform(np.stack([spectra.values, z], axis=2))
            return spectra.mean((parts[:, :, None] * own).sum(axis=1))
        wait = spectra.mean(parts.sum(axis=1))
        return np.column_stack([wait, wait * self._own.transform(s)])

    @cached_property
    def at_zero(self) -> Array:
        """The probabilities that the wait and the sojourn are 0."""
        unhindered = self.ranks.unhindered(self.rank) / self.ranks.rates[self.rank]
        at_once = sum(
            unhindered @ place.event.matrix * self._ahead(place, self._instant_services)
            for place in self._places
        )
        total = float(np.sum(at_once))
        if not self.ranks.preempts:
            return np.array([total, total * self._own.at_zero])
        spectra = Spectra(self._first_interruptions[None], self.ranks.tick_rate)
        spectra.require_accurate()
        parts = at_once @ spectra.right * spectra.left.sum(axis=2)
        unbroken = spectra.mean((parts * self._own.transform(spectra.values)).sum(axis=1))
        return np.array([unbroken[0].real, total * self._own.at_zero])
