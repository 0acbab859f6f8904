"""`recursion` and the backends that overlap it agree to within the sum of their errors."""

import numpy as np
import pytest

import queuecli

ANALYSIS = {"tolerance": 1e-8}
MMPP = {"type": "mmpp", "generator": [[-0.3, 0.3], [0.1, -0.1]], "rates": [0.4, 0.05]}
GEOMETRIC = {"type": "geometric", "mean": 2}
TWO_PHASES = {"type": "phase_type", "initial": [0.7, 0.3], "transitions": [[0.1, 0.4], [0.2, 0.2]]}
FIXED = {"type": "deterministic", "value": 1}
GAMMA = {"type": "gamma", "shape": 0.5, "mean": 1.5}
ERLANG_GAPS = {"type": "renewal", "interarrival": {"type": "erlang", "phases": 3, "mean": 5}}
BMAP = {
    "type": "bmap",
    "d0": [[-0.6, 0.1], [0.2, -0.3]],
    "batches": {1: [[0.2, 0.1], [0, 0.05]], 3: [[0, 0.2], [0.05, 0]]},
}
SLOW = MMPP | {"generator": [[-1e-6, 1e-6], [3e-6, -3e-6]]}

ONE_CLASS = {
    "phase-type batches": (MMPP | {"batch": TWO_PHASES}, GAMMA),
    "fixed batches": (ERLANG_GAPS | {"batch": FIXED | {"value": 3}}, FIXED),
    "sizes by phase": (BMAP, {"type": "uniform", "low": 0.5, "high": 1.5}),
    "slow phases": (SLOW, GAMMA),
    "lognormal": (MMPP | {"batch": GEOMETRIC}, {"type": "lognormal", "mean": 1, "cv": 0.7}),
    "high load": (ERLANG_GAPS, FIXED | {"value": 4.75}),
}
CLASSES = {
    "unbounded batches": [MMPP | {"batch": GEOMETRIC}, ERLANG_GAPS],
    "bounded batches": [BMAP, {"type": "poisson", "rate": 0.05, "batch": TWO_PHASES}],
}


def assert_close(first, second, error):
    shared = tuple(map(slice, np.minimum(first.shape, second.shape)))
    assert abs(first[shared] - second[shared]).max() <= error


def assert_same(ours, theirs):
    for name in ("in_system", "waiting_time", "sojourn_time"):
        first, second = ours[name], theirs[name]
        assert abs(first.mean - second.mean) <= first.error.mean + second.error.mean
    first, second = ours.in_system, theirs.in_system
    assert first.error.distribution < 1e-7
    assert_close(first.pmf, second.pmf, first.error.distribution + second.error.distribution)


@pytest.mark.parametrize("other", ["embedded", "workload"])
@pytest.mark.parametrize("case", ONE_CLASS)
def test_one_class(case, other):
    arrivals, service = ONE_CLASS[case]
    spec = {"arrivals": arrivals, "service": service, "analysis": ANALYSIS}
    assert_same(*(queuecli.solve(spec, solver=name) for name in ("recursion", other)))


@pytest.mark.parametrize("joint", [True, {"up_to": 5}])
@pytest.mark.parametrize("case", CLASSES)
def test_two_classes_with_workload(case, joint):
    first, second = CLASSES[case]
    spec = {
        "arrivals": [first | {"class": "a"}, second | {"class": "b"}],
        "service": {"type": "by_class", "classes": {"a": FIXED | {"value": 0.5}, "b": GAMMA}},
        "analysis": ANALYSIS | {"joint": joint},
    }
    ours, theirs = (queuecli.solve(spec, solver=name) for name in ("recursion", "workload"))
    assert_same(ours, theirs)
    for name in "ab":
        assert_same(ours.classes[name], theirs.classes[name])
    error = ours.joint.error.distribution + theirs.joint.error.distribution
    assert error < 1e-7
    assert_close(ours.joint.pmf, theirs.joint.pmf, error)
    assert abs(ours.joint.beyond - theirs.joint.beyond) <= error
