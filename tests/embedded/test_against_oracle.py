"""The embedded backend against the full Markov chain, on random combinations of every feature.

For a longer run: ORACLE_SEEDS=500 pytest tests/embedded/test_against_oracle.py
"""

import os

import pytest

import oracle
import queuecli
from oracle.comparison import disagreements
from oracle.random_models import random_model, random_per_service_model

SEEDS = int(os.environ.get("ORACLE_SEEDS", "60"))


def assert_agrees(spec):
    try:
        expected = oracle.steady_state(spec)
    except oracle.NoSteadyState:
        with pytest.raises(queuecli.UnsolvableError, match="steady state"):
            queuecli.solve(spec, solver="embedded")
        return
    found = disagreements(queuecli.solve(spec, solver="embedded").to_dict(), expected)
    assert not found, "\n".join([*found, str(spec)])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_model(seed):
    assert_agrees(random_model(seed))


@pytest.mark.parametrize("seed", range(SEEDS // 10))
def test_random_per_service_model(seed):
    assert_agrees(random_per_service_model(seed))
