import pickle
import time

import pytest

from queuecli.errors import SpecError
from queuecli.spec import load_text, parse_override

TEXT = """\
parameters: {load: 0.5, rate: load / 2}
arrivals:
  - {type: poisson, rate: rate, class: v1.0}
  - {type: poisson, rate: 0.125, class: b}
service:
  type: by_class
  classes:
    v1.0: &shared {type: exponential, mean: 2}
    b: *shared
expect:
  - {measure: load, at_most: load + 0.25}
"""


@pytest.fixture
def spec():
    return load_text(TEXT, name="a")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("n=010", 10),
        (" n = 1e-6", 1e-6),
        ("n=1/3", "1/3"),
        ("n=null", None),
        ("n=[a, b]", ["a", "b"]),
        ("n={type: poisson}", {"type": "poisson"}),
    ],
)
def test_parse_override(text, value):
    assert parse_override(text) == ("n", value)


@pytest.mark.parametrize("text", ["n", "=1", "n=", "n=[1"])
def test_a_malformed_override(text):
    with pytest.raises(SpecError):
        parse_override(text)


def test_what_depends_on_a_parameter_follows_it(spec):
    changed = spec.with_overrides({"load": "1/4"})
    assert changed.parameters == {"load": 0.25, "rate": 0.125}
    assert changed.document["arrivals"][0]["rate"] == 0.125
    assert changed.expectations[0].at_most == 0.5
    assert (changed.queue.load, spec.with_overrides({}).queue.load) == (0.5, 0.75)


def test_paths_index_lists_and_add_keys(spec):
    changed = spec.with_overrides({"arrivals.1.rate": 1, "policy.start_at": 3})
    queue = changed.with_overrides({"capacity": 7}).queue
    assert (queue.arrivals.rate, queue.policy.start_at, queue.capacity) == (1.25, 3, 7)


def test_null_removes_a_key_and_an_alias_is_not_changed_with_it(spec):
    overrides = {"service.classes.v1.0.mean": None, "service.classes.v1.0.rate": 4}
    times = spec.with_overrides(overrides).queue.service.times
    assert (times["v1.0"].mean, times["b"].mean) == (0.25, 2)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("laod", 1, "did you mean `load`?"),
        ("parameters.other", 1, "the parameters are `load` and `rate`"),
        ("arrivals.rate", 1, "list of 2 entries, numbered from 0"),
        ("arrivals.0.rate.x", 1, "with no keys"),
        ("capacity", 2.5, "a: capacity (as overridden): must be a whole number"),
        ("load", -1, "a:3: arrivals.0.rate: must be at least 0, and is -0.5"),
    ],
)
def test_a_bad_override(spec, name, value, message):
    with pytest.raises(SpecError) as caught:
        spec.with_overrides({name: value})
    assert message in str(caught.value)


def test_a_spec_can_go_to_another_process(spec):
    assert pickle.loads(pickle.dumps(spec)).with_overrides({"load": 0.25}).queue.load == 0.5


def test_a_row_of_a_sweep_takes_milliseconds():
    entries = "  - {measure: load, at_most: 1}\n" * 200
    spec = load_text(TEXT.replace("load + 0.25", "2") + entries, name="a")
    started = time.process_time()
    rows = [spec.with_overrides({"load": n / 200}) for n in range(100)]
    assert time.process_time() - started < 1
    assert len(rows[-1].expectations) == len(rows[-1].document["expect"]) == 201
