"""The work in the system, seen through the ticks that it lasts (Section III and Lemma IV.4).

Their number is the level of an M/G/1-type chain with the blocks B₀ = I + (C + D⁽⁰⁾)/θ and
Bₘ = D⁽ᵐ⁾/θ. Its matrix G is I + Q/θ, and so has the stationary vector κ.
"""

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.convolution import padded, renewal_sequence, require_entries
from queuemodels.numerics.first_passage import first_passage, fold
from queuemodels.numerics.markov import occupation, stationary_vector
from queuemodels.queue import Queue
from queuemodels.results import Estimate, Estimates
from queuemodels.solvers.recursion.streams import Stream, stream_of


class VirtualWait:
    def __init__(self, queue: Queue) -> None:
        arrivals = queue.arrivals
        self.queue = queue
        self.tick_rate = float(-arrivals.d0.diagonal().min())
        self.streams = tuple(stream_of(queue, event, self.tick_rate) for event in arrivals.events)
        self.quiet = np.eye(arrivals.phases) + arrivals.d0 / self.tick_rate
        """A tick with no arrival."""
        self._blocks = self._chain_blocks()
        self.passage = first_passage(self._blocks)
        self.empty = (1 - queue.load) * stationary_vector(self.passage.matrix, "the idle phases")
        """v(0): the chance of an empty system, by phase."""
        self.rounding = (
            (64 + 8 * arrivals.phases) * EPSILON + 4 * self.passage.error + self.passage.residual
        )
        """The relative error of the blocks and of κ."""
        self.mean = self._mean()

    def _chain_blocks(self) -> Array:
        length = max(2, *(len(stream.batch_ticks) for stream in self.streams))
        require_entries(length * self.quiet.size, "the work that a batch brings")
        blocks = padded(self.quiet[None], length)
        for stream in self.streams:
            ticks = stream.batch_ticks[:, None, None]
            blocks[: len(ticks)] += ticks * (stream.matrix / self.tick_rate)
        return blocks

    def ticks(self, length: int) -> Array:
        """v⁽ᵐ⁾(θ) for m < length, by Ramaswami's recursion."""
        above = fold(self._blocks[1:], self.passage.matrix)
        visits = occupation(above[0], self._blocks[0].sum(axis=1))
        feedback = above[:length] @ visits
        feedback[0] = 0.0
        return renewal_sequence((self.empty @ visits)[None, None], feedback, length)[:, 0]

    def _mean(self) -> Estimates:
        """The mean work w by phase, from the first two derivatives of (1).

        With Dᵢ the ith moment of D(x): w(C + D) = π(I − D₁) − v(0) and w(I − D₁)e = πD₂e/2.
        """
        arrivals = self.queue.arrivals
        shares = arrivals.phase_shares
        brought = sum(each.matrix * each.size.mean * each.service.mean for each in self.streams)
        brought = np.asarray(brought)
        residual_work = sum(
            each.batch_rate
            * (each.size.mean * each.service.moment(2) / 2 + each.pairs * each.service.mean**2)
            for each in self.streams
        )
        # The diagonal is rebuilt, since slow phase changes would drown in that of C + D.
        moves = (arrivals.d0 + arrivals.event_total) * (1 - np.eye(arrivals.phases))
        generator = moves - np.diag(moves.sum(axis=1))
        weights = (moves.max() or self.tick_rate) * shares
        inverse = np.linalg.inv(generator + np.outer(1 - brought.sum(axis=1), weights))
        mean = (shares - shares @ brought - self.empty + residual_work * weights) @ inverse
        sizes = shares + shares @ brought + self.empty + residual_work * weights
        sizes += abs(mean) @ (abs(generator) + np.outer(1 + brought.sum(axis=1), weights))
        return Estimates(mean, self.rounding * sizes @ abs(inverse))

    def found_by(self, stream: Stream) -> Estimate:
        """wDe: the rate of a stream's batches times the mean work that they find."""
        rates = stream.matrix.sum(axis=1)
        return Estimate(float(self.mean.values @ rates), float(np.sum(self.mean.error * rates)))

    def waiting(self, stream: Stream) -> Estimate:
        """The mean number of a stream's customers that wait: Theorem III.2 and Little's law."""
        own_batch = stream.batch_rate * stream.pairs * stream.service.mean
        error = self.rounding * stream.batch_rate * stream.size.moment(2) * stream.service.mean
        return self.found_by(stream).scaled(stream.size.mean) + Estimate(own_batch, error)
