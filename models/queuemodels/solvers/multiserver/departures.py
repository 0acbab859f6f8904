"""The time until k + 1 customers have left, while all servers are at work.

Each function takes the rates at which customers join with k waiting ahead, by k and by the state of
the servers. One who is ahead leaves as a service ends, or by giving up.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuemodels import progress
from queuemodels.arrays import Array
from queuemodels.errors import UnavailableError
from queuemodels.numerics.convolution import padded, toeplitz
from queuemodels.numerics.exponentials import in_chunks
from queuemodels.numerics.markov import occupation
from queuemodels.solvers.multiserver.chain import Chain

MAX_WAIT_WORK = 3e11
"""In multiplications of dense matrices; other steps are weighted by their time."""
_STEP_WORK, _ENTRY_WORK = 100_000, 60
_POINTS = 3000
_MOST_DENSE = 48
_BLOCK = 32


@dataclass(frozen=True, eq=False)
class Ticks:
    """The rate of customers who are served after j + 1 ticks, by j, and of those who give up."""

    served: Array
    rate: float
    gave_up: float

    def transform(self, s: Array) -> Array:
        rate = np.full((1, 1), self.rate)
        return _transform(self.served[:, None], -rate, rate, s)

    def moments(self) -> Array:
        rising = np.cumprod(np.arange(len(self.served)) + np.arange(1.0, 4)[:, None], axis=0)
        return np.asarray(rising @ self.served / self.rate ** np.arange(1, 4))


def prefers_ticks(chain: Chain, joining: Array) -> bool:
    """Without patience. A resolvent at each point suits long queues and stiff services better."""
    length, size = joining.shape
    if size == 1 or not length:
        return True
    between = occupation(chain.moving, chain.replacing.sum(axis=1)).sum(axis=1)
    steps = chain.leaving.max() * (length * chain.service.mean / chain.count + 40 * between.max())
    by_ticks = steps * (_STEP_WORK + _ENTRY_WORK * length * size / 2)
    by_resolvent = _POINTS * 2 * size**2 * (length + 4 * math.sqrt(length * size) + 8 * size)
    _require_affordable(min(by_ticks, by_resolvent))
    return bool(by_ticks < by_resolvent)


def by_ticks(chain: Chain, joining: Array, faded: float) -> Ticks:
    """By uniformization, on the window of places that hold more than the share `faded`."""
    length, size = joining.shape
    rate = float(chain.leaving.max()) + length * chain.impatience
    if not length or (size == 1 and not chain.impatience):
        return Ticks(joining.sum(axis=1), rate, 0.0)
    moves = np.vstack([chain.moving.T, chain.replacing.T]) / rate
    step: Any = moves if size <= _MOST_DENSE else _sparse(moves)
    impatience = chain.impatience / rate
    ahead = np.arange(float(length)) * impatience
    staying = np.maximum((1 - chain.leaving / rate)[:, None] - ahead - impatience, 0.0)
    state, low, reached = joining.T, 0, length
    floor, served, present, work = faded * state.sum(), [], 0.0, 0.0
    with progress.task("waits", length) as advance:
        while state.size:
            margin = min(low, _BLOCK)
            state, low = np.hstack([np.zeros((size, margin)), state]), low - margin
            window = slice(low, low + state.shape[1])
            for _ in range(_BLOCK):
                moved = step @ state
                if impatience:
                    moved[size:] += state * ahead[window]
                    present += state.sum()
                served.append(0.0 if low else moved[size:, 0].sum())
                state *= staying[:, window]
                state += moved[:size]
                state[:, :-1] += moved[size:, 1:]
            _require_affordable(work := work + _BLOCK * (_STEP_WORK + _ENTRY_WORK * state.size))
            kept = np.flatnonzero(state.sum(axis=0) > floor)
            first, end = (int(kept[0]), int(kept[-1]) + 1) if len(kept) else (0, 0)
            advance(reached - (reached := low + end))
            state, low = state[:, first:end], low + first
    return Ticks(np.array(served), rate, present * impatience)


def by_resolvent(chain: Chain, joining: Array, s: Array) -> Array:
    """The transform, without patience."""
    return _transform(joining, chain.moving - np.diag(chain.leaving), chain.replacing, s)


def patient_moments(chain: Chain, joining: Array) -> Array:
    """The first three, from the Taylor series in −s of the transform between two departures."""
    size, unit = joining.shape[1], float(chain.leaving.max())
    stays = unit * occupation(chain.moving, chain.replacing.sum(axis=1))
    series = [stays @ chain.replacing / unit]
    for _ in range(3):
        series.append(stays @ series[-1])
    rows = np.pad(joining, ((0, 0), (0, 3 * size)))
    sums = _power_sums(rows, toeplitz(np.array(series), 4, 4)[None]).reshape(4, size).sum(axis=1)
    return np.asarray(sums[1:] * [1, 2, 6] / unit ** np.arange(1, 4))


def _transform(rows: Array, generator: Array, ending: Array, s: Array) -> Array:
    size = len(generator)

    def part(points: Array) -> Array:
        systems = points[:, None, None] * np.eye(size) - generator
        steps = ending / systems if size == 1 else np.linalg.solve(systems, ending[None])
        return np.asarray(_power_sums(rows, steps).sum(axis=1))

    # Fewer than about 16 points at a time would make the product with the rows slow.
    return in_chunks(part, s, min(size * math.isqrt(rows.size) + size**2, 2**14))


def _power_sums(rows: Array, steps: Array) -> Array:
    """Σ rows[k] stepᵏ⁺¹ for each step, in strides (Paterson and Stockmeyer, 1973)."""
    (length, size), points = rows.shape, len(steps)
    times = np.multiply if size == 1 else np.matmul
    powers, stride = steps, 1
    while 2 * stride**2 * size < length:
        powers, stride = np.hstack([powers, times(powers, powers[:, -size:])]), 2 * stride
    table = np.ascontiguousarray(powers.swapaxes(0, 1)).reshape(stride * size, -1).view(float)
    grouped = padded(rows, max(-(-length // stride), 1) * stride).reshape(-1, stride * size)
    sums = (grouped @ table).view(steps.dtype).reshape(-1, points, size).swapaxes(0, 1)
    power = powers[:, -size:]
    while (count := sums.shape[1]) > 1:
        later, sums = times(sums[:, 1::2], power), sums[:, ::2].copy()
        sums[:, : count // 2] += later
        power = times(power, power)
    return np.asarray(sums[:, 0])


def _sparse(matrix: Array) -> Any:
    from scipy.sparse import csr_array

    return csr_array(matrix)


def _require_affordable(work: float) -> None:
    if work > MAX_WAIT_WORK:
        raise UnavailableError(
            f"following a customer through so long a queue takes more than {MAX_WAIT_WORK:.0e} "
            "multiplications, which is the limit"
        )
