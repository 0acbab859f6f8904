"""What programs and stored files depend on. Names may be added here, and never taken away."""

import inspect
from functools import reduce

import pytest

import queuecli
from queuecli.commands import main
from queuecli.commands.status import Status
from queuecli.spec import json_schema

SHARED = "--set -f --format -o --output"
COMMANDS = {
    "solve": f"{SHARED} -m --measure --solver --plot",
    "compare": f"{SHARED} -m --measure --solver --plot",
    "check": f"{SHARED} --solver -v --verbose",
    "sweep": f"{SHARED} -m --measure --solver --plot --vary --where --minimize --maximize "
    "-j --jobs --scheduler",
    "simulate": f"{SHARED} -m --measure --customers --seed --verify",
    "fit arrivals": "--column --gaps --phases --spread-ties -o --output",
    "fit service": "--column --phase-type --phases -o --output",
    "examples": "-o --output",
    "schema": "-o --output",
}

TOP_KEYS = (
    "version name description time time_unit parameters arrivals service servers capacity "
    "patience policy costs analysis expect"
)
SECTIONS = [
    "tolerance quantiles cdf_at joint transient passage",
    "initial times departures initial_phase initial_type",
    "from to",
    "up_to",
    "up_to time",
    "holding setup server loss",
    "discipline priorities start_at setup_at setup vacation",
    "time repeat",
    "matrix class batch classes",
    "measure equals within at_most at_least set source",
]
TYPES = [
    ("poisson", "rate batch class"),
    ("bernoulli", "probability batch class"),
    ("renewal", "interarrival batch class"),
    ("mmpp", "generator rates batch class"),
    ("mmbp", "transitions probabilities batch class"),
    ("map", "d0 d1 batch class"),
    ("bmap", "d0 batches class"),
    ("marked", "d0 events class"),
    ("per_service", "transitions counts batch"),
    ("by_class", "classes"),
    ("semi_markov", "transitions times"),
    ("by_queue_length", "steps otherwise"),
    ("exponential", "mean rate"),
    ("deterministic", "value"),
    ("erlang", "phases mean phase_rate"),
    ("gamma", "shape cv mean rate scale"),
    ("hyperexponential", "probabilities means rates"),
    ("uniform", "low high"),
    ("lognormal", "mean cv mu sigma"),
    ("weibull", "shape mean scale"),
    ("pareto", "shape mean minimum"),
    ("geometric", "mean p"),
    ("pmf", "values probabilities"),
    ("phase_type", "initial generator transitions"),
    ("mixture", "weights components"),
    ("empirical", "file column"),
    ("poisson", "mean"),
]

COUNT = "mean variance moments quantiles.p50 quantiles.p90 quantiles.p99 pmf beyond"
TIME = "mean variance moments quantiles.p50 quantiles.p90 quantiles.p99 cdf.at cdf.values"
ERROR = "error.mean error.distribution error.kind"
RESULT = {
    "": "version name model solver arrival_rate throughput loss_probability wait_probability load "
    "utilization errors.throughput idle_period.mean",
    "server": "busy idle setup standby vacation",
    "cost": "total holding setup server loss",
    "arrivals_per_service": "mean variance",
    "classes.a": "arrival_rate load",
    "joint": f"classes pmf beyond correlations {ERROR}",
    "transient.by_time": f"times mean pmf beyond virtual_waiting_time {ERROR}",
    "transient.by_departure": f"mean pmf beyond {ERROR}",
    "diagnostics": "truncation iterations residuals identities notes borrowed",
    **dict.fromkeys(
        ["in_system", "in_queue", "at_departures", "at_arrivals", "classes.a.in_system"],
        f"{COUNT} {ERROR}",
    ),
    **dict.fromkeys(
        [
            *("waiting_time", "sojourn_time", "virtual_waiting_time"),
            *("busy_period", "passage_time", "classes.a.waiting_time", "classes.a.sojourn_time"),
        ],
        f"{TIME} {ERROR}",
    ),
}
EXPONENTIAL = {"type": "exponential", "mean": 1}
SPEC = {
    "version": 1,
    "arrivals": [{"type": "poisson", "rate": 0.25, "class": name} for name in "ab"],
    "service": EXPONENTIAL,
    "costs": {"holding": 1},
    "analysis": {
        "joint": True,
        "passage": {"from": 1, "to": 0},
        "transient": {"initial": 1, "times": [1], "departures": 1},
    },
}


@pytest.mark.parametrize(("name", "options"), COMMANDS.items())
def test_a_command_keeps_its_options(name, options):
    command = reduce(lambda group, word: group.commands[word], name.split(), main)
    assert set(options.split()) <= {word for each in command.params for word in each.opts}
    for formats in (each for each in command.params if "--format" in each.opts):
        assert {"table", "json", "csv", "html"} <= set(formats.type.choices)


def test_the_exit_statuses():
    assert [Status.DONE, Status.FAILED, Status.BAD_INPUT, Status.UNSOLVABLE] == [0, 1, 2, 3]


def test_the_keys_of_a_spec():
    schema = json_schema()
    sections = [each.get("properties", {}) for each in schema["$defs"].values()]
    assert set(TOP_KEYS.split()) <= set(schema["properties"])
    for kind, keys in [*TYPES, *((None, keys) for keys in SECTIONS)]:
        alike = (each for each in sections if each.get("type", {}).get("const") == kind)
        assert any(set(keys.split()) <= set(each) for each in alike), (kind, keys)


def test_the_keys_of_a_result():
    document = queuecli.solve(SPEC).to_dict()
    assert document["version"] == 1
    for branch, keys in RESULT.items():
        for key in keys.split():
            path = f"{branch}.{key}".strip(".").split(".")
            assert reduce(dict.__getitem__, path, document) is not None, path
    impatient = SPEC | {"patience": EXPONENTIAL, "analysis": {}}
    assert "abandonment_probability" in queuecli.solve(impatient).to_dict()
    assert document["abandonment_probability"] == 0


def test_the_python_names():
    classes = {"Result", "Spec", "SpecError", "UnsolvableError"}
    assert classes | {"__version__", "load", "simulate", "solve"} <= set(queuecli.__all__)
    assert all(inspect.isclass(getattr(queuecli, name)) for name in classes)


@pytest.mark.parametrize(
    ("name", "positional", "named"),
    [
        ("load", ["source", "overrides"], set()),
        ("solve", ["spec", "measures"], {"solver"}),
        ("simulate", ["spec", "measures"], {"customers", "seed"}),
    ],
)
def test_the_python_arguments(name, positional, named):
    arguments = list(inspect.signature(getattr(queuecli, name)).parameters)
    assert arguments[: len(positional)] == positional
    assert named <= set(arguments)
