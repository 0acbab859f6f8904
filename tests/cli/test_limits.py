"""Past a limit the real backends refuse before they work, and name it."""

import json

import pytest

from queuecli.spec import limits

SLOTS = ("time=discrete", "arrivals={type: bernoulli, probability: 0.1}")
GEOMETRIC = "service={type: geometric, mean: 2}"
STREAMS = [{"type": "poisson", "rate": 0.1, "class": f"c{n}"} for n in range(8)]
CLASSES = f"arrivals={json.dumps(STREAMS)}"


def listed(key, count):
    return f"analysis.{key}={[(n + 1) / (count + 1) for n in range(count)]}"


PAST_LIMITS = {
    "threshold": (["policy.start_at=1e9"], "load", "1,000,000"),
    "capacity": (["capacity=1e12"], "load", "1,000,000"),
    "batch": (["rate=1e-10", "arrivals.batch={type: geometric, mean: 1e9}"], "load", "4,194,304"),
    "grid": ([CLASSES, "analysis.joint=true"], "joint.pmf", "8,388,608"),
    "corner": ([CLASSES, "analysis.joint={up_to: 1e9}"], "joint.pmf", "8,388,608"),
    "servers": ([*SLOTS, GEOMETRIC, "servers=1e9"], "load", "1,000,000,000; the limit is 1,500"),
    "departures": (
        ["analysis.transient.departures=1e12"],
        "transient.by_departure.mean",
        "100,000",
    ),
    "passage": (["analysis.passage={from: 0, to: 1e12}"], "passage_time", "limit, 1,000,000"),
    "times": ([listed("transient.times", limits.MAX_POINTS + 1)], "load", "limit is 10,000"),
    "cdf points": ([listed("cdf_at", limits.MAX_POINTS + 1)], "load", "limit is 10,000"),
    "quantiles": ([listed("quantiles", limits.MAX_QUANTILES + 1)], "load", "limit is 1,000"),
}


@pytest.mark.parametrize("case", PAST_LIMITS)
def test_the_refusal_names_the_file_and_the_limit(run, case):
    settings, measure, limit = PAST_LIMITS[case]
    options = [f"--set={setting}" for setting in settings]
    [message] = run("solve", "mm1.yaml", *options, "-m", measure, status=3).stderr.splitlines()
    assert message.startswith("error: mm1.yaml: ")
    assert limit in message
