"""The transform E e^(−sT) of a passage, for Re s > 0."""

from functools import cache, partial

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.distributions.densities import Density
from queuemodels.distributions.mixture import Mixture
from queuemodels.solvers.embedded.discount import Discount, Instant, Laplace, Slots
from queuemodels.solvers.embedded.passages.algebra import AtPoints, Work, widened
from queuemodels.solvers.embedded.passages.fixed_point import Sweep, fixed_point
from queuemodels.solvers.embedded.passages.moments import opening
from queuemodels.solvers.embedded.passages.route import Route, passage_value
from queuemodels.solvers.embedded.passages.stages import FEWEST_TICKS, Stages, Ticks

_ENTRIES_AT_ONCE = 2**19
_USUAL_DIRECTIONS = np.array([1 + 3j, 1 + 60j])


class PassageTransform:
    """`noise` is the rounding error of a value, within which a long time may be cut short."""

    def __init__(self, route: Route, ticks: Ticks, noise: float, work: Work) -> None:
        self.route, self.ticks, self.noise, self.work = route, ticks, noise, work
        self._opening = cache(partial(opening, ticks, work))
        self._ticks_needed = cache(self._enough_ticks)

    def __call__(self, s: Array) -> Array:
        most = self._ticks_needed(float(s.real.min()))
        step = max(_ENTRIES_AT_ONCE // self.work.widest, 1)
        parts = [self._at(s[first : first + step], most) for first in range(0, len(s), step)]
        return np.concatenate(parts)[:, None]

    def at_zero(self) -> float:
        """P(T = 0)."""
        if not any(time.at_zero for time in self.route.services):
            return 0.0
        return float(self._value(Instant(self.ticks.clock), FEWEST_TICKS)[0].real)

    def seconds_for_a_point(self, s: float) -> float:
        most, before = self._ticks_needed(s), self.work.in_arithmetic
        self._at(s * _USUAL_DIRECTIONS, most)
        return (self.work.in_arithmetic - before) / len(_USUAL_DIRECTIONS)

    def _enough_ticks(self, damping: float) -> int:
        """What is cut off counts most on the real axis."""
        most, s, times = FEWEST_TICKS, np.array([damping], complex), self.route.influences
        if not any(self.ticks.is_cut_short(time, most) for time in times):
            return most
        # Until the last step or the count sought, more ticks may hasten the end.
        boundary = max(self.route.cycle.regimes[-1].first, self.route.end)
        most = self.ticks.to_pass(boundary)
        value = self._at(s, most)[0]
        while any(self.ticks.is_cut_short(time, most) for time in times):
            coarse, value = value, self._at(s, 2 * most)[0]
            if abs(value - coarse) <= self.noise / 4 * max(abs(value), 1e-3):
                break
            most *= 2
        return most

    def _at(self, s: Array, most: int) -> Array:
        kind = Slots if self.ticks.queue.slotted else Laplace
        return self._value(kind(self.ticks.clock, s), most)

    def _value(self, discount: Discount, most: int) -> Array:
        stages = _DiscountedStages(self.ticks, discount, self.work, most)
        return passage_value(self.route, stages, stages.far, partial(self._opening, most))


class _DiscountedStages(Stages):
    def __init__(self, ticks: Ticks, discount: Discount, work: Work, most: int) -> None:
        super().__init__(ticks, AtPoints(len(discount.s), work), most)
        self.discount, self.work = discount, work

    def weights(self, time: Distribution | None) -> Array:
        if time is None:
            return np.outer(self.discount.tick, [0, 1])
        is_cut = self.ticks.is_cut_short(time, self.most)
        count = self.most if is_cut else self.ticks.clock.horizon(time)
        self.work.hold(self.algebra.length, count)
        each, s = 6e-8 * count, self.discount.s
        if _is_integrated(time):
            # The nodes must follow the fastest wave for as long as the discount leaves any weight.
            until = min(2 * count / self.ticks.clock.rate, 40 / s.real.min(), time.horizon(1e-18))
            turns = min(until * float(abs(s).max()), 2e4 + 1e3 * count)
            each = (2e-5 + 1e-7 * turns) * (1 + count / 200)
        self.work.charge(self.algebra.length * each, overhead=each * 20)
        weights = self.discount.ending if is_cut else self.discount.weights
        return weights(time, count).astype(complex)

    def far(self) -> Array:
        cycle = self.ticks.cycle
        service = cycle.regimes[-1].service
        if cycle.types > 1:
            sweep = self._by_blocks()
        elif cycle.size == 1 and isinstance(self.discount, Laplace):
            sweep = partial(self._by_transform, service.times[0][0])
        else:
            sweep = partial(self._by_ticks, self.weights(service.times[0][0]))
        # A fixed time turns the rounding of a large s into an angle.
        turns = (self.ticks.clock.rate + abs(self.discount.s)) * service.moment(1)
        rounding = 8 * EPSILON * (4 + turns)
        return fixed_point(sweep, self.algebra.length, cycle.size, rounding, self.work)

    def _by_blocks(self) -> Sweep:
        """G ← (I − Σ Aₖ₊₁ Gᵏ)⁻¹ A₀."""
        blocks = self.service(self.ticks.cycle.regimes[-1])

        def sweep(far: Array, points: Array) -> Array:
            algebra, down = AtPoints(len(points), self.work), blocks[points, 0]
            return algebra.repeated(algebra.power_sum(blocks[points, 1:], far), down, down)

        return sweep

    def _one_tick(self, far: Array) -> Array:
        algebra = AtPoints(len(far), self.work)
        return algebra.power_sum(algebra.constant(self.ticks.clock.coefficients), far)

    def _by_ticks(self, weights: Array, far: Array, points: Array) -> Array:
        """With one type, G commutes with F(G), and G ← Σ E[e^(−sX); K = k] F(G)ᵏ."""
        algebra, (count, size) = AtPoints(len(far), self.work), (weights.shape[1], far.shape[1])
        # In strides, as Paterson and Stockmeyer do: few products of matrices.
        stride = int(count**0.5) + 1
        powers = algebra.powers(self._one_tick(far), stride + 1)
        grouped = widened(weights[points], 1, -(-count // stride) * stride)
        sums = algebra.product(
            grouped.reshape(len(far), -1, stride), powers[:, :stride].reshape(len(far), stride, -1)
        )
        return algebra.power_sum(sums.reshape(len(far), -1, size, size), powers[:, stride])

    def _by_transform(self, time: Distribution, far: Array, points: Array) -> Array:
        """With one phase too, that is Kendall's equation, which needs no ticks."""
        self.work.charge(len(far) * (6e-6 if _is_integrated(time) else 2e-7))
        lost = self.ticks.clock.rate * (1 - self._one_tick(far))
        lost = np.maximum(lost.real, 0.0) + 1j * lost.imag
        return time.transform(self.discount.s[points, None, None] + lost)


def _is_integrated(time: Distribution) -> bool:
    if isinstance(time, Mixture):
        return any(map(_is_integrated, time.components))
    return isinstance(time, Density)
