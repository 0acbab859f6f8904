"""Steps 1 and 2: where the sums over ticks and over batch sizes stop."""

import math
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.tails import sums_past
from queuemodels.solvers.recursion.limits import require_ticks
from queuemodels.solvers.recursion.streams import NEGLIGIBLE, Stream
from queuemodels.solvers.recursion.virtual_wait import VirtualWait


@dataclass(frozen=True, eq=False)
class Weights:
    """What one stream's series take from each Fₘ, and the least mass that they then hold."""

    stream: Stream
    service: Array
    """γ⁽ᵐ⁾, up to m_γ."""
    wait: Array
    """v⁽ᵐ⁾D, up to m_v."""
    elapsed: Array
    """The mean time for which a service has had exactly m ticks."""
    sizes: Array
    """g(n), up to n_g."""
    sizes_dropped: float
    service_mass: float
    wait_mass: float
    elapsed_mass: float


@dataclass(frozen=True, eq=False)
class Truncation:
    work: VirtualWait
    epsilon: float
    per_tick: float
    """ε_F."""
    per_batch: float
    """ε_g."""
    weights: tuple[Weights, ...]
    last_tick: int
    """m_max."""

    def served_mass(self, stream: Stream) -> float:
        """The least mass of (α ⊗ π)Γ̆ that (56) allows."""
        return max(stream.size.mean - self.epsilon * stream.pairs, 0.0)

    @property
    def most_missing(self) -> float:
        """The most probability that the truncations can take from a count's distribution."""
        kept = math.fsum(
            each.wait_mass * self.served_mass(each.stream) * each.elapsed_mass
            for each in self.weights
        )
        return max(self.work.queue.load - kept, 0.0)


def truncation_of(work: VirtualWait, epsilon: float) -> Truncation:
    """With the choices of Section VI.1: ε_F is half of what (36) allows, and ε_g is ε_F/10."""
    streams = work.streams
    times = [each.service.mean for each in streams]
    times += [work.found_by(each).value / each.batch_rate for each in streams if each.batch_rate]
    per_tick = epsilon / 2 / max(work.tick_rate * max(times), 1.0)
    per_batch = per_tick / 10

    def guaranteed(masses: Array) -> Array:
        return np.cumsum(masses * np.exp(np.arange(len(masses)) * math.log1p(-per_tick)))

    def enough(masses: Array, whole: float) -> int:
        """The number of terms that (37) or (38) asks for; one too many where all fall short."""
        return int(np.searchsorted(guaranteed(masses), (1 - epsilon) * whole)) + 1

    length = 256
    while True:
        ticks = work.ticks(length)
        waits = [ticks @ each.matrix for each in streams]
        ends = [enough(w.sum(axis=1), s.batch_rate) for w, s in zip(waits, streams, strict=True)]
        if max(ends) <= length:
            break
        length *= 2
        require_ticks(length, "the wait")
    services = [each.service_ticks[: enough(each.service_ticks, 1.0)] for each in streams]
    terms = max(*ends, *map(len, services))

    def weights(stream: Stream, service: Array, wait: Array) -> Weights:
        elapsed = sums_past(stream.service_ticks) / work.tick_rate
        needed = np.count_nonzero(sums_past(elapsed) > epsilon / 100 * stream.service.mean) + 1
        elapsed = elapsed[: min(needed, terms)]
        sizes = stream.size.pmf(NEGLIGIBLE * per_batch)
        tails = sums_past(sizes)
        most_often = stream.matrix.sum(axis=1).max() / work.tick_rate
        largest = max(int(np.count_nonzero(tails * most_often >= per_batch / len(streams))), 1)
        masses = (float(guaranteed(each)[-1]) for each in (service, wait.sum(axis=1), elapsed))
        return Weights(
            stream, service, wait, elapsed, sizes[: largest + 1], float(tails[largest]), *masses
        )

    cut_waits = (wait[:end] for wait, end in zip(waits, ends, strict=True))
    every = tuple(map(weights, streams, services, cut_waits))
    return Truncation(work, epsilon, per_tick, per_batch, every, terms - 1)
