"""Classical results for Poisson arrivals and a mean service of 1, in high precision."""

import mpmath as mp
import numpy as np
from scipy import special, stats

EXPONENTIAL = {"type": "exponential", "mean": 1}
FIXED = {"type": "deterministic", "value": 1}


def poisson_queue(rate, servers, service=EXPONENTIAL, **more):
    arrivals = {"type": "poisson", "rate": rate}
    return {"arrivals": arrivals, "service": service, "servers": servers, **more}


def birth_and_death(rate, servers, top, impatience=0):
    weights = [mp.mpf(1)]
    for n in range(1, top + 1):
        leaving = min(n, servers) + max(n - servers, 0) * mp.mpf(impatience)
        weights.append(weights[-1] * rate / leaving)
    total = mp.fsum(weights)
    return [weight / total for weight in weights]


def erlang_b(rate, servers):
    blocked = mp.mpf(1)
    for n in range(1, servers + 1):
        blocked = rate * blocked / (n + rate * blocked)
    return blocked


def erlang_c(rate, servers):
    blocked = erlang_b(rate, servers)
    return blocked / (1 - mp.mpf(rate) / servers * (1 - blocked))


def served_waits(pmf, servers, impatience=0):
    """Of those served, the share that waits and the wait's moments."""
    chance, cumulants = mp.mpf(1), [0, 0, 0]
    at_once, sums = mp.fsum(pmf[:servers]), [0, 0, 0, 0]
    for ahead, share in enumerate(pmf[servers:-1]):
        rate = servers + (ahead + 1) * mp.mpf(impatience)
        chance *= 1 - impatience / rate
        a, b, c = cumulants = [k + (1, 1, 2)[n] / rate ** (n + 1) for n, k in enumerate(cumulants)]
        moments = (1, a, b + a * a, c + 3 * a * b + a**3)
        sums = [total + share * chance * each for total, each in zip(sums, moments, strict=True)]
    waited, *moments = (total / (at_once + sums[0]) for total in sums)
    return waited, moments


def served_cdf(pmf, servers, impatience=0):
    """Behind k others a served wait is Erlang, or with patience the logarithm of a beta."""
    pmf, stages = np.array(pmf, dtype=float), np.arange(1, len(pmf) - servers)
    served, at_once = (
        pmf[servers:-1] * servers / (servers + stages * impatience),
        pmf[:servers].sum(),
    )

    def cdf(time):
        if impatience:
            each = special.betainc(stages, servers / impatience + 1, -np.expm1(-impatience * time))
        else:
            each = special.gammainc(stages, servers * time)
        return (at_once + served @ each) / (at_once + served.sum())

    return cdf


def crommelin(rate, servers):
    """M/D/c by Crommelin's series: the chance of waiting, and the mean queue."""
    load = rate / servers
    rounds = np.arange(1, int(60 / (servers * (load - 1 - np.log(load)))) + 3)
    full = stats.poisson.sf(rounds * servers - 1, rounds * rate)
    over = stats.poisson.sf(rounds * servers, rounds * rate)
    return -np.expm1(-(full / rounds).sum()), (rate * full - servers * over).sum()


def fixed_counts(rate, servers, top):
    """M/D/c: the count is seen every service, until its pmf no longer changes."""
    arriving, pmf = stats.poisson.pmf(np.arange(top), rate), np.eye(top)[0]
    while True:
        later = np.convolve(waiting_of(pmf, servers), arriving)[:top]
        later /= later.sum()
        if abs(later - pmf).max() < 1e-16:
            return later
        pmf = later


def waiting_of(pmf, servers):
    return np.append(pmf[: servers + 1].sum(), pmf[servers + 1 :])


def franx_cdf(rate, servers, pmf):
    """Franx, Operations Research Letters 29 (2001), from the counts of M/D/c."""
    at_most = np.pad(waiting_of(pmf, servers), (0, 40 * servers)).cumsum()

    def cdf(time):
        k = int(time) + 1
        return at_most[: k * servers][::-1] @ stats.poisson.pmf(
            range(k * servers), rate * (k - time)
        )

    return cdf
