"""How many specs are drawn, and which of their measures are computed.

PROPERTY_EXAMPLES=n draws n specs of each family and computes everything, as `make test-long` does.
"""

import os
import re
from functools import partial

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from .families import FAMILIES, model
from .outcomes import TIMES, outcome_of

IS_LONG = "PROPERTY_EXAMPLES" in os.environ
EXAMPLES = int(os.environ.get("PROPERTY_EXAMPLES", "4"))

# From bits, since Hypothesis mixes the constants of whatever source is loaded into its integers.
_SEEDS = st.tuples(*[st.booleans()] * 20).map(lambda bits: sum(b << k for k, b in enumerate(bits)))
_SETTINGS = settings(
    max_examples=EXAMPLES,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def for_random_specs(check):
    """Makes `check(spec)` a test for each family. Every such test meets the same specs."""

    @pytest.mark.parametrize("family", FAMILIES)
    def test(family):
        @seed(1)
        @_SETTINGS
        @given(_SEEDS.map(partial(model, family)))
        def examples(spec):
            check(spec)

        examples()

    return test


_INTEGRATED = re.compile("lognormal|weibull|pareto")
_OUTCOMES = {}


def reference(spec):
    """The outcome of a spec as it was drawn, which the tests share."""
    if spec["name"] not in _OUTCOMES:
        _OUTCOMES[spec["name"]] = solved(spec)
    return _OUTCOMES[spec["name"]]


def solved(spec, solver=None):
    return outcome_of(spec, solver, None if IS_LONG else partial(is_quick, spec))


def is_quick(spec, path):
    """All but the measures that can take seconds."""
    if path[:2] == ("transient", "by_time") and _INTEGRATED.search(str(spec)):
        return False
    if TIMES.isdisjoint(path) or path[-1] not in ("cdf", "pmf", "beyond", "quantiles", "error"):
        return True
    if path[0] in ("busy_period", "passage_time", "transient"):
        return False
    is_controlled = "policy" in spec or "capacity" in spec or "steps" in spec["service"]
    return spec["time"] == "discrete" or not is_controlled
