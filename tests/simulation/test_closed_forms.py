"""Each feature of the spec language against a formula."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from simulation.runs import EXPONENTIAL, assert_agrees, find, fixed, markovian, poisson, run

TWO_CLASSES = [poisson(0.2, **{"class": "urgent"}), poisson(0.4, **{"class": "routine"})]


def birth_death(births, deaths):
    weights = np.cumprod([1.0, *np.divide(births, deaths)])
    return weights / weights.sum()


def test_every_measure_of_m_m_1():
    analysis = {"cdf_at": [0, 2], "passage": {"from": 3, "to": 0}}
    counts = ("in_system", "at_arrivals", "at_departures")
    assert_agrees(
        run(markovian(0.5, analysis=analysis), 300_000),
        {f"{name}.pmf.{n}": 0.5 ** (n + 1) for name in counts for n in range(4)}
        | {
            "throughput": 0.5,
            "utilization": 0.5,
            "wait_probability": 0.5,
            "server.idle": 0.5,
            "in_system.variance": 2,
            "in_system.moments.2": 13,
            "in_system.quantiles.p90": 3,
            "in_queue.mean": 0.5,
            "waiting_time.cdf.values.0": 0.5,
            "sojourn_time.cdf.values.1": 1 - math.exp(-1),
            "sojourn_time.quantiles.p99": 2 * math.log(100),
            "virtual_waiting_time.cdf.values.1": 1 - 0.5 * math.exp(-1),
            "busy_period.mean": 2,
            "busy_period.variance": 12,
            "idle_period.mean": 2,
            "arrivals_per_service.variance": 0.75,
            "passage_time.mean": 6,
        },
    )


@pytest.mark.parametrize("more", [{}, {"capacity": 1000}])
def test_atoms_count_in_full(more):
    """A pair that finds the server idle stays 0.1 and 0.2; no other stay is that short."""
    spec = {"arrivals": poisson(1, batch=fixed(2)), "service": fixed(0.1), **more}
    result = run(spec | {"analysis": {"cdf_at": [0.1], "quantiles": [0.2]}})
    assert_agrees(result, {"sojourn_time.cdf.values.0": 0.4, "sojourn_time.quantiles.p20": 0.1})
    assert find(result, "sojourn_time.quantiles.p20")[1] < 1e-3


@pytest.mark.parametrize("more", [{}, {"capacity": 1000}])
def test_the_second_of_a_pair_waits_for_the_shortest_service(more):
    service = {"type": "gamma", "shape": 0.05, "mean": 1}
    result = run({"arrivals": poisson(0.05, batch=fixed(2)), "service": service, **more})
    assert_agrees(result, {"wait_probability": 0.55})


def test_renewal_arrivals():
    """E2/M/1 at load 1/2, where σ = (1/(2 − σ))²."""
    gaps = {"type": "erlang", "phases": 2, "mean": 2}
    result = run({"arrivals": {"type": "renewal", "interarrival": gaps}, "service": EXPONENTIAL})
    sigma = (3 - math.sqrt(5)) / 2
    assert_agrees(result, {"at_arrivals.pmf.0": 1 - sigma, "sojourn_time.mean": 1 / (1 - sigma)})


def test_servers_capacity_patience_and_costs():
    shares = birth_death([3] * 5, [1, 2, 2.5, 3, 3.5])
    counts = np.arange(6)
    costs = {"holding": 2, "setup": 5, "server": 1, "loss": 4}
    patience = {"type": "exponential", "rate": 0.5}
    assert_agrees(
        run(markovian(3, servers=2, capacity=5, patience=patience, costs=costs)),
        {f"in_system.pmf.{n}": shares[n] for n in counts}
        | {
            "loss_probability": shares[5],
            "abandonment_probability": 0.5 * shares @ np.maximum(counts - 2, 0) / 3,
            "utilization": shares @ np.minimum(counts, 2) / 2,
            "cost.total": 2 * shares @ counts + 15 * shares[0] + 2 + 12 * shares[5],
        },
    )


def test_fixed_patience():
    """M/M/1+D at load 1: the workload's density is flat up to the patience, and then decays."""
    result = run(markovian(1, patience=fixed(2)))
    assert_agrees(result, {"abandonment_probability": 0.25, "virtual_waiting_time.mean": 1.25})


@pytest.mark.parametrize(
    ("discipline", "urgent", "routine"),
    [("fifo", 2.5, 2.5), ("priority", 1.75, 2.875), ("preemptive_resume", 1.25, 3.125)],
)
def test_cobhams_formulas(discipline, urgent, routine):
    order = {} if discipline == "fifo" else {"priorities": ["urgent", "routine"]}
    spec = {"arrivals": TWO_CLASSES, "service": EXPONENTIAL}
    assert_agrees(
        run(spec | {"policy": {"discipline": discipline, **order}}),
        {
            "classes.urgent.sojourn_time.mean": urgent,
            "classes.routine.waiting_time.mean": routine - 1,
            "classes.routine.in_system.mean": 0.4 * routine,
            "arrivals_per_service.mean": 0.6,
        },
    )


def test_a_class_that_preempts_has_two_servers_to_itself():
    arrivals = [poisson(1, **{"class": "urgent"}), poisson(0.5, **{"class": "routine"})]
    policy = {"discipline": "preemptive_resume", "priorities": ["urgent", "routine"]}
    result = run({"arrivals": arrivals, "service": EXPONENTIAL, "servers": 2, "policy": policy})
    assert_agrees(result, {"classes.urgent.in_system.mean": 4 / 3, "in_system.mean": 24 / 7})


def test_joint_counts_split_binomially():
    spec = {"arrivals": TWO_CLASSES, "service": EXPONENTIAL, "analysis": {"joint": {"up_to": 1}}}
    cells = {"0.0": 0.4, "1.0": 0.08, "0.1": 0.16, "1.1": 0.064}
    expected = {f"joint.pmf.{cell}": share for cell, share in cells.items()}
    assert_agrees(run(spec, 100_000), expected | {"joint.beyond": 1 - sum(cells.values())})


def test_service_by_class():
    service = {"type": "by_class", "classes": {"urgent": fixed(2), "routine": fixed(0.5)}}
    result = run({"arrivals": TWO_CLASSES, "service": service}, 100_000)
    assert_agrees(result, {"classes.urgent.sojourn_time.mean": 2 + 0.9 / (2 * 0.4)})


def test_service_by_queue_length():
    """Only a customer who starts alone takes time, and all who arrive meanwhile wait it out."""
    steps = [{"up_to": 1, "time": fixed(1)}]
    service = {"type": "by_queue_length", "steps": steps, "otherwise": fixed(1e-9)}
    result = run({"arrivals": poisson(1), "service": service})
    # Each long service is followed by another at once, unless nobody arrived during it.
    assert_agrees(result, {"utilization": 1 / (1 + math.exp(-1))})


@pytest.mark.parametrize("more", [{}, {"capacity": 1000}])
def test_semi_markov_times_depend_on_the_next_type(more):
    times = [[fixed(1), fixed(2)], [fixed(3), fixed(4)]]
    service = {"type": "semi_markov", "transitions": [[0.75, 0.25], [0.5, 0.5]], "times": times}
    result = run({"arrivals": poisson(0.25), "service": service, **more})
    assert_agrees(result, {"utilization": 0.5, "arrivals_per_service.variance": 0.5 + 4 / 3 / 16})


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ({"start_at": 5}, {"in_system.mean": 3, "idle_period.mean": 10, "busy_period.mean": 10}),
        ({"start_at": 4, "setup_at": 1}, {"server.idle": 0.125, "server.standby": 0.375}),
        ({"setup": fixed(2)}, {"server.setup": 0.25, "waiting_time.mean": 2.5}),
        ({"vacation": {"time": fixed(2)}}, {"server.vacation": 0.5, "waiting_time.mean": 2}),
        (
            {"vacation": {"time": fixed(2), "repeat": False}},
            {"server.idle": 0.5 / (math.e + 1), "idle_period.mean": 2 + 2 / math.e},
        ),
    ],
)
def test_idle_policies(policy, expected):
    assert_agrees(run(markovian(0.5, policy=policy)), expected)


@pytest.mark.parametrize("more", [{}, {"capacity": 1000}])
def test_geo_geo_1(more):
    arrivals, service = {"type": "bernoulli", "probability": 0.3}, {"type": "geometric", "p": 0.5}
    assert_agrees(
        run({"time": "discrete", "arrivals": arrivals, "service": service, **more}),
        {
            "in_system.pmf.0": 0.4,
            "in_system.mean": 1.05,
            "at_arrivals.pmf.0": 0.4,
            "at_departures.pmf.0": 0.4,
            "sojourn_time.mean": 3.5,
            "sojourn_time.pmf.0": 0,
            "waiting_time.pmf.0": 4 / 7,
            "idle_period.mean": 1 / 0.3,
        },
    )


def test_a_slots_arrivals_are_admitted_before_its_departure():
    arrivals = {"type": "bernoulli", "probability": 0.5}
    result = run({"time": "discrete", "arrivals": arrivals, "service": fixed(1), "capacity": 1})
    assert_agrees(result, {"loss_probability": 1 / 3})


def test_patience_in_slots_allows_a_wait_of_just_that_length():
    gaps = {"type": "renewal", "interarrival": fixed(5), "batch": fixed(4)}
    spec = {"time": "discrete", "arrivals": gaps, "service": fixed(1), "patience": fixed(2)}
    expected = {"abandonment_probability": 0.25, "waiting_time.mean": 1, "in_system.mean": 1.6}
    assert_agrees(run(spec, 8000), expected)


def test_per_service_is_m_d_1_at_departures():
    counts = [{"type": "poisson", "mean": 0.5}]
    result = run({"arrivals": {"type": "per_service", "transitions": [[1]], "counts": counts}})
    assert set(result) == {"load", "at_departures", "arrivals_per_service", "diagnostics"}
    assert_agrees(result, {"at_departures.mean": 0.75, "at_departures.pmf.0": 0.5})


def test_an_unstable_queue_has_only_its_transient():
    start = {"initial": 2, "times": [3, 0, 1], "departures": 2}
    result = run(markovian(1.5, analysis={"transient": start}), 300_000)
    moves = 1.5 * np.eye(60, k=1) + np.eye(60, k=-1)
    late, early = (expm((moves - np.diag(moves.sum(axis=1))) * time)[2] for time in (3, 1))
    assert set(result) == {"transient", "diagnostics"}
    assert_agrees(
        result["transient"],
        {
            "by_time.mean.0": late @ np.arange(60),
            "by_time.mean.1": 2,
            "by_time.pmf.2.1": early[1],
            "by_time.virtual_waiting_time.0.mean": late @ np.arange(60),
            "by_departure.mean.2": 3,
            "by_departure.pmf.1.1": 0.4,
        },
    )


def test_a_transient_starts_in_the_given_phase_and_type():
    arrivals = {"type": "mmbp", "transitions": [[0, 1], [1, 0]], "probabilities": [0, 1]}
    service = {
        "type": "semi_markov",
        "transitions": [[0, 1], [1, 0]],
        "times": [fixed(2), fixed(4)],
    }
    start = {"initial": 1, "times": [1, 2, 3, 4], "initial_phase": [0, 1], "initial_type": [0, 1]}
    spec = {"time": "discrete", "arrivals": arrivals, "service": service}
    result = run(spec | {"analysis": {"transient": start}}, 6400)
    assert result["transient"]["by_time"]["mean"].values.tolist() == [2, 2, 3, 2]
