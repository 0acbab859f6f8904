"""The virtual waiting time at given times, for any service, with no steps and no capacity.

It is then the workload V. Let each customer draw its service as it arrives, so that the phase is
the next arrival's type times the arrival phase. With M(s) = sI + D(B(s)), where B is the transform
of a service, φ(t, s) = E[e^(−sV(t)); phase] solves Takács's equation φ' = φ M(s) − s p₀(t). Its
transform in t is (φ(0, s) − s p₀(q)) (qI − M(s))⁻¹, which is inverted in q and then in s.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.errors import UnavailableError
from queuemodels.numerics.bromwich import FilteredSeries, Line
from queuemodels.numerics.convolution import toeplitz
from queuemodels.queue import Analysis
from queuemodels.results import Branch, Estimate, Moments, absent, moment_entries
from queuemodels.solvers.embedded.transient.by_time import ByTime
from queuemodels.solvers.embedded.transient.discounted import ESCAPE
from queuemodels.times import Times, nearly_fixed_work

MAX_CDF_PHASES = 8
MAX_TERMS = 2048
_ORDERS = 4
_STRETCH, _DAMPING = 6, 30.0
_NOISE = 1e-10
"""The most by which the inversion in q may be off."""


class WorkloadWait:
    def __init__(self, counts: ByTime, analysis: Analysis) -> None:
        self.counts, self.chain, self.analysis = counts, counts.chain, analysis
        self._unit = max(time.mean for time in self.chain.services) or 1.0
        self._empty = cache(self._empty_on_line)
        self._moment_inverter = counts.inverter(
            self._moment_transforms, _ORDERS, analysis.tolerance / 10
        )

    def branch(self, index: int) -> Branch:
        chain, time = self.chain, float(self.counts.times[index])
        moments = cache(partial(self._moments, time))
        try:
            self._require_invertible(time)
            times = Times(
                partial(self._transform, time),
                breaks=[point for each in chain.services for point in each.breaks],
                noise=_NOISE if time else EPSILON * (16 + 4 * chain.initial),
                analysis=self.analysis,
                budget=2**13 if time else 2**17,
                cycles=nearly_fixed_work(chain.queue.arrivals, lambda _: chain.services),
            )
            return times.branch(0, moments, self._at_zero(time))
        except UnavailableError as reason:
            error = {"mean": lambda: moments().raw[0].error, "distribution": 0.0}
            missing = dict.fromkeys(("quantiles", "cdf"), absent(str(reason)))
            last = {"error": Branch(error | {"kind": "estimate"})}
            return Branch(moment_entries(moments) | missing | last)

    def _require_invertible(self, time: float) -> None:
        if time and any(len(each.breaks) or len(each.cycles) for each in self.chain.services):
            raise UnavailableError(
                "at a given time only the moments are known where service has atoms, kinks or a "
                "narrow peak, and is not phase-type"
            )
        if time and len(self.chain.phase) > MAX_CDF_PHASES:
            raise UnavailableError(
                f"at a given time only the moments are known past {MAX_CDF_PHASES} phases, unless "
                "service is phase-type"
            )

    def _work(self, of: Callable[[Distribution], Array]) -> tuple[Array, Array]:
        """φ(0) and D(B), where `of` gives a square matrix at each point in place of a number."""
        chain, clock = self.chain, self.chain.clock
        service = np.sum(
            [
                np.kron(of(time), np.outer(*np.eye(chain.types)[[i, j]]) * probability)
                for i, j, probability, time in chain.regimes[0].times()
            ],
            axis=0,
        )
        size, phases = service.shape[1], clock.arrivals.phases
        total = np.zeros((len(service), size, phases, size, phases), service.dtype)
        power = np.broadcast_to(np.eye(size), service.shape)
        for coefficient in clock.coefficients:
            total += power[:, :, None, :, None] * coefficient[:, None, :]
            power = power @ service
        arrivals = total.reshape(len(service), size * phases, -1) - np.eye(size * phases)
        present = np.linalg.matrix_power(service, chain.initial)[:, : chain.types]
        start = np.einsum("im,pij->pjm", chain.phase.reshape(chain.types, -1), present)
        return start.reshape(len(service), -1), clock.rate * arrivals

    def _at_zero(self, time: float) -> float:
        if not time:
            return float(self._work(lambda each: np.full((1, 1, 1), each.at_zero))[0].sum())
        return float(self._inverted(time, 1, lambda _, empty: empty.sum(axis=1, keepdims=True))[0])

    def _transform(self, time: float, s: Array) -> Array:
        if len(s) > 64 and time:
            return np.concatenate([self._transform(time, half) for half in np.array_split(s, 2)])
        start, drift = self._work(lambda each: each.transform(s)[:, None, None])
        if not time:
            return np.asarray(start.sum(axis=1, keepdims=True))
        identity = np.eye(start.shape[1])

        def double(q: Array, empty: Array, s: Array, start: Array, drift: Array) -> Array:
            system = np.subtract.outer(q, s)[..., None, None] * identity - drift
            ones = np.ones((len(identity), 1))
            column = 1 / system if len(identity) == 1 else np.linalg.solve(system, ones)
            return np.asarray(((start - s[:, None] * empty[:, None]) * column[..., 0]).sum(axis=2))

        def parts(q: Array, empty: Array) -> Array:
            """The transforms of the real and the imaginary part."""
            plain = double(q, empty, s, start, drift)
            mirrored = double(q, empty, s.conj(), start.conj(), drift.conj())
            return np.hstack([(plain + mirrored) / 2, (plain - mirrored) / 2j])

        real, imaginary = np.split(self._inverted(time, 2 * len(s), parts), 2)
        return np.asarray(real + 1j * imaginary)[:, None]

    def _inverted(
        self, time: float, columns: int, transform: Callable[[Array, Array], Array]
    ) -> Array:
        """Bounded functions at one time, from their transforms in terms of q and p₀(q)."""
        period = _STRETCH * time

        def on_line(q: Array) -> Array:
            return transform(q, self._empty(period, len(q)))

        # The work of n customers, none of it narrow, swings no faster than √n terms can follow.
        terms = 192
        while terms < 48 * math.sqrt(self.chain.initial):
            terms *= 2
        while terms <= MAX_TERMS:
            line = Line(on_line, period, _DAMPING, self.counts.noise)
            line.fetch(np.arange(terms))
            found = FilteredSeries(line, terms, []).at(np.array([time]), np.arange(columns))
            if (found.truncation + found.floor).max() <= _NOISE:
                return np.asarray(found.values[0])
            terms *= 2
        raise UnavailableError(f"its transform at time {time:g} cannot be found to {_NOISE:g}")

    def _empty_on_line(self, period: float, terms: int) -> Array:
        return self.chain.empty((_DAMPING + 2j * np.pi * np.arange(terms)) / period)

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """The coefficients of φ(0) and of M in powers of −s, with work in units of a service."""

        def series(time: Distribution) -> Array:
            terms = [time.moment(k) / self._unit**k / math.factorial(k) for k in range(1, _ORDERS)]
            finite = [term if math.isfinite(term) else 0.0 for term in (1.0, *terms)]
            return toeplitz(np.array(finite)[:, None, None], _ORDERS, _ORDERS)[None]

        start, drift = self._work(series)
        size = len(self.chain.phase)
        drifts = drift[0, :size].reshape(size, _ORDERS, size).swapaxes(0, 1).copy()
        drifts[1] -= np.eye(size) / self._unit
        return start.reshape(_ORDERS, size), drifts

    def _moment_transforms(self, q: Array, *, sizes: bool = False) -> Array:
        """With `sizes`, at real q, what they would be if no terms cancelled."""
        start, drifts = self._series
        resolvent = np.linalg.inv(q[:, None, None] * np.eye(start.shape[1]) - drifts[0])
        if sizes:
            drifts = abs(drifts) + (np.arange(_ORDERS) == 1)[:, None, None] / self._unit
        found: list[Array] = []
        for order in range(_ORDERS):
            source = start[order] + sum(found[k] @ drifts[order - k] for k in range(order))
            if order == 1:
                source = source + self.chain.empty(q)[:, None] / self._unit
            found.append(source @ resolvent if order else start[:1] @ resolvent)
        return np.hstack([each.sum(axis=2) for each in found[1:]])

    def _moments(self, time: float) -> Moments:
        orders = np.arange(1, _ORDERS)
        values = self._series[0][1:].sum(axis=1)
        errors = EPSILON * (16 + 4 * self.chain.initial) * values
        if time:
            values, errors = (each[0] for each in self._moment_inverter.at([time]))
            exponents = np.array([1.0, 7.0])
            sizes = abs(self._moment_transforms(exponents / time + 0j, sizes=True))
            sizes *= (exponents / time)[:, None]
            cancelled = self.counts.noise * np.exp(exponents) @ sizes + 4 * ESCAPE * sizes[0]
            # The inverter allows for the aliases of linear growth only.
            aliased = self._moment_inverter.tolerance / 1000 * 30.0**orders * abs(values)
            errors = errors + cancelled + aliased
        served = time > 0 or self.chain.initial > 0
        raw = []
        for order, value, error in zip(orders.tolist(), values, errors, strict=True):
            estimate = Estimate(max(float(value), 0.0), float(error))
            if served and not all(math.isfinite(x.moment(order)) for x in self.chain.services):
                estimate = Estimate(math.inf, 0.0)
            raw.append(estimate.scaled(math.factorial(order) * self._unit**order))
        return Moments.from_raw(*raw)
