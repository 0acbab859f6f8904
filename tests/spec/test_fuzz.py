"""Any input gives a result or a clean refusal."""

import math
import os
import re
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from queuecli.errors import SpecError
from queuecli.spec import load_text
from queuecli.spec.data_file import read_column
from queuecli.spec.expressions import evaluate
from queuecli.spec.problems import Problem
from queuemodels.errors import UnsolvableError

EXAMPLES = int(os.environ.get("QUEUECLI_FUZZ_EXAMPLES", 150))
seeded = settings(max_examples=EXAMPLES, derandomize=True, database=None, deadline=None)

SPECS = [
    """\
parameters: {n: 2, r: 0.5}
arrivals:
  - {type: mmpp, class: a, generator: [[-1, 1], [2, -2]], rates: [r, 0.1]}
  - {type: bmap, class: b, d0: [[-1]], batches: {1: [[0.5]], n: [[0.5]]}}
  - {type: renewal, class: a, interarrival: &e {type: gamma, cv: 1, mean: 2}}
service:
  type: by_class
  classes:
    a: {type: mixture, weights: [0.5, 0.5], components: [*e, {type: lognormal, mu: 0, sigma: 1}]}
    b: {type: phase_type, initial: [1, 0], generator: [[-1, 1], [0, -2]]}
policy: {discipline: priority, priorities: [a, b], setup: {type: weibull, shape: 2, mean: 1}}
patience: {type: pareto, shape: 2, mean: 1}
analysis: {joint: {up_to: 3}, transient: {initial: 1, times: [1]}, passage: {from: 1, to: 0}}
expect: [{measure: load, equals: r, within: 1, set: {r: 1}}]
""",
    """\
time: discrete
capacity: 9
arrivals:
  type: marked
  d0: [[0.5]]
  events: [{matrix: [[0.5]], class: a, batch: {type: uniform, low: 1, high: 3}}]
service:
  type: semi_markov
  transitions: [[0, 1], [1, 0]]
  times: [&g {type: geometric, p: 0.5}, [{type: pmf, values: [1, 2], probabilities: [1, 0]}, ~]]
policy: {start_at: 3, setup_at: 2, vacation: {time: *g, repeat: true}}
""",
]
PIECES = st.sampled_from(
    [
        "0",
        "-1",
        "2.5",
        "1e100",
        "1e-50",
        "1e-320",
        "1e9",
        "~",
        "[]",
        "{}",
        "[[1]]",
        "[~]",
        "{a: 1}",
        "true",
        "''",
        "n",
        "type",
        "poisson",
        "erlang",
        "empirical",
        "<<",
        "*e",
        "&e ",
        ",",
        ":",
        "\t",
        '"\\ud800"',
        "\n",
        "? ",
    ]
) | st.text(max_size=3)


def loads_or_is_refused(data):
    try:
        queue = load_text(data, name="a").queue
        assert math.isfinite(queue.load)
    except (SpecError, UnsolvableError) as refusal:
        assert str(refusal).isprintable()


def test_the_specs_are_valid_before_they_are_damaged():
    assert [load_text(text, name="a").queue.slotted for text in SPECS] == [False, True]


@seeded
@given(
    st.sampled_from(SPECS), st.lists(st.tuples(st.integers(0, 999), PIECES), min_size=1, max_size=2)
)
def test_damaged_specs(text, edits):
    for place, piece in edits:
        words = list(
            re.finditer(
                r"[-\w.]+|\[[^][]*\]|\{[^{}]*\}" if place % 3 == 0 else r"[-\w.]+(?=[],}\n])", text
            )
        )
        word = words[place % len(words)]
        text = text[: word.start()] + piece + text[word.end() :]
    loads_or_is_refused(text)


@seeded
@given(st.binary(max_size=40) | st.lists(PIECES).map(" ".join))
def test_any_bytes(data):
    loads_or_is_refused(data)


@seeded
@given(st.lists(st.sampled_from([*"0912.e+-*/^(),x ", "**", "log(", "max(", "ceil(", "1e99"])))
def test_any_expression(tokens):
    with suppress(Problem):
        assert abs(evaluate("".join(tokens), {"x": -2.5})) <= 1e100


@seeded
@given(st.text('12a.,;"# \t\n-e', max_size=30), st.sampled_from([None, "a", "2"]))
def test_any_table(tmp_path_factory, text, column):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_text(text)
    with suppress(Problem):
        assert math.isfinite(read_column(path, column).values.max())
