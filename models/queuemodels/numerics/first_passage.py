"""The matrix G of an M/G/1-type chain: the phase in which it first comes one level down.

G is the stochastic solution of G = Σ Aₖ Gᵏ. Each sweep censors the levels above,
G ← (I − Σ Aₖ₊₁ Gᵏ)⁻¹ A₀, and subtracts nothing. Slow sweeps are accelerated, and where that
is not enough, Newton's method takes over.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import UnsolvableError
from queuemodels.numerics.anderson import correction
from queuemodels.numerics.convolution import padded
from queuemodels.numerics.jets import ORDERS, binomials, jet_shifted
from queuemodels.numerics.markov import TrappedError, limit_matrix, occupation
from queuemodels.numerics.series import Series

_SWEEPS = 120
_PLAIN_SWEEPS = 5
_DEPTH = 16
_MOST_PHASES_AT_ONCE = 16
_NEWTON_STEPS = 100
_REDUCTIONS = 64
_SMALL_ENTRY = 1e-8
"""Entries down to this size converge in relative terms: rare phase changes decide the queue."""


@dataclass(frozen=True, eq=False)
class FirstPassage:
    matrix: Array
    iterations: int
    residual: float
    """The largest row sum of |Σ Aₖ Gᵏ − G|."""
    error: float
    """The relative change of an entry in the last sweep, with an allowance for those to come."""

    @cached_property
    def limit(self) -> Array:
        return limit_matrix(self.matrix)

    @cached_property
    def _deviation(self) -> Array:
        return np.linalg.inv(np.eye(len(self.matrix)) - self.matrix + self.limit)

    def folded(self, series: Series) -> Series:
        """Σ series[n + k] Gᵏ for each n: a jump, and the passage back down to n.

        The tail H(z) of the result solves H(z)(zI − G) = z T(z) − z^cut T(G) G, where T is the
        given tail. So far out, G's powers have reached their limit Π, and T(G) G is T(1) Π.
        """
        cut = series.cut
        if series.tail is None or cut is None:
            return Series(fold(series.dense(), self.matrix), cut)
        landing = series.tail[0] @ self.limit
        head = fold(np.concatenate([series.dense(cut), landing[None]]), self.matrix)[:cut]
        known = jet_shifted(series.tail, 1) - binomials(float(cut))[:, None, None] * landing
        tail = np.zeros_like(known)
        for order in range(ORDERS - 1):
            lower = tail[order - 1] if order else 0.0
            tail[order] = (known[order] - lower + known[order + 1] @ self.limit) @ self._deviation
        solved, forgotten = self._tail_errors(series.tail, cut)
        tail[solved > forgotten] = (known[1:] @ self.limit)[(solved > forgotten)[:-1]]
        return Series(head, cut, 0, tail)

    def misplaced(self, series: Series) -> Array:
        """By order, the most that the jet of `folded` puts in a wrong phase."""
        if series.tail is None or series.cut is None:
            return np.zeros(ORDERS)
        return np.asarray(np.minimum(*self._tail_errors(series.tail, series.cut)))

    def _tail_errors(self, tail: Array, cut: int) -> tuple[Array, Array]:
        """Of solving for H, and of taking all its phases from Π.

        Each order of the solution magnifies what G still remembers by how long it remembers.
        """
        masses = abs(tail).sum(axis=2).max(axis=1)
        lasting = abs(self._deviation - self.limit).sum(axis=1).max()
        magnified = np.minimum(lasting, 1e30) ** np.arange(1, ORDERS)
        solved = masses[0] * self._remembered(cut) * magnified
        solved += EPSILON * np.convolve(masses, magnified)[: ORDERS - 1]
        return np.append(solved, 0.0), np.append(2 * (masses[:-1] + masses[1:]), 0.0)

    def _remembered(self, steps: int) -> float:
        power = _normalised(np.linalg.matrix_power(self.matrix, steps))
        return float(abs(power - self.limit).sum(axis=1).max())

    def memory(self, cut: int) -> float:
        """The relative error of `folded`, for each unit of the tail's first moment."""
        # The moments depend on the whole way down, and a wrong phase lasts for a part of it. The
        # coefficients up to three quarters of the cut depend on its first quarter.
        return self._remembered(cut) * cut / 8 + self._remembered(cut // 4) / cut**2


def evaluate(coefficients: Array, matrix: Array) -> Array:
    """Σ coefficients[k] matrixᵏ, by pairing terms."""
    if not len(coefficients):
        return np.zeros(coefficients.shape[1:])
    while len(coefficients) > 1:
        coefficients, matrix = _paired(coefficients, matrix), matrix @ matrix
    return np.asarray(coefficients[0])


def fold(coefficients: Array, matrix: Array) -> Array:
    """Σ coefficients[n + k] matrixᵏ for every n."""
    if len(coefficients) <= 1:
        return coefficients
    even = fold(_paired(coefficients, matrix), matrix @ matrix)
    folded = coefficients.astype(even.dtype)
    folded[::2] = even
    folded[1 : 2 * len(even) - 1 : 2] += _times(even[1:], matrix)
    return folded


def _paired(coefficients: Array, matrix: Array) -> Array:
    pairs = coefficients[::2].astype(np.result_type(coefficients, matrix))
    pairs[: len(coefficients) // 2] += _times(coefficients[1::2], matrix)
    return pairs


def _times(stack: Array, matrix: Array) -> Array:
    return np.asarray(stack.reshape(-1, len(matrix)) @ matrix).reshape(stack.shape)


def first_passage(blocks: Array, near: Array | None = None) -> FirstPassage:
    """G for the blocks A₀, A₁, … of a chain that drifts down. `near` is G of nearly that chain."""
    if blocks.shape[1] == 1:
        return FirstPassage(np.ones((1, 1)), 0, abs(float(blocks.sum()) - 1), 0.0)
    blocks = padded(blocks, max(len(blocks), 2))
    if near is not None:
        guess, steps = _newton(blocks, near > 0, near)
    else:
        guess, steps = _reduced(blocks) if len(blocks) == 3 else (_first_guess(blocks), 0)
    passage, iterations, error = _sweeps(blocks, guess)
    iterations += steps
    if error > 256 * EPSILON and near is None:
        passage, newton_steps = _newton(blocks, passage > 0, np.zeros(passage.shape))
        passage, polishing, error = _sweeps(blocks, passage)
        iterations += newton_steps + polishing
    residual = float(abs(evaluate(blocks, passage) - passage).sum(axis=1).max())
    if not residual < 1e-9:
        raise UnsolvableError(
            f"the iteration for G did not converge: its residual is {residual:.1e}"
        )
    return FirstPassage(passage, iterations, residual, error)


def _normalised(matrix: Array) -> Array:
    return np.asarray(matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1e-300))


def _first_guess(blocks: Array) -> Array:
    """A stochastic matrix that is 0 wherever G is, which a periodic chain needs."""
    guess = _normalised(blocks[0])
    for _ in range(100 + 10 * len(guess)):
        if guess.any(axis=1).all():
            return guess
        guess = _normalised(evaluate(blocks, guess))
    raise UnsolvableError("from some phase the queue is too unlikely ever to get shorter")


def _reduced(blocks: Array) -> tuple[Array, int]:
    """Logarithmic reduction (Latouche and Ramaswami, Journal of Applied Probability 30, 1993)."""
    down, local, up = blocks
    passage, path = np.zeros(down.shape), np.eye(len(down))
    for step in range(1, _REDUCTIONS + 1):
        try:
            stays = occupation(local, (down + up).sum(axis=1))
        except TrappedError:
            break
        down, up = stays @ down, stays @ up
        passage, path = passage + path @ down, path @ up
        if path.sum(axis=1).max() < _SMALL_ENTRY * EPSILON:
            return _normalised(passage), step
        down, local, up = down @ down, down @ up + up @ down, up @ up
    return _first_guess(blocks), 0


def _sweeps(blocks: Array, passage: Array) -> tuple[Array, int, float]:
    changes: list[float] = []
    ratio, hastened = 0.5, 0
    # A step of Newton's method costs about as much as one sweep for each phase.
    while len(changes) < _SWEEPS + 8 * len(passage):
        if len(changes) == _PLAIN_SWEEPS and ratio > 0.2 and not hastened:
            # Small entries are far off at first, and would mislead the acceleration.
            rough, early, _ = _hastened(blocks, passage, 1.0, 1e-5)
            passage, late, slowness = _hastened(blocks, rough, _SMALL_ENTRY, 16 * EPSILON)
            hastened, ratio = len(changes) + early + late, max(slowness, 0.5)
            changes.clear()
        better = _swept(blocks, passage)
        changes.append(float((abs(better - passage) / (better + _SMALL_ENTRY)).max()))
        passage = better
        if changes[-1] < 16 * EPSILON:
            break
        if len(changes) > 4:
            recent = (changes[-1] / changes[-5]) ** 0.25
            if changes[-1] > 1e-13:
                ratio = min(recent, 0.999)
            elif recent > 0.98:
                break
    return passage, len(changes) + hastened, changes[-1] / (1 - ratio)


def _swept(blocks: Array, passage: Array) -> Array:
    stays = occupation(evaluate(blocks[1:], passage), blocks[0].sum(axis=1))
    return _normalised(stays @ blocks[0])


def _hastened(blocks: Array, passage: Array, small: float, goal: float) -> tuple[Array, int, float]:
    """Accelerated sweeps: the best matrix, their number, and the ratio that plain ones gain."""
    scale, ratio = (passage + small).ravel(), 0.0
    moves, changes = np.zeros((2, 1, min(_DEPTH, passage.size), passage.size))
    best, least, stalled = passage, np.inf, 0
    image = residual = scale
    for count in range(_SWEEPS):
        swept = _swept(blocks, passage)
        last_image, last_residual = image, residual
        image, residual = swept.ravel() / scale, (swept - passage).ravel() / scale
        missed = float(abs(residual).max())
        best, least, stalled = (swept, missed, 0) if missed < least else (best, least, stalled + 1)
        if least < goal or stalled > (2 if least < 1e-13 else _DEPTH):
            break
        if count:
            move, change = image - last_image, residual - last_residual
            norm = float(np.linalg.norm(change)) + 1e-150
            slot = count % moves.shape[1]
            moves[0, slot], changes[0, slot] = move / norm, change / norm
            # The last guess may have rounded to the one before, which shows no ratio.
            if least > 1e-12 and (step := float(np.linalg.norm(move - change))):
                ratio = min(max(ratio, 1 - norm / step), 0.999)
        guess = (image - correction(moves, changes, residual[None])[0]) * scale
        # Entries stay positive where G's are, and only there. The only stochastic solution is G.
        passage = _normalised(np.clip(guess.reshape(swept.shape), swept / 16, swept * 16))
    return best, count + 1, ratio


def _newton(blocks: Array, support: Array, passage: Array) -> tuple[Array, int]:
    """From near G, or from 0 (Latouche, IMA Journal of Numerical Analysis 14, 1994)."""
    previous = np.inf
    for step in range(1, _NEWTON_STEPS + 1):
        folded = fold(blocks, passage)
        correction = newton_correction(folded[1:], passage, folded[0] - passage)
        passage = passage + correction
        size = float(abs(correction).max())
        # Where it converges quadratically, the next correction is this small.
        coming = size * (size / previous) ** 2 if step > 1 else size
        if coming < EPSILON / 100 or size < 4 * EPSILON or 0.9 * previous < size < 1e-7:
            return _normalised(np.where(support, abs(passage), 0.0)), step
        previous = size
    raise UnsolvableError(f"the iteration for G did not converge in {_NEWTON_STEPS} Newton steps")


def _powers(matrix: Array, count: int) -> Array:
    powers = np.eye(len(matrix), dtype=matrix.dtype)[None]
    while len(powers) < count:
        powers = np.concatenate([powers, _times(powers, powers[-1] @ matrix)])
    return powers[:count]


def newton_correction(folded: Array, passage: Array, residual: Array) -> Array:
    """Solves X − Σ folded[k] X Gᵏ = residual; if large, by columns in the Schur basis of G."""
    length, size, _ = folded.shape
    if size <= _MOST_PHASES_AT_ONCE:
        coupling = np.tensordot(folded, _powers(passage, length), (0, 0)).transpose(0, 3, 1, 2)
        system = np.eye(size**2) - coupling.reshape(size**2, -1)
        return np.linalg.solve(system, residual.ravel()).reshape(size, size)

    from scipy.linalg import schur

    triangle, basis = schur(passage, output="complex")
    powers = _powers(triangle, length)
    wide = folded.swapaxes(0, 1).reshape(size, -1)
    columns = np.asarray(residual @ basis)
    for j in range(size):
        earlier = powers[:, :j, j] @ columns[:, :j].T
        system = np.eye(size) - np.tensordot(powers[:, j, j], folded, 1)
        columns[:, j] = np.linalg.solve(system, columns[:, j] + wide @ earlier.ravel())
    return np.asarray((columns @ basis.conj().T).real)
