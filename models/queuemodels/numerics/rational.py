"""Many functions on the disc |s − θ| ≤ θ, approximated with common poles outside it.

The poles come from the AAA algorithm, run on all the functions at once. The basis is the partial
products of Blaschke factors, which stays well conditioned where poles all but coincide. A function
of a matrix is then one linear solve for each pole, and a defective matrix does no harm.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from queuemodels.arrays import Array
from queuemodels.numerics.tails import tail_sums

_MAX_POLES = 120
_SERIES_SIZES = {1: (2**8,), 2: (2**10, 2**12), 4: (2**14, 2**16), 8: ()}
"""Tried in turn with ever denser samples for AAA."""
_INFINITY = 1e30
_SKETCHES = 4
_TARGET = 2e-15


@dataclass(frozen=True, eq=False)
class Rational:
    radius: float
    poles: Array
    coefficients: Array
    """A row for 1 and for each partial product; a column for each function."""
    error: float
    """The largest sum of the functions' errors, at points of the circle not used in the fit."""

    def factors(self) -> Iterator[tuple[int, complex, complex, float]]:
        """From the last: each index, and the factor gain (s − zero)/(s − pole)."""
        zeros, gains = _reflections(self.poles, self.radius)
        for index in range(len(self.poles) - 1, -1, -1):
            yield index, zeros[index], self.poles[index], gains[index]

    def of_matrices(self, rows: Callable[[int], Array], matrices: Array) -> Array:
        """Σ rows(l)[n] basisₗ(matrices[n]) for each n, by Horner's rule."""
        transposed, identity = matrices.swapaxes(1, 2), np.eye(matrices.shape[1])
        total = rows(len(self.poles))[:, :, None]
        for index, zero, pole, gain in self.factors():
            pushed = gain * (transposed @ total - zero * total)
            if abs(pole) >= _INFINITY * self.radius:
                total = -pushed / pole
            elif len(identity) == 1:
                total = pushed / (transposed - pole)
            else:
                total = np.linalg.solve(transposed - pole * identity, pushed)
            total += rows(index)[:, :, None]
        return total[:, :, 0]


def fit_on_disc(
    functions: Callable[[Array], Array], radius: float, nearest: float, relaxed: float
) -> tuple[Rational, Rational]:
    """The best fit, and one with fewer poles, by which an error can be judged.

    Samples cluster towards 0 down to `nearest`. Within `relaxed` of 0 the error may grow as 1/|s|.
    """
    density = 1
    while True:
        points = _samples(radius, nearest, density)
        values = functions(points)
        weights = np.minimum(1.0, abs(points) / relaxed) if relaxed else np.ones(len(points))
        used = np.arange(len(points)) % 3 != 1
        fine, coarse = _pole_sets(points[used], _sketch(values[used]), weights[used])
        fit, inside = _fitted(radius, fine, points, values, weights, used)
        if fit.error > 1e-11 and (
            series := _power_series(functions, radius, _SERIES_SIZES[density])
        ):
            return series
        if fit.error < max(min(10 * inside, 1e-11), 1e-13) or density == 8:
            return fit, _fitted(radius, coarse, points, values, weights, used)[0]
        density *= 2


def _power_series(
    functions: Callable[[Array], Array], radius: float, lengths: tuple[int, ...]
) -> tuple[Rational, Rational] | None:
    """For functions too wavy for few poles, as long fixed times make: every pole at infinity."""
    for size in lengths:
        angles = 2 * np.pi * (np.arange(size) + 0.5) / size
        spectrum = np.fft.fft(functions(-radius * np.expm1(1j * angles)), axis=0) / size
        coefficients = spectrum * np.exp(-1j * np.pi * np.arange(size) / size)[:, None]
        sizes = abs(coefficients).sum(axis=1)
        left = tail_sums(sizes)
        if left[size // 2] < 1e-12:
            error = 4 * float(left[size // 2]) + 1e-15
            fine, coarse = (
                Rational(
                    radius, np.full(n - 1, _INFINITY * radius + 0j), coefficients[:n], k * error
                )
                for k in (1, 30)
                for n in [1 + int(np.count_nonzero(left > k * error))]
            )
            return fine, coarse
    return None


def _samples(radius: float, nearest: float, density: int) -> Array:
    smallest = min(nearest / radius, 1e-2)
    count = density * math.ceil(12 * math.log10(0.5 / smallest))
    angles = np.append(
        np.geomspace(smallest, 0.5, count, endpoint=False),
        np.linspace(0.5, np.pi, 30 * density, endpoint=False),
    )
    return np.asarray(-radius * np.expm1(1j * np.append(angles, -angles)))


def _sketch(values: Array) -> Array:
    """A few fixed mixtures of the functions, which have the poles of all of them."""
    if values.shape[1] <= _SKETCHES:
        return values
    mixing = np.random.default_rng(0).standard_normal((values.shape[1], _SKETCHES))
    return np.asarray(values @ mixing)


def _pole_sets(points: Array, values: Array, weights: Array) -> tuple[Array, Array]:
    """The poles of the best AAA approximant, and of one that is about 100 times worse."""
    free = np.ones(len(points), bool)
    support: list[int] = []
    misfit = abs(values - values.mean(axis=0)).max(axis=1) * weights
    scale, history = float(abs(values).max()), []
    while len(support) <= min(_MAX_POLES, len(points) // 2):
        support.append(int(misfit.argmax()))
        free[support[-1]] = False
        cauchy = 1 / (points[free, None] - points[support])
        barycentric = _barycentric_weights(
            cauchy * weights[free, None], values[free], values[support]
        )
        fitted = cauchy @ (barycentric[:, None] * values[support]) / (cauchy @ barycentric)[:, None]
        misfit[:], misfit[free] = 0.0, abs(fitted - values[free]).max(axis=1) * weights[free]
        history.append((float(misfit.max()), barycentric))
        best = min(range(len(history)), key=lambda step: history[step][0])
        least = history[best][0] / scale
        stalled = len(history) - best > (2 if least < 1e-13 else 6 if least < 1e-9 else 40)
        if least < _TARGET or stalled:
            break
    rough = next(i for i, (error, _) in enumerate(history) if error <= 100 * history[best][0])
    fine, coarse = (
        _barycentric_poles(points[support[: step + 1]], history[step][1])
        for step in (best, min(rough, max(best - 1, 0)))
    )
    return fine, coarse


def _barycentric_weights(cauchy: Array, values: Array, supported: Array) -> Array:
    loewner = ((values.T[:, :, None] - supported.T[:, None, :]) * cauchy).reshape(
        -1, len(supported)
    )
    # Clustered points make columns of very different sizes.
    sizes = np.maximum(np.linalg.norm(loewner, axis=0), 1e-300)
    triangle = np.linalg.qr(loewner / sizes, mode="r")
    return np.asarray(np.linalg.svd(triangle)[2][-1].conj() / sizes)


def _barycentric_poles(support: Array, weights: Array) -> Array:
    """The zeros of Σ weights/(s − support): eigenvalues, polished by Aberth's iteration."""
    if len(support) == 1:
        return np.zeros(0, complex)
    update = weights[1:] * (support[1:] - support[0]) / weights.sum()
    poles = np.linalg.eigvals(np.diag(support[1:]) - update)
    with np.errstate(all="ignore"):
        for _ in range(30):
            cauchy = 1 / (poles[:, None] - support)
            others = 1 / (poles[:, None] - poles)
            np.fill_diagonal(others, 0.0)
            slope = cauchy.sum(axis=1) - cauchy**2 @ weights / (cauchy @ weights)
            steps = np.nan_to_num(1 / (slope - others.sum(axis=1)), posinf=0.0, neginf=0.0)
            poles = poles - steps
            if (abs(steps) < 1e-9 * abs(poles)).all():
                break
    return np.asarray(poles)


def _reflections(poles: Array, radius: float) -> tuple[Array, Array]:
    mirrored = poles.conj()
    return radius * mirrored / (mirrored - radius), abs(poles - radius) / radius


def _fitted(
    radius: float, poles: Array, points: Array, values: Array, weights: Array, used: Array
) -> tuple[Rational, float]:
    """The least-squares fit, and its error at the points used."""
    # A pole inside the circle, or all but on it, is a spurious one.
    poles = poles[abs(poles) ** 2 / (2 * radius) - poles.real > 1e-6 * abs(poles)]
    poles = poles[np.argsort(-abs(poles))]
    zeros, gains = _reflections(poles, radius)
    factors = gains * (points[:, None] - zeros) / (points[:, None] - poles)
    basis = np.cumprod(np.hstack([weights[:, None], factors]), axis=1)
    targets = values * weights[:, None]
    orthogonal, triangle = np.linalg.qr(basis[used])
    projected = orthogonal.conj().T @ targets[used]
    # The poles nearest 0 come last. One that is not needed would only spoil the derivatives there.
    misfit = abs(targets[used] - orthogonal @ projected).sum(axis=1).max()
    needed = np.cumsum(abs(projected).sum(axis=1)[::-1]) > 8 * misfit
    kept = max(int(np.count_nonzero(needed)), 1)
    coefficients = np.linalg.solve(triangle[:kept, :kept], projected[:kept])
    misfits = abs(basis[:, :kept] @ coefficients - targets).sum(axis=1)
    rounding = 2e-16 * float(abs(coefficients).sum())
    fit = Rational(radius, poles[: kept - 1], coefficients, float(misfits.max()) + rounding)
    return fit, float(misfits[used].max())
