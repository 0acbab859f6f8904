"""Markovian streams and phase-type service, against the whole chain."""

import numpy as np
import pytest

import queuecli

from .chain import Chain

POINTS = [0, 0.05, 0.7, 8]
EXPONENTIAL = [1.0], [[-1.5]]
ERLANG = [1.0, 0.0], [[-4.0, 4.0], [0.0, -4.0]]
MIXED = [0.3, 0.7], [[-1.0, 0.5], [0.0, -3.0]]
ASKED = ["in_system.mean"] + [
    f"{time}_time.{part}" for time in ("waiting", "sojourn") for part in ("moments", "cdf")
]
CUT = 1e-11
"""What the chain's cut and rounding may take from a probability; from a moment, 100 times that."""


def erlang_stream(phases, rate, poisson):
    d0 = rate * np.eye(phases, k=1) - (rate + poisson) * np.eye(phases)
    return d0, [(rate * np.eye(phases, k=1 - phases), [0]), (poisson * np.eye(phases), [1])]


MODELS = {
    "mixed batches": (
        [[-0.24, 0.1], [0.2, -0.28]],
        [
            ([[0.04, 0.02], [0, 0.01]], [0]),
            ([[0, 0.03], [0.05, 0]], [1]),
            ([[0.05, 0], [0, 0]], [1, 0]),
            ([[0, 0], [0.01, 0.01]], [1, 1]),
        ],
        [ERLANG, MIXED],
        22,
    ),
    "three classes": (
        [[-0.17, 0.1], [0.2, -0.28]],
        [([[0, 0.04], [0, 0.01]], [0]), ([[0, 0], [0.05, 0]], [1]), ([[0.03, 0], [0, 0.02]], [2])],
        [EXPONENTIAL, ERLANG, EXPONENTIAL],
        12,
    ),
    "defective": (*erlang_stream(6, 1.2, 0.1), [ERLANG, EXPONENTIAL], 16),
}


def spec_of(d0, events, services, discipline):
    names = [f"c{rank}" for rank in range(len(services))]
    marks = [{"matrix": np.array(m).tolist(), "classes": [names[c] for c in b]} for m, b in events]
    laws = [{"type": "phase_type", "initial": a, "generator": t} for a, t in services]
    return {
        "arrivals": {"type": "marked", "d0": np.array(d0).tolist(), "events": marks},
        "service": {"type": "by_class", "classes": dict(zip(names, laws, strict=True))},
        "policy": {"discipline": discipline, "priorities": names},
        "analysis": {"cdf_at": POINTS},
    }


@pytest.mark.parametrize("discipline", ["priority", "preemptive_resume"])
@pytest.mark.parametrize("name", MODELS)
def test_each_class_has_the_times_of_the_chain(name, discipline):
    d0, events, services, most = MODELS[name]
    chain = Chain(d0, events, services, discipline == "preemptive_resume", most)
    steady = chain.steady()
    asked = [f"classes.c{rank}.{each}" for rank in range(len(services)) for each in ASKED]
    result = queuecli.solve(spec_of(d0, events, services, discipline), asked).to_dict()
    for rank in range(len(services)):
        found = result["classes"][f"c{rank}"]
        mean = sum(share * state[1][rank] for state, share in steady.items())
        assert found["in_system"]["mean"] == pytest.approx(mean, rel=100 * CUT)
        times = found["waiting_time"], found["sojourn_time"]
        for time, (moments, cdf) in zip(times, chain.times(steady, rank, POINTS), strict=True):
            assert time["moments"] == pytest.approx(moments, rel=100 * CUT)
            assert time["error"]["distribution"] <= 1e-9
            missed = abs(np.array(time["cdf"]["values"]) - cdf).max()
            assert missed <= time["error"]["distribution"] + CUT
