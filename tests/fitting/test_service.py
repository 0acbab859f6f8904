import numpy as np
import pytest

import queuecli

COUNT = 4000
DRAWS = {
    "exponential": lambda rng: rng.exponential(2e-9, COUNT),
    "erlang": lambda rng: rng.gamma(3, size=COUNT),
    "gamma": lambda rng: rng.gamma(0.5, size=COUNT),
    "hyperexponential": lambda rng: rng.exponential(rng.choice([1, 12], COUNT, p=[0.9, 0.1])),
    "lognormal": lambda rng: rng.lognormal(0, 0.8, COUNT),
    "weibull": lambda rng: rng.weibull(3, COUNT),
    "pareto": lambda rng: 1 + rng.pareto(4, COUNT),
    "uniform": lambda rng: rng.uniform(1, 3, COUNT),
    "deterministic": lambda rng: np.full(COUNT, 0.1),
    "phase_type": lambda rng: rng.gamma(3, rng.choice([1, 10], COUNT)),
}


def assert_keeps_the_wait(spec, times):
    """Against the Pollaczek-Khinchine formula for the sample."""
    rate = float(0.5 / times.mean())
    queue = queuecli.load(spec | {"arrivals": {"type": "poisson", "rate": rate}})
    assert not queue.warnings
    result = queuecli.solve(queue)
    assert result.load == pytest.approx(0.5, rel=1e-12)
    assert result.waiting_time.mean == pytest.approx(rate * np.mean(times**2), rel=0.1)


@pytest.mark.parametrize("family", DRAWS)
def test_each_family_is_recognised(fit, rng, family):
    times = DRAWS[family](rng)
    spec = fit("service", times).spec
    assert spec["service"]["type"] == family
    assert_keeps_the_wait(spec, times)


def test_a_phase_type_fit_serves_several_servers(fit, rng):
    times = DRAWS["lognormal"](rng)
    spec = fit("service", times, "--phase-type").spec
    assert_keeps_the_wait(spec, times)
    pool = spec | {"arrivals": {"type": "poisson", "rate": 1}, "servers": 3}
    assert queuecli.solve(pool).utilization == pytest.approx(times.mean() / 3)


def test_rounding_does_not_hide_the_family(fit, rng):
    outcome = fit("service", np.round(rng.exponential(3, COUNT)))
    assert outcome.spec["service"]["type"] == "exponential"
    assert "of 0 counted as too short" in outcome.summary


@pytest.mark.parametrize("times", [[1, 2, 4], [0, 0, 0, 1], [1, 10] * 50])
def test_a_handful_of_values(fit, times):
    times = np.array(times, float)
    assert_keeps_the_wait(fit("service", times).spec, times)


def test_a_constant_as_phase_type_says_what_it_loses(fit):
    outcome = fit("service", np.full(50, 2.0), "--phase-type", "--phases", "4")
    assert outcome.spec == {"service": {"type": "erlang", "phases": 4, "mean": 2}}
    assert "squared cv is 0.25 and the data's 0" in outcome.summary
