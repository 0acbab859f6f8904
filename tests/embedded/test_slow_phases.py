"""Moments of MMPP(2)/G/1 with slow phases, against its transforms in 110 digits."""

import mpmath as mp
import numpy as np
import pytest

import queuecli
from queuecli.result.solution import solution_for


def pareto_transform(s):
    scaled = s * 11 / 13
    return 6.5 * scaled**6.5 * mp.gammainc(-6.5, scaled)


SERVICES = {
    "exponential": ({"type": "exponential"}, lambda s: 1 / (1 + s)),
    "gamma": ({"type": "gamma", "shape": 0.5}, lambda s: (1 + 2 * s) ** -0.5),
    "pareto": ({"type": "pareto", "shape": 6.5}, pareto_transform),
}


def raw_moments(transform):
    step = mp.mpf(10) ** -24
    values = [1, *(transform(k * step) for k in (1, 2, 3))]
    return [float(mp.difference(values, k) / (-step) ** k) for k in (1, 2, 3)]


@mp.workdps(110)
def exact_moments(out, back, rates, service):
    """The workload is s(1 − ρ)g M(s)⁻¹, where g annuls the null vector at the root of det M."""
    generator, arriving = mp.matrix([[-out, out], [back, -back]]), mp.diag(rates)
    unit, ones = mp.eye(2), mp.ones(2, 1)
    load = (back * arriving[0, 0] + out * arriving[1, 1]) / (mp.mpf(out) + back)

    def balance(s):
        return s * unit + generator - arriving * (1 - service(s))

    low, high = mp.mpf(out) / 1000, mp.mpf(10)
    while high > 1.01 * low:
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if mp.det(balance(middle)) < 0 else (low, middle)
    empty = balance(mp.findroot(lambda s: mp.det(balance(s)) / s**2, (low, high)))[0, :]
    empty *= (1 - load) / sum(empty)

    def workload(s):
        return s * empty * balance(s) ** -1

    def count(s):
        z = mp.exp(-s)
        values, vectors = mp.eig(arriving * (1 - z) - generator)
        during = vectors * mp.diag([service(each.real) for each in values]) * vectors**-1
        return (empty * (z - 1) * during * (z * unit - during) ** -1 * ones)[0].real

    return {
        "virtual_waiting_time": raw_moments(lambda s: sum(workload(s))),
        "waiting_time": raw_moments(lambda s: sum(workload(s) * arriving) / load),
        "in_system": raw_moments(count),
    }


@pytest.mark.parametrize("solver", ["embedded", "workload"])
@pytest.mark.parametrize(
    ("out", "back", "rates", "service", "tolerance"),
    [
        # Circles round a false pole agree with each other.
        (0.01, 0.01, [1e-7, 0.5], "exponential", 1e-6),
        # An accelerated sweep for G repeats its guess.
        (1e-8, 1e-8, [0, 1.998], "gamma", 1e-2),
        # The two rational fits err alike.
        (1e-6, 1e-6, [0.999, 0.3], "gamma", 1e-6),
        # The two routes to a count's moments clash.
        (1.37751064e-3, 8.69271185e-4, [0.364473781, 0.370982697], "exponential", 1e-6),
        # G remembers the phase for far longer than the tail's cut.
        (1e-7, 2e-7, [0.1, 0.4], "pareto", 1e-5),
    ],
)
def test_moments_are_within_their_errors(solver, out, back, rates, service, tolerance):
    law, transform = SERVICES[service]
    arrivals = {"type": "mmpp", "generator": [[-out, out], [back, -back]], "rates": rates}
    spec = queuecli.load({"arrivals": arrivals, "service": law | {"mean": 1}})
    solution = solution_for(spec, solver)
    for name, exact in exact_moments(out, back, rates, transform).items():
        found = solution.find(f"{name}.moments").entry
        assert np.all(abs(found.values - exact) <= found.error), name
        assert np.all(found.error <= tolerance * found.values), name


def test_a_series_that_a_circle_cuts_short_counts_in_the_error():
    """`workload` takes no circles, and no series in place of a transform."""
    arrivals = {"type": "mmpp", "generator": [[-1e-5, 1e-5], [1e-5, -1e-5]], "rates": [0, 2e-7]}
    service = {"type": "lognormal", "cv": 2, "mean": 1}
    spec = queuecli.load({"arrivals": arrivals, "service": service})
    found, other = (
        solution_for(spec, solver).find("waiting_time.moments").entry
        for solver in ("embedded", "workload")
    )
    assert np.all(abs(found.values - other.values) <= found.error + other.error)
    assert np.all(found.error <= 0.02 * found.values)
