"""The corners of `embedded`, against closed forms."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import queuecli
from truth import assert_pmf, assert_true_to

EXPONENTIAL = {"type": "exponential", "mean": 1}
EVEN_MMPP = {"type": "mmpp", "generator": [[-0.3, 0.3], [0.1, -0.1]]}


def poisson(rate, **more):
    return {"type": "poisson", "rate": rate, **more}


def solve(arrivals, service, *measures, **more):
    spec = {"arrivals": arrivals, "service": service, **more}
    return queuecli.solve(spec, measures or None, solver="embedded")


def waiting_count_moments(rate, moments):
    """Takács's recursion for the wait of M/G/1; the queue holds the arrivals during a wait."""
    wait = [mp.mpf(1)]
    for k in (1, 2, 3):
        terms = (math.comb(k, j) * moments[j + 1] / (j + 1) * wait[k - j] for j in range(1, k + 1))
        wait.append(rate / (1 - rate * moments[1]) * sum(terms))
    first, second, third = (rate**k * wait[k] for k in (1, 2, 3))
    return [first, second + first, third + 3 * second + first]


def pareto(shape):
    minimum = 1 - 1 / mp.mpf(shape)
    return lambda k: shape * minimum**k / (shape - k) if k < shape else mp.inf


SERVICES = {
    "deterministic": ({"type": "deterministic", "value": 1}, lambda k: 1),
    "gamma": ({"type": "gamma", "shape": 0.05, "mean": 1}, lambda k: mp.rf(0.05, k) / 0.05**k),
    "uniform": ({"type": "uniform", "low": 0, "high": 2}, lambda k: mp.mpf(2**k) / (k + 1)),
    "lognormal": ({"type": "lognormal", "mean": 1, "cv": 3}, lambda k: 10 ** (k * (k - 1) // 2)),
    "weibull": ({"type": "weibull", "shape": 0.25, "mean": 1}, lambda k: mp.fac(4 * k) / 24**k),
    "pareto 4.5": ({"type": "pareto", "shape": 4.5, "mean": 1}, pareto(4.5)),
    "pareto 2.1": ({"type": "pareto", "shape": 2.1, "mean": 1}, pareto(2.1)),
    "pareto 1.5": ({"type": "pareto", "shape": 1.5, "mean": 1}, pareto(1.5)),
}


@pytest.mark.parametrize("load", [0.001, 0.6, 0.999])
@pytest.mark.parametrize("name", SERVICES)
@pytest.mark.parametrize("phases", [1, 2])
def test_moments_of_any_service_hold_their_whole_tail(name, load, phases):
    service, moment = SERVICES[name]
    arrivals = poisson(load) if phases == 1 else EVEN_MMPP | {"rates": [load, load]}
    result = solve(arrivals, service, "in_queue.mean", "in_queue.moments", "utilization")
    exact = waiting_count_moments(mp.mpf(load), [mp.mpf(moment(k)) for k in range(5)])
    assert result.in_queue.moments == pytest.approx([float(x) for x in exact], rel=1e-9)
    assert_true_to(result, "utilization", load)
    if mp.isfinite(exact[0]):
        assert_true_to(result, "in_queue.mean", exact[0])


@pytest.mark.parametrize("load", [0.001, 0.999])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_mm1_in_any_unit_of_time(load, unit):
    result = solve(poisson(load / unit), {"type": "exponential", "mean": unit})
    assert_pmf(result.in_system, (1 - load) * load ** np.arange(40_000))
    assert result.in_system.beyond < 1e-9
    assert result.busy_period.mean == pytest.approx(unit / (1 - load), rel=1e-10)


def test_pmf_under_a_heavy_tail_is_the_pollaczek_khinchine_series():
    rate, shape, minimum = mp.mpf(0.7), 2.5, 0.6
    with mp.workdps(40):
        x = rate * minimum
        arrivals = [shape * x**shape * mp.gammainc(k - shape, x) / mp.fac(k) for k in range(60)]
        exact = [1 - rate]
        for n in range(59):
            others = exact[0] * arrivals[n] + mp.fdot(exact[1:], arrivals[n:0:-1])
            exact.append((exact[n] - others) / arrivals[0])
    result = solve(poisson(0.7), {"type": "pareto", "shape": shape, "minimum": minimum})
    assert_pmf(result.in_system, exact)
    assert result.in_system.pmf.sum() + result.in_system.beyond == pytest.approx(1, abs=1e-12)
    assert result.in_system.beyond > 1e-9
    assert result.in_system.variance == math.inf


def birth_and_death(births, deaths):
    weights = [mp.mpf(1)]
    for birth, death in zip(births, deaths, strict=True):
        weights.append(weights[-1] * birth / death)
    total = mp.fsum(weights)
    return [weight / total for weight in weights]


@pytest.mark.parametrize(
    ("load", "capacity"), [(0.5, 1), (0.5, 2), (0.5, 30), (1, 5000), (1.001, 3000), (50, 100)]
)
def test_mm1_with_a_capacity(load, capacity):
    exact = birth_and_death([load] * capacity, [1] * capacity)
    result = solve(poisson(load), EXPONENTIAL, capacity=capacity)
    assert_pmf(result.in_system, exact)
    assert_true_to(result, "in_system.mean", mp.fdot(exact, range(capacity + 1)))
    assert_true_to(result, "loss_probability", exact[-1])
    assert_true_to(result, "busy_period.mean", (1 / exact[0] - 1) / load)


def test_a_busy_period_past_floating_point_is_left_out():
    result = solve(poisson(2), EXPONENTIAL, capacity=2000)
    assert "busy_period" not in result
    assert_true_to(result, "idle_period.mean", 0.5)
    assert_true_to(result, "loss_probability", 0.5)


def test_a_queue_that_never_empties_has_an_infinite_busy_period():
    arrivals, service = {"type": "bernoulli", "probability": 1}, {"type": "geometric", "p": 0.5}
    result = solve(arrivals, service, time="discrete", capacity=3)
    assert result.busy_period.mean == math.inf
    assert_true_to(result, "throughput", 0.5)


def test_threshold_in_the_hundreds_adds_a_uniform_count():
    result = solve(poisson(0.8), EXPONENTIAL, policy={"start_at": 700})
    assert_pmf(result.in_system, np.convolve(0.2 * 0.8 ** np.arange(300), np.full(700, 1 / 700)))
    assert_true_to(result, "in_system.mean", 4 + 699 / 2)


@pytest.mark.parametrize(
    ("vacation", "residual"),
    [
        ({"type": "deterministic", "value": 20_000}, 10_000),
        ({"type": "pareto", "shape": 2.5, "minimum": 3}, 45 / 10),
        ({"type": "exponential", "mean": 1e-6}, 1e-6),
    ],
)
def test_repeated_vacations_add_their_residual_to_the_wait(vacation, residual):
    policy = {"vacation": {"time": vacation}}
    result = solve(poisson(0.5), EXPONENTIAL, "waiting_time.mean", policy=policy)
    assert_true_to(result, "waiting_time.mean", 1 + residual)


def test_large_batches():
    batch = {"type": "geometric", "mean": 200}
    result = solve(poisson(0.9 / 200, batch=batch), EXPONENTIAL, "in_system")
    decay = 0.9 / 200 + 199 / 200
    assert_pmf(result.in_system, [0.1, *(0.9 * (1 - decay) * decay ** np.arange(60_000))])
    assert_true_to(result, "in_system.mean", 1800)


def stepped_departures(rate, means, length):
    """Level crossing: the flow down to n equals the flow up past n, with geometric arrivals."""
    ups = [rate * mean / (1 + rate * mean) for mean in map(mp.mpf, means)]
    exact, flows = [mp.mpf(1)], {ups[0]: ups[0]}
    for n in range(1, length):
        exact.append(mp.fsum(flows.values()) / (1 - ups[n - 1]))
        flows = {up: flow * up for up, flow in flows.items()}
        flows[ups[n - 1]] = flows.get(ups[n - 1], 0) + exact[-1] * ups[n - 1] ** 2
    total = mp.fsum(exact)
    return [each / total for each in exact]


@pytest.mark.parametrize(
    "steps",
    [[(300, 2)], [(60, 0.2), (200, 2)], [(200, 0.1), (400, 10)]],
    ids=["overloaded", "valley", "deep valley"],
)
def test_overloaded_steps(steps):
    service = {
        "type": "by_queue_length",
        "steps": [{"up_to": n, "time": {"type": "exponential", "mean": m}} for n, m in steps],
        "otherwise": {"type": "exponential", "mean": 0.5},
    }
    means = [next((m for last, m in steps if n <= last), 0.5) for n in range(1, 1500)]
    exact = stepped_departures(1, means, 1500)
    result = solve(poisson(1), service, "in_system")
    assert_pmf(result.in_system, exact)
    assert_true_to(result, "in_system.mean", mp.fdot(exact, range(1500)))


@pytest.mark.parametrize("switching", [1e-2, 1e-4, 1e-6])
def test_slowly_switching_phases(switching):
    """An interrupted Poisson process is a renewal process, so this is GI/M/1."""
    with mp.workdps(40):
        on, flip = mp.mpf(1.6), mp.mpf(switching)

        def gap(s):
            return on * (s + flip) / ((s + on + flip) * (s + flip) - flip**2)

        free = mp.findroot(lambda s: (1 - gap(s)) / s - 1, (flip / 1e3, 1), solver="anderson")
    generator = [[-switching, switching], [switching, -switching]]
    arrivals = {"type": "mmpp", "generator": generator, "rates": [1.6, 0]}
    result = solve(arrivals, EXPONENTIAL, "sojourn_time.mean")
    assert_true_to(result, "sojourn_time.mean", 1 / free, tolerance=max(1e-9, 1e-12 / switching))


def test_periodic_slots():
    every_fifth = {"type": "renewal", "interarrival": {"type": "deterministic", "value": 5}}
    result = solve(every_fifth, {"type": "deterministic", "value": 3}, time="discrete")
    assert_pmf(result.in_system, [0.4, 0.6])
    assert result.waiting_time.mean == 0


def test_services_that_are_multiples_of_the_arrivals_period():
    """Pairs of slots make Geo/Geo/1, whose mean wait is p (1 − μ) / (μ (μ − p)) pairs."""
    arrivals = {"type": "map", "d0": [[0, 1], [0.8, 0]], "d1": [[0, 0], [0.2, 0]]}
    service = {"type": "phase_type", "initial": [1, 0], "transitions": [[0, 1], [0.5, 0]]}
    result = solve(arrivals, service, "waiting_time.mean", time="discrete")
    assert_true_to(result, "waiting_time.mean", Fraction(4, 3))


def test_pairs_and_alternating_types_are_refused():
    service = {"type": "semi_markov", "transitions": [[0, 1], [1, 0]], "times": [EXPONENTIAL] * 2}
    with pytest.raises(queuecli.UnsolvableError, match="depends on the first type"):
        solve(poisson(0.2, batch={"type": "deterministic", "value": 2}), service)


def test_arrivals_and_service_in_lock_step_are_refused():
    every_other = {"type": "renewal", "interarrival": {"type": "deterministic", "value": 2}}
    with pytest.raises(queuecli.UnsolvableError, match="no unique steady state"):
        solve(every_other, {"type": "deterministic", "value": 2}, time="discrete", capacity=6)


def test_loss_system_depends_only_on_the_mean_of_a_heavy_tail():
    service = {"type": "pareto", "shape": 1.2, "mean": 1}
    result = solve(EVEN_MMPP | {"rates": [3, 3]}, service, capacity=1)
    assert_true_to(result, "loss_probability", 0.75)


def test_a_heavy_tail_with_phases_that_hardly_ever_change_is_refused():
    generator = [[-1e-7, 1e-7], [1e-7, -1e-7]]
    arrivals = {"type": "mmpp", "generator": generator, "rates": [0.9, 0.3]}
    with pytest.raises(queuecli.UnsolvableError, match="change so slowly"):
        solve(arrivals, {"type": "pareto", "shape": 2.5, "mean": 1})


def test_poisson_classes_fare_alike_under_a_threshold():
    """M/M/1 that starts at 3 holds one customer more, in the mean, than without the threshold."""
    rates = {"a": 0.1, "b": 0.4}
    streams = [{"type": "poisson", "rate": rate, "class": name} for name, rate in rates.items()]
    spec = {"arrivals": streams, "service": EXPONENTIAL, "policy": {"start_at": 3}}
    result = queuecli.solve(spec)
    for name, rate in rates.items():
        assert_true_to(result, f"classes.{name}.sojourn_time.mean", 2 / 0.5)
        assert_true_to(result, f"classes.{name}.in_system.mean", rate * 2 / 0.5)
    streams[0]["batch"] = {"type": "deterministic", "value": 2}
    assert "sojourn_time" not in queuecli.solve(spec).classes.a
