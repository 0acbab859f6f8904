"""The docs' table of what is solved exactly, held against the dispatcher."""

from pathlib import Path

import pytest

import queuecli

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
SECTION = PAGE.partition("## What is solved exactly")[2].partition("\n## ")[0]
HEADING, _, *ROWS = (
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in SECTION.splitlines()
    if line.startswith("|")
)

ERLANG = {"type": "erlang", "phases": 2, "mean": 2}
EXPONENTIAL = {"type": "exponential", "mean": 1}
FIXED = {"type": "deterministic", "value": 2}
GAMMA = {"type": "gamma", "shape": 1.5, "mean": 2}
GEOMETRIC = {"type": "geometric", "mean": 2}
STEPS = {"type": "by_queue_length", "steps": [{"up_to": 2, "time": FIXED}], "otherwise": ERLANG}
TYPES = {"type": "semi_markov", "transitions": [[0.5, 0.5], [1, 0]], "times": [ERLANG, FIXED]}
BURSTY = {"type": "mmpp", "generator": [[-1, 1], [1, -1]], "rates": [0.01, 0.05]}
STREAM = {"type": "bernoulli", "probability": 0.03}


def by_class(first, second):
    return {"service": {"type": "by_class", "classes": {"a": first, "b": second}}}


def ranked(discipline):
    return {"policy": {"discipline": discipline, "priorities": ["a", "b"]}}


MODELS = {
    "One server, phase-type service": [{"service": ERLANG}],
    "One server, any other service": [{"service": GAMMA}, {"service": FIXED}],
    "One server, `semi_markov`": [{"service": TYPES}],
    "One server, `by_queue_length`": [{"service": STEPS}],
    "One server, `by_class`": [by_class(ERLANG, EXPONENTIAL), by_class(GAMMA, FIXED)],
    "One server, `priority`": [by_class(ERLANG, FIXED) | ranked("priority")],
    "One server, `preemptive_resume`": [by_class(ERLANG, FIXED) | ranked("preemptive_resume")],
    "Several servers, phase-type service": [{"service": ERLANG}],
    "Several servers, fixed service": [{"service": FIXED}],
    "Several servers, any other service": [{"service": GAMMA}, {"service": TYPES}],
    "Several servers, `by_class`": [by_class(ERLANG, EXPONENTIAL)],
    "Several servers, `priority`": [by_class(ERLANG, ERLANG) | ranked("priority")],
    "Slots, one server": [{"service": GEOMETRIC}],
    "Slots, one server, `by_class`": [by_class(GEOMETRIC, FIXED)],
    "Slots, several servers, `by_class` or not": [{"service": FIXED}, by_class(GEOMETRIC, FIXED)],
    "Slots, `priority`": [by_class(GEOMETRIC, FIXED) | ranked("priority")],
}


def spec_of(row, model, column):
    slotted = row.startswith("Slots")
    stream = (STREAM if slotted else BURSTY) | {"batch": GEOMETRIC}
    has_classes = model["service"]["type"] == "by_class"
    features = {
        "Alone": {},
        "`capacity`": {"capacity": 8},
        "Threshold, setup or vacation": {"policy": model.get("policy", {}) | {"start_at": 3}},
        "Exponential `patience`": {"patience": GEOMETRIC if slotted else EXPONENTIAL},
        "Other `patience`": {"patience": FIXED},
    }
    frame = {
        "time": "discrete" if slotted else "continuous",
        "arrivals": [stream | {"class": name} for name in "ab"] if has_classes else stream,
        "servers": 3 if "several servers" in row.lower() else 1,
    }
    return frame | model | features[column]


def test_the_table_has_every_model():
    assert [row[0] for row in ROWS] == list(MODELS)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_cell(row):
    for model in MODELS[row[0]]:
        for column, cell in zip(HEADING[1:], row[1:], strict=True):
            spec = spec_of(row[0], model, column)
            if cell == "-":
                with pytest.raises(queuecli.UnsolvableError, match=r"(?s)no solver.*simulate"):
                    queuecli.solve(spec)
            else:
                result = queuecli.solve(spec)
                assert f"`{result.solver}`" == cell, column
                assert result.in_system.mean > 0


POISSON = {"type": "poisson", "rate": 0.2}
CLASSES = {"arrivals": [POISSON | {"class": name} for name in "ab"]} | by_class(ERLANG, EXPONENTIAL)


@pytest.mark.parametrize(
    "spec",
    [
        CLASSES | {"servers": 3, "capacity": 8, "patience": EXPONENTIAL},
        CLASSES | {"capacity": 8},
        {"arrivals": POISSON, "service": GAMMA, "servers": 3, "capacity": 3},
    ],
)
def test_the_further_cases(spec):
    assert queuecli.solve(spec).solver == "multiserver"
