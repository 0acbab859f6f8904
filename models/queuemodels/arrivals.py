"""Every arrival process as one thing: a matrix D₀, and events that each bring a batch."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from queuemodels.arrays import Array
from queuemodels.distributions import Deterministic, Distribution
from queuemodels.errors import LimitError
from queuemodels.numerics.markov import stationary_vector

MAX_PHASES = 1000
MAX_EVENT_ENTRIES = 2**25
MAX_EVENTS = 10_000


@dataclass(frozen=True)
class Part:
    """A run of customers of one class within a batch."""

    size: Distribution = Deterministic(1)  # noqa: RUF009
    class_name: str | None = None


Batch = tuple[Part, ...]
"""Independent parts, in the order of service."""


@dataclass(frozen=True, eq=False)
class Event:
    """The phase changes that bring a batch: rates, or in slots probabilities."""

    matrix: Array
    batch: Batch = (Part(),)

    def size_probabilities(self, negligible: float) -> Array:
        """The pmf of the whole batch's size, from 0."""
        return reduce(np.convolve, (part.size.pmf(negligible) for part in self.batch))


@dataclass(frozen=True, eq=False)
class Arrivals:
    """A marked batch Markovian arrival process.

    The rows of D₀ and the events' matrices together sum to 0, or in slots to 1.
    """

    d0: Array
    events: tuple[Event, ...]
    slotted: bool = False
    classes: tuple[str, ...] = ()
    """The classes' names, as first named."""

    @property
    def phases(self) -> int:
        return len(self.d0)

    @cached_property
    def event_total(self) -> Array:
        return np.asarray(sum(event.matrix for event in self.events))

    @cached_property
    def generator(self) -> Array:
        """Of the phases, with rows that sum to 0 however slowly they change. In slots, D − I."""
        moves = (self.d0 + self.event_total) * (1 - np.eye(self.phases))
        return np.asarray(moves - np.diag(moves.sum(axis=1)))

    @cached_property
    def phase_shares(self) -> Array:
        return stationary_vector(self.d0 + self.event_total, "the arrival phases")

    @cached_property
    def class_rates(self) -> dict[str | None, float]:
        """Customers per unit time; those with no class are under None."""
        rates: dict[str | None, float] = dict.fromkeys(self.classes, 0.0)
        for event in self.events:
            batches = float(self.phase_shares @ event.matrix.sum(axis=1))
            for part in event.batch:
                rates[part.class_name] = rates.get(part.class_name, 0.0) + batches * part.size.mean
        return rates

    @property
    def rate(self) -> float:
        return math.fsum(self.class_rates.values())

    @property
    def come_singly(self) -> bool:
        return all(
            len(event.batch) == 1 and event.batch[0].size == Deterministic(1)
            for event in self.events
        )

    @property
    def has_independent_classes(self) -> bool:
        """Whether each customer's class is drawn independently of all else."""
        shape = self.event_total / self.event_total.sum()
        return self.come_singly and all(
            np.allclose(event.matrix / event.matrix.sum(), shape, rtol=1e-14, atol=0)
            for event in self.events
        )


def marked(d0: Array, events: Iterable[Event], *, slotted: bool) -> Arrivals:
    """Any process given by its matrices."""
    events = tuple(events)
    names = (part.class_name for event in events for part in event.batch)
    classes = tuple(dict.fromkeys(name for name in names if name is not None))
    return Arrivals(np.asarray(d0, dtype=float), _merged(events), slotted, classes)


def modulated(chain: Array, intensities: Array, part: Part, *, slotted: bool) -> Arrivals:
    """Poisson or Bernoulli batches whose intensity follows a generator or a transition matrix."""
    d1 = intensities[:, None] * chain if slotted else np.diag(intensities)
    d0 = (1 - intensities)[:, None] * chain if slotted else chain - d1
    return marked(d0, [Event(d1, (part,))], slotted=slotted)


def memoryless(intensity: float, part: Part, *, slotted: bool) -> Arrivals:
    """Poisson batches at a rate, or Bernoulli batches with a probability."""
    chain = np.full((1, 1), float(slotted))
    return modulated(chain, np.array([float(intensity)]), part, slotted=slotted)


def renewal(gap: Distribution, part: Part, *, slotted: bool) -> Arrivals | None:
    """Batches with independent gaps, or None where the gap is not phase-type."""
    _require_size(gap.phase_count(slotted=slotted), 1)
    form = gap.phase_type(slotted=slotted)
    if form is None:
        return None
    return marked(
        form.matrix, [Event(np.outer(form.exits, form.initial), (part,))], slotted=slotted
    )


def superposed(streams: Sequence[Arrivals]) -> Arrivals:
    """Independent streams as one. In a slot their customers are one batch, in the order given."""
    return reduce(_superposed_pair, streams)


def _superposed_pair(first: Arrivals, second: Arrivals) -> Arrivals:
    slotted = first.slotted
    pairs = len(first.events) * len(second.events) if slotted else 0
    _require_size(first.phases * second.phases, len(first.events) + len(second.events) + pairs)
    first_quiet = first.d0 if slotted else np.eye(first.phases)
    second_quiet = second.d0 if slotted else np.eye(second.phases)
    events = [Event(np.kron(one.matrix, second_quiet), one.batch) for one in first.events]
    events += [Event(np.kron(first_quiet, two.matrix), two.batch) for two in second.events]
    d0 = np.kron(first.d0, second_quiet)
    if slotted:
        events += [
            Event(np.kron(one.matrix, two.matrix), _joined(one.batch, two.batch))
            for one in first.events
            for two in second.events
        ]
    else:
        d0 = d0 + np.kron(first_quiet, second.d0)
    classes = tuple(dict.fromkeys(first.classes + second.classes))
    return Arrivals(d0, _merged(events), slotted, classes)


def _joined(front: Batch, back: Batch) -> Batch:
    """Fixed sizes of one class add up, so that n like streams give n events and not 2ⁿ."""
    last, first = front[-1], back[0]
    if (
        last.class_name == first.class_name
        and isinstance(last.size, Deterministic)
        and isinstance(first.size, Deterministic)
    ):
        both = Part(Deterministic(last.size.value + first.size.value), last.class_name)
        return (*front[:-1], both, *back[1:])
    return front + back


def _merged(events: Iterable[Event]) -> tuple[Event, ...]:
    """One event for each batch that can occur."""
    matrices: dict[Batch, Array] = {}
    for event in events:
        if event.matrix.any():
            matrices[event.batch] = matrices.get(event.batch, 0.0) + event.matrix
    return tuple(Event(matrix, batch) for batch, matrix in matrices.items())


def _require_size(phases: int, events: int) -> None:
    if phases > MAX_PHASES:
        raise LimitError(f"the arrivals need {phases:,} phases; the limit is {MAX_PHASES:,}")
    limit = min(MAX_EVENTS, MAX_EVENT_ENTRIES // max(phases, 1) ** 2)
    if events > limit:
        raise LimitError(
            f"the streams combine into {events:,} kinds of batch; "
            f"the limit at {phases:,} phases is {limit:,}"
        )
