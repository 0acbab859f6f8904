"""The joint generating function of the counts, through the age of the customer in service.

Present are that customer, the rest of its batch, and the arrivals during its age. So with
X(z) = C + Σ Dₑ batchₑ(z), the function is P(empty, phase) + Σⱼ restⱼ(z) uⱼ(−X(z)), where uⱼ is the
transform of the age in state j (Masuyama and Takine, Section IV). Each uⱼ is a rational fit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import Array
from queuemodels.arrivals import Batch
from queuemodels.distributions import Geometric
from queuemodels.fifo.sizes import Functions, powers
from queuemodels.fifo.transforms import (
    AsSeries,
    AtPoints,
    ClassName,
    Model,
    Run,
    Transforms,
)
from queuemodels.numerics.convolution import require_entries
from queuemodels.numerics.rational import Rational, fit_on_disc


@dataclass(frozen=True, eq=False)
class Rest:
    """States in which a class is in service, `left` counts its run, and `later` parts follow."""

    name: ClassName
    left: Functions
    later: Batch
    states: slice


class Ages:
    def __init__(self, model: Model) -> None:
        self.model, self.series = model, AsSeries(model)
        # Runs that leave the same kind of rest share their states.
        lefts: dict[object, tuple[Run, Functions]] = {}
        for run in self.series.runs:
            left = model.sizes[run.part.size].left
            _, other = lefts.get(_kind(run), (run, powers(0)))
            lefts[_kind(run)] = run, max(left, other, key=lambda each: each.jet.shape[1])
        self._rests: dict[object, Rest] = {}
        self.states = 0
        for kind, (run, left) in lefts.items():
            states = slice(self.states, self.states + left.jet.shape[1])
            self._rests[kind] = Rest(run.part.class_name, left, run.later, states)
            self.states = states.stop
        self.rests = list(self._rests.values())
        self.radius = 1.125 * float(-model.quiet.diagonal().min())
        if model.queue.slotted:
            self.radius = min(self.radius, 1.0)

    def transforms(self, at: Transforms) -> Array:
        """uⱼ, by point or order, state and phase."""
        shape = (len(at.one), self.states, self.model.arrivals.phases)
        require_entries(4 * np.prod(shape, dtype=float), "the states of the batch in service")
        table = np.zeros(shape, at.workload.dtype)
        for run in at.runs:
            name = run.part.class_name
            served = at.of_service(self.model.sizes[run.part.size].served, name)
            served = at.product(at.product(run.before, at.in_service[name]), served)
            first = self._rests[_kind(run)].states.start
            for phase, found in enumerate((at.workload @ run.event.matrix).T):
                table[:, first : first + served.shape[1], phase] += at.product(
                    found[:, None], served
                )
        return table

    @cached_property
    def fits(self) -> tuple[Rational, Rational]:
        """A fine and a coarse fit, on a disc that holds the spectrum of every −X(z)."""
        model, rate = self.model, self.model.ladder.rate

        def functions(points: Array) -> Array:
            return self.transforms(AtPoints(model, points)).reshape(len(points), -1)

        if model.finite_moments < 3:
            # A power tail is singular at 0, which a damped circle in z keeps away from.
            relaxed = 1e-6 * min(rate, *model.rates.values())
            return fit_on_disc(functions, self.radius, 1e-6 * relaxed, relaxed)
        moments = model.ladder.jet.sum(axis=1) + self.transforms(self.series).sum(axis=(1, 2))
        nearest = 1e-3 * rate * moments[2] / moments[3] if moments[3] else self.radius
        return fit_on_disc(functions, self.radius, nearest, 0.0)

    def by_state(self, fit: Rational) -> Array:
        return fit.coefficients.reshape(len(fit.coefficients), self.states, -1)

    def busy(self, variables: Mapping[ClassName, Array]) -> Array:
        """Σⱼ restⱼ(z) uⱼ(−X(z)) at points; a class that has no variable is not counted."""
        count, phases = len(next(iter(variables.values()))), self.model.arrivals.phases
        chunk = max(2**16 // (phases**2 + self.states), 16)
        parts = (
            self._busy({name: z[start : start + chunk] for name, z in variables.items()})
            for start in range(0, count, chunk)
        )
        return np.concatenate(list(parts))

    def _busy(self, variables: Mapping[ClassName, Array]) -> Array:
        arrivals, fit = self.model.arrivals, self.fits[0]
        ones = np.ones(len(next(iter(variables.values()))))

        def batch_pgf(batch: Batch) -> Array:
            pgfs = (
                self.model.sizes[part.size].pgf.at(variables[part.class_name])[:, 0]
                for part in batch
                if part.class_name in variables
            )
            return np.asarray(np.prod([ones, *pgfs], axis=0))

        rests = np.zeros((len(ones), self.states), complex)
        for rest in self.rests:
            z = variables.get(rest.name, ones)
            rests[:, rest.states] = rest.left.at(z) * (z * batch_pgf(rest.later))[:, None]
        missing = np.array([1 - batch_pgf(event.batch) for event in arrivals.events]).T
        matrices = np.array([event.matrix.ravel() for event in arrivals.events])
        draining = (missing @ matrices).reshape(-1, *arrivals.d0.shape) - arrivals.generator
        coefficients = self.by_state(fit)
        return fit.of_matrices(lambda index: rests @ coefficients[index], draining)

    @property
    def error(self) -> float:
        """Of a probability."""
        return 8 * self.fits[0].error + self.model.ladder.error


def _kind(run: Run) -> object:
    size = run.part.size
    return run.part.class_name, size if isinstance(size, Geometric) else None, run.later
