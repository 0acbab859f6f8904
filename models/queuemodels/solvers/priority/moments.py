"""The moments of one class's times, as Taylor series in τ = −s/θ.

One tick of work takes a time with the transform G(τ) = A(G(τ)) + τI to clear, under the higher
classes' arrivals A. A customer who has n ticks before it has the transform G(τ)ⁿ, and the sum over
n is closed by the renewal equation of the work found, u(z) = source(z) + u(z) F(z).
"""

import math

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.fifo.runs import ahead_in_run
from queuemodels.numerics.jets import jet_product, jet_shifted
from queuemodels.numerics.series import Series
from queuemodels.results import Estimate, Moments
from queuemodels.solvers.priority.ranks import Ranks

_ORDERS = 4


class AtJet:
    """Power series at a jet of matrices, [order, phase, phase]."""

    def __init__(self, jet: Array) -> None:
        self._jet, self._one = jet, np.eye(_ORDERS, 1)[:, :, None] * np.eye(jet.shape[1])
        self._known = self._one[:, None]

    def _powers(self, count: int) -> Array:
        while self._known.shape[1] < count:
            stride = jet_product(self._known[:, -1], self._jet)
            more = jet_product(self._known[:, : count - self._known.shape[1]], stride[:, None])
            self._known = np.concatenate([self._known, more], axis=1)
        return self._known[:, :count]

    def _far_powers(self, cut: int) -> Array:
        """G^cut (G − I)ʳ. Each G − I has its own share of the power, which damps its rounding."""
        share = cut // _ORDERS
        powers = self._powers(cut + 1)
        step, steps = jet_product(powers[:, share], self._jet - self._one), [self._one]
        for _ in range(1, _ORDERS):
            steps.append(jet_product(steps[-1], step))
        far = jet_product(np.stack(steps, axis=1), powers[:, cut - share * np.arange(_ORDERS)])
        # Below order r there is only rounding, which a vast higher moment would magnify.
        return np.asarray(far * np.tri(_ORDERS)[:, :, None, None])

    def entries(self, series: Series) -> Array:
        """Each entry of the series as a function of the jet: [order, row, column, phase, phase]."""
        total = np.tensordot(series.dense(), self._powers(series.end), (0, 1))
        if series.tail is not None and series.cut is not None:
            # So far out only the eigenvalue at 1 is left, and the tail is expanded around it.
            excess = jet_shifted(series.tail, -series.cut)[:_ORDERS]
            total += np.tensordot(excess, self._far_powers(series.cut), (0, 1))
        return np.moveaxis(total, 2, 0)

    def of(self, series: Series) -> Array:
        """Σ series[n] jetⁿ, for a series of scalars or of matrices."""
        entries = self.entries(series)
        return entries[:, 0, 0] if entries.shape[1] == 1 else np.einsum("oijjl->oil", entries)


def _passage_jet(ranks: Ranks, rank: int) -> Array:
    """Each order X of G solves X − Σ Fₙ X Gⁿ = what the lower orders give."""
    blocks, size = ranks.blocks(rank), ranks.arrivals.phases
    jet = np.zeros((_ORDERS, size, size))
    jet[0] = ranks.ladder(rank).passage.matrix
    coupling = AtJet(jet).entries(ranks.descents(rank, blocks))[0].transpose(0, 3, 1, 2)
    inverse = np.linalg.inv(np.eye(size**2) - coupling.reshape(size**2, -1))
    for order in range(1, _ORDERS):
        known = np.eye(size) if order == 1 else AtJet(jet).of(blocks)[order]
        jet[order] = (inverse @ known.ravel()).reshape(size, size)
    return jet


class ClassMoments:
    def __init__(self, ranks: Ranks, rank: int) -> None:
        self.ranks, self.rank = ranks, rank
        self._at = AtJet(_passage_jet(ranks, rank))
        self._jets, self._errors = self._summed(self._renewed(self._arriving()))
        self.missed = float(abs(self._jets[0] - 1).max())
        """By how much the probabilities miss 1, which nothing on the way has used."""
        counts = {rank, rank + 1, rank + 1 if ranks.preempts else len(ranks.names)}
        self.relative = sum(ranks.ladder(count).error for count in counts) + 4 * self.missed
        self.bias = float(self._errors[0].max())
        """What the errors in the lower classes' starts may do to a probability."""

    def _own_service(self) -> Array:
        """What the customer's service adds to its wait and its sojourn: [order, phase, 2]."""
        ranks, size = self.ranks, self.ranks.arrivals.phases
        ticks = ranks.ticks[ranks.names[self.rank]]
        if ranks.preempts:
            # The interruptions alone have G(τ) − τI, which is A(G(τ)).
            factors = AtJet(self._at.of(ranks.blocks(self.rank))).of(ticks), self._at.of(ticks)
            return np.stack([each.sum(axis=2) for each in factors], axis=2)
        plain = np.column_stack([np.eye(_ORDERS, 1), ticks.jet[:_ORDERS, 0]])
        return np.repeat(plain[:, None], size, axis=1)

    def _arriving(self) -> Array:
        """By order, phase found, phase once the work found is cleared, phase on arrival, time."""
        ranks, own, terms = self.ranks, self._own_service(), []
        for place in ranks.places(self.rank):
            one = ranks.ticks[place.part.class_name]
            ahead = ahead_in_run(place.part.size, one, ranks.work(place.before))
            shares = place.event.matrix / ranks.rates[self.rank]
            terms.append(np.einsum("ij,olt->oiljt", shares, jet_product(self._at.of(ahead), own)))
        return np.asarray(np.sum(terms, axis=0))

    def _renewed(self, arriving: Array) -> Array:
        """(I − Σ Fₙ ⊗ Gⁿ)⁻¹ times those."""
        ranks, pairs = self.ranks, self.ranks.arrivals.phases**2
        feedback = self._at.entries(ranks.descents(self.rank + 1, ranks.blocks(self.rank + 1)))
        feedback = feedback.swapaxes(2, 3).reshape(_ORDERS, pairs, pairs)
        inverse = np.linalg.inv(np.eye(pairs) - feedback[0])
        solved = arriving.reshape(_ORDERS, pairs, -1).copy()
        for order in range(_ORDERS):
            lower = (feedback[order:0:-1] @ solved[:order]).sum(axis=0)
            solved[order] = inverse @ (solved[order] + lower)
        return solved.reshape(arriving.shape)

    def _summed(self, renewed: Array) -> tuple[Array, Array]:
        """Over the sources of the work found: a free server, and each lower class's starts."""
        ranks, size = self.ranks, self.ranks.arrivals.phases
        jets = np.einsum("i,oijjt->ot", ranks.unhindered(self.rank), renewed)
        errors = np.zeros_like(jets)
        for lower in ranks.blockers(self.rank):
            rest = self._at.entries(ranks.rest_of_service(self.rank + 1, lower))
            rest = rest.swapaxes(3, 4).reshape(_ORDERS, size, -1)
            by_phase = jet_product(rest, renewed.reshape(_ORDERS, -1, 2))
            jets += ranks.starts(lower).rates @ by_phase
            errors += ranks.starts(lower).errors @ abs(by_phase)
        return jets, errors

    def of_time(self, time: int) -> Moments:
        """Of the wait (0) or the sojourn (1). Each needs one moment more of the services ahead."""
        ranks = self.ranks
        ahead = ranks.times[: self.rank + 1] if ranks.preempts else ranks.times

        def moment(order: int) -> Estimate:
            if any(math.isinf(each.moment(order + 1)) for each in ahead):
                return Estimate(math.inf, 0.0)
            unit = math.factorial(order) / ranks.tick_rate**order
            # The nth moment grows as the power 2n of what magnifies an error.
            relative = 2 * order * self.relative
            relative += 2 * max(ranks.lost_with_ticks(r, order + 1) for r in range(len(ahead)))
            value = Estimate.within(self._jets[order, time], relative)
            return (value + Estimate(0.0, float(self._errors[order, time]))).scaled(unit, EPSILON)

        return Moments.from_raw(*map(moment, (1, 2, 3)))
