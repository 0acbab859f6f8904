"""What is not covered, or past a limit, is refused with the reason."""

import pytest
import yaml
from click.testing import CliRunner

from queuecli.commands import main

from .formulas import EXPONENTIAL, FIXED, poisson_queue


def erlang(phases):
    return {"type": "erlang", "phases": phases, "mean": 1}


LOGNORMAL = {"type": "lognormal", "mean": 1, "cv": 1}
REFUSED = [
    (poisson_queue(2, 3, LOGNORMAL), "neither phase-type nor fixed"),
    (poisson_queue(2, 3, FIXED, capacity=9), "a fixed service time and a `capacity`"),
    (poisson_queue(2, 3, patience=FIXED), "giving up that is not exponential"),
    (poisson_queue(2, 3, FIXED, patience=EXPONENTIAL), "not phase-type"),
    (poisson_queue(2, 30, erlang(10)), "the limit is 1,500"),
    (poisson_queue(2, 10**9, erlang(2)), "the limit is 1,500"),
    (poisson_queue(2, 3, erlang(10**9)), "the limit is 1,500"),
    (poisson_queue(2, 10**9), "1,000,000,000 servers are past the limit"),
    (poisson_queue(2, 10**9, patience=EXPONENTIAL), "1,000,000,000 servers are past the limit"),
    (poisson_queue(1e5, 10**5 + 500, FIXED), "the limit is 1,500"),
]


@pytest.mark.parametrize(("spec", "reason"), REFUSED)
def test_a_refusal_names_the_obstacle_and_the_way_out(spec, reason):
    result = CliRunner().invoke(main, ["solve", "-"], input=yaml.safe_dump(spec))
    message = " ".join(result.stderr.split())
    assert result.exit_code == 3
    assert reason in message
    assert "`queuecli simulate`" in message
