"""Times in M/G/1 queues whose transform and cdf are both known."""

import itertools
import math

import mpmath as mp
import numpy as np
from scipy.special import gammainc, gammaln, lambertw

from queuemodels import distributions as laws


def waiting(rate, service):
    """The Pollaczek-Khinchine transform, as one column."""
    return lambda s: ((1 - rate * service.mean) / (1 - rate * service.tail_transform(s)))[:, None]


def fixed(*values):
    return laws.Discrete(np.array(values, float), np.full(len(values), 1 / len(values)))


def fixed_waiting_cdf(rate, values, time):
    """Erlang's alternating sum, for equally likely fixed services."""
    with mp.workdps(30 + int(time)):
        share, total = mp.mpf(rate) / len(values), 0
        for counts in itertools.product(*(range(int(time / value) + 1) for value in values)):
            left = time - mp.fdot(counts, values)
            if left >= 0:
                terms = ((-share * left) ** count / mp.fac(count) for count in counts)
                total += mp.exp(rate * left) * mp.fprod(terms)
        return float((1 - share * mp.fsum(values)) * total)


def fixed_busy_period(rate):
    """The transform of the M/D/1 busy period, with a service of 1."""
    return lambda s: (-lambertw(-rate * np.exp(-rate - s)) / rate)[:, None]


def fixed_busy_period_cdf(rate, time):
    """Borel's distribution."""
    served = np.arange(1, math.floor(time) + 1)
    return np.exp((served - 1) * np.log(rate * served) - rate * served - gammaln(served + 1)).sum()


def geometric_sum(ratio, term):
    """The transform of a sum of n terms, with probability (1 − ratio) ratioⁿ."""
    return lambda s: ((1 - ratio) / (1 - ratio * term.transform(s)))[:, None]


def geometric_gamma_sum_cdf(ratio, term, time):
    counts = np.arange(1, 40 / (1 - ratio))
    return (1 - ratio) * (1 + ratio**counts @ gammainc(counts * term.shape, term.rate * time))


def geometric_pair_sum_cdf(ratio, values, time):
    """For a term that takes two values with equal probability."""
    first, second = np.ogrid[: int(time / values[0]) + 1, : int(time / values[1]) + 1]
    ways = gammaln(first + second + 1) - gammaln(first + 1) - gammaln(second + 1)
    masses = (1 - ratio) * np.exp(ways + (first + second) * math.log(ratio / 2))
    return masses[first * values[0] + second * values[1] <= time].sum()
