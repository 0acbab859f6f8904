"""The simulator shares only the model with the solvers. Part of the long run alone."""

import pytest

import queuecli
from queuecli.result.solution import Run
from queuecli.result.verification import verification_of

from .drawing import IS_LONG, for_random_specs

RUN = Run(customers=200_000, seed=1)

pytestmark = pytest.mark.skipif(not IS_LONG, reason="part of `make test-long`")


@for_random_specs
def test_the_simulator_agrees(spec):
    try:
        verification = verification_of(queuecli.load(spec), RUN)
    except queuecli.UnsolvableError:
        return
    # A run that is too short for its queue says so, and its intervals prove nothing.
    if not verification.warnings:
        assert [pair for pair in verification.pairs if pair.outcome == "disagrees"] == []
