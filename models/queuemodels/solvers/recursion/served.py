"""Step 4: Γ(z) = (I − P ⊗ A(z))⁻¹, the arrivals while a batch's earlier customers are served."""

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.numerics.convolution import convolve, renewal_sequence, require_entries
from queuemodels.numerics.markov import occupation
from queuemodels.solvers.recursion.streams import Stream


def last_served(stream: Stream, service: Array, epsilon: float, most: int | None) -> int:
    """n_Γ: the first total at which (56) holds. It is an equality where P has a zero row."""
    chain, phases = stream.chain, service.shape[1]
    visits = occupation(chain.matrix, chain.exits)
    whole = visits.sum(axis=1)
    least = whole * (1 - 64 * EPSILON * whole.max()) - epsilon * visits @ chain.matrix @ whole
    steps, at_zero = _blocks(stream, service)
    # Only Γe is needed, and it obeys the transposed recursion.
    source, feedback = at_zero.sum(axis=1)[None, None], (at_zero @ steps).swapaxes(1, 2)
    length = 2 * len(service)
    while True:
        require_entries(length * at_zero.size, "the arrivals during a batch's service")
        masses = np.cumsum(renewal_sequence(source, feedback, length)[:, 0], axis=0)
        last = int(np.count_nonzero((masses < np.repeat(least, phases)).any(axis=1)))
        if most is not None and last >= most:
            return most
        if last < length:
            return last
        length *= 2


def until_service(stream: Stream, wait: Array, service: Array, last: int, length: int) -> Array:
    """v̆(α ⊗ I)Γ̆: the arrivals from a customer's own until its service. It may be complex."""
    if not stream.chain.matrix.any():
        return np.kron(stream.chain.initial, wait[:length])
    steps, at_zero = _blocks(stream, service[: last + 1])
    source = np.kron(stream.chain.initial, np.eye(service.shape[1])) @ at_zero
    served = renewal_sequence(source[None], steps @ at_zero, min(last + 1, length))
    return convolve(wait[:length], served)[:length]


def _blocks(stream: Stream, service: Array) -> tuple[Array, Array]:
    """P ⊗ Ă(n) with nothing at n = 0, and Γ̆(0) of (54)."""
    states = len(stream.chain.matrix) * service.shape[1]
    require_entries(len(service) * states**2, "the arrivals during a batch's service")
    steps = np.kron(stream.chain.matrix, service)
    at_zero = np.linalg.inv(np.eye(states) - steps[0])
    steps[0] = 0.0
    return steps, at_zero
