"""The wait of impatient customers for exponential servers, in closed form.

With k waiting ahead, a customer moves up or gives up at the rate rₖ = cμ + (k + 1)θ. One who joins
there is served with probability cμ/rₖ, after exponential stages of rates rₖ, …, r₀.
"""

import numpy as np

from queuemodels.arrays import Array


class Stages:
    """`served` is the rate of those who are served, by the number that they found waiting."""

    def __init__(self, joining: Array, serving: float, impatience: float) -> None:
        giving_up = impatience * np.arange(1.0, len(joining) + 1)
        self.rates: Array = serving + giving_up
        self.served: Array = joining * (serving / self.rates)
        self.gave_up = float(joining @ (giving_up / self.rates))

    def moments(self) -> Array:
        a, b, c = (np.cumsum(self.rates ** -float(order)) for order in (1, 2, 3))
        return np.asarray(np.array([a, a**2 + b, a**3 + 3 * a * b + 2 * c]) @ self.served)
