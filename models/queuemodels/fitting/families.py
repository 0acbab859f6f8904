"""The named families of service time with a shape and a scale, fitted by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import gammaincc, gammaln, ndtr

from queuemodels.arrays import Array
from queuemodels.fitting.histogram import Histogram


@dataclass(frozen=True)
class Family:
    tail: Callable[[Array, float], Array]
    """P(X > t) for a shape, where the mean is 1."""
    variability: Callable[[float], float]
    """The squared coefficient of variation of a shape."""
    shapes: tuple[float, float]
    """The least and the greatest."""

    def shape_for(self, variability: float) -> float:
        def miss(log_shape: float) -> float:
            return abs(math.log(min(self.variability(math.exp(log_shape)), 1e300) / variability))

        grid = np.linspace(math.log(self.shapes[0]), math.log(self.shapes[1]), 200)
        near = int(np.argmin([miss(point) for point in grid]))
        bounds = grid[max(near - 1, 0)], grid[min(near + 1, len(grid) - 1)]
        return math.exp(minimize_scalar(miss, bounds=bounds, method="bounded").x)

    def likeliest_shape(self, histogram: Histogram) -> tuple[float, float]:
        """With its deviance. The scale is free, as a heavy tail makes the sample's mean erratic."""

        def deviance(logs: Array) -> float:
            shape, scale = np.exp(logs)
            return histogram.deviance(self.tail(histogram.edges / scale, shape))

        variability = histogram.second_moment - 1
        start = np.array([math.log(self.shape_for(variability)), 0.0])
        steps = np.array([[0, 0], [-0.1, 0], [0, -0.1 * min(variability**0.5, 1)]])
        found = minimize(
            deviance,
            start,
            method="Nelder-Mead",
            bounds=[(math.log(self.shapes[0]), math.log(self.shapes[1])), (-1.0, 1.0)],
            options={"initial_simplex": start + steps},
        )
        return math.exp(found.x[0]), float(found.fun)


def _weibull_tail(times: Array, shape: float) -> Array:
    logs = shape * (np.log(times) + gammaln(1 + 1 / shape))
    return np.asarray(np.exp(-np.exp(np.minimum(logs, 50))))


def _lognormal_tail(times: Array, cv: float) -> Array:
    sigma = math.sqrt(math.log1p(cv**2))
    return np.asarray(ndtr(-np.log(times) / sigma - sigma / 2))


FAMILIES = {
    "gamma": Family(
        lambda times, shape: gammaincc(shape, shape * times), lambda shape: 1 / shape, (1e-4, 1e6)
    ),
    "lognormal": Family(_lognormal_tail, lambda cv: cv**2, (1e-4, 100)),
    "weibull": Family(
        _weibull_tail,
        lambda shape: math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)),
        (0.1, 1000),
    ),
    "pareto": Family(
        lambda times, shape: np.minimum((1 - 1 / shape) / times, 1) ** shape,
        lambda shape: 1 / (shape * (shape - 2)) if shape > 2 else math.inf,
        (1.05, 1000),
    ),
    # Its shape is half its width, over its mean.
    "uniform": Family(
        lambda times, reach: np.clip((1 + reach - times) / (2 * reach), 0, 1),
        lambda reach: reach**2 / 3,
        (1e-6, 1),
    ),
}
