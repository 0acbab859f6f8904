"""Generated logs of arrival times, and an independent replay. The benchmark uses them too."""

import numpy as np


def poisson(rng, count):
    return np.cumsum(rng.exponential(size=count))


def _warped(rng, count, rates):
    """Poisson arrivals whose rate takes the given values for equal times."""
    expected = np.concatenate([[0], np.cumsum(rates)])
    points = np.sort(rng.uniform(0, expected[-1], count))
    return np.interp(points, expected, np.linspace(0, count, len(expected)))


def daily(rng, count):
    return _warped(rng, count, 1 + 0.7 * np.sin(np.linspace(0, 14 * np.pi, 2000)))


def ramp(rng, count):
    return _warped(rng, count, np.linspace(0.5, 1.5, 500))


def drift(rng, count):
    walk = np.cumsum(rng.normal(size=500))
    return _warped(rng, count, np.exp(0.3 * walk / walk.std()))


def on_off(rng, count):
    """Pareto numbers of arrivals, between Pareto silences."""
    gaps = rng.exponential(size=count)
    ends = np.cumsum(np.ceil(10 * (1 + rng.pareto(1.4, count)))).astype(int)
    ends = ends[ends < count]
    gaps[ends] += 40 * (1 + rng.pareto(1.4, len(ends)))
    return np.cumsum(gaps)


def bursts(rng, count):
    """Clumped bursts of unequal pace between long silences: a squared cv of over 100."""
    starts = rng.random(count) < 1 / 200
    pace = rng.lognormal(0, 0.8, count)[np.cumsum(starts)]
    gaps = rng.gamma(0.5, 2, count) * pace + starts * rng.lognormal(6.5, 1, count)
    return np.cumsum(gaps)


def rare_spikes(rng, count):
    rates = np.ones(1000)
    rates[rng.integers(1000, size=4)] = 20
    return _warped(rng, count, rates)


def heavy_gaps(rng, count):
    return np.cumsum(rng.lognormal(0, 2, count))


def regular(rng, count):
    return np.cumsum(rng.gamma(4, size=count))


def regular_cycle(rng, count):
    return np.cumsum(rng.gamma(3, size=count) * (1 + 0.35 * np.sin(np.arange(count) / 300)))


def batches(rng, count):
    return np.repeat(poisson(rng, count // 3), rng.geometric(1 / 3, count // 3))


def whole_seconds(rng, count):
    return np.floor(drift(rng, count) / 6)


def replayed_wait(times, service):
    wait = total = 0.0
    for gap in np.diff(times).tolist():
        wait = max(wait + service - gap, 0.0)
        total += wait
    return total / len(times)
