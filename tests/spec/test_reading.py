"""Specs as people save and type them."""

import codecs
import json
import time

import numpy as np
import pytest
import yaml

from queuecli.errors import SpecError
from queuecli.spec import load, load_text, reader
from queuemodels.distributions import Gamma
from queuemodels.errors import LimitError

CLEAN = (
    "name: Café\narrivals: {type: poisson, rate: 0.5}\nservice:\n  type: exponential\n  rate: 2\n"
)
DOCUMENT = {
    "name": "Café",
    "arrivals": {"type": "poisson", "rate": 0.5},
    "service": {"type": "exponential", "rate": 2},
}


@pytest.fixture(params=[reader._LOADER, yaml.BaseLoader], ids=["fastest", "python"])
def any_parser(request, monkeypatch):
    monkeypatch.setattr(reader, "_LOADER", request.param)


@pytest.mark.usefixtures("any_parser")
@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("poisson", "Poisson").replace("exponential", "EXPONENTIAL"),
        CLEAN.replace("0.5", "5e-1").replace("rate: 2", "rate: '2'"),
        CLEAN.replace("0.5", "1/2") + "capacity:\npolicy: ~\n",
        f"---\n{CLEAN}---\n",
        json.dumps(DOCUMENT, indent="\t"),
        json.dumps(DOCUMENT, separators=(",", ":")),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved):
    assert load_text(saved, name="a").document == DOCUMENT


@pytest.mark.parametrize(
    ("name", "encoding", "warnings"),
    [("Очередь", "cp1251", 1), ("Очередь", "utf-8", 0), ("Estação", "cp1252", 0)],
)
def test_only_a_doubtful_code_page_gets_a_warning(name, encoding, warnings):
    spec = load_text(CLEAN.replace("Café", name).encode(encoding), name="a")
    assert len(spec.warnings) == warnings


def test_json_escapes_outside_the_basic_plane():
    assert load_text(json.dumps(DOCUMENT | {"name": "😀"}), name="a").name == "😀"


def test_yaml_makes_no_guesses():
    spec = load_text(
        """
        name: 1.10
        capacity: 010
        arrivals:
          - {type: poisson, rate: 1, class: on}
          - {type: poisson, rate: 1, class: no}
          - {type: poisson, rate: 1, class: 1}
        service:
          type: by_class
          classes:
            on: &fast {type: exponential, rate: 9}
            no: {<<: *fast, rate: 7}
            1: *fast
        """,
        name="a",
    )
    assert (spec.name, spec.queue.capacity) == ("1.10", 10)
    assert spec.queue.service.times == {"on": Gamma(1, 9), "no": Gamma(1, 7), "1": Gamma(1, 9)}


@pytest.mark.parametrize("written", ["[1,5,20]", "[1, 5, 20]", "[1,5,\n  20]", "[1.0,5, 20]"])
def test_commas_that_can_only_divide_a_list(written):
    spec = load_text(f"{CLEAN}analysis:\n cdf_at: {written}", name="a")
    assert spec.analysis.cdf_at == (1, 5, 20)


@pytest.mark.usefixtures("any_parser")
@pytest.mark.parametrize(
    ("added", "line", "words"),
    [
        ("capacity: 1:30", 6, "a colon could mean a time or a ratio"),
        ("costs: {holding:0.5}", 6, "write `holding: 0.5`"),
        ("capacity:5\nservers: 1", 6, "`capacity:` needs a space"),
        ("costs: {holding: 0,5}", 6, "costs.holding: `0,5` has a decimal comma: write `0.5`"),
        ("capacity: 0,5", 6, "decimal comma"),
        ("capacity: 1,000", 6, "write `1.000` or `1000`"),
        ("analysis: {cdf_at: [0,5, 1,5]}", 6, "decimal comma"),
        ("policy:\n\tstart_at: 2", 7, "a tab is used as indentation"),
        ("name: again", 6, "repeated (first on line 1)"),
        ("capacity: .nan", 6, "finite"),
        ("capacity: .inf", 6, "leave the key out"),
        ("costs: {holding: 1\nservers: 1", 6, "close the `{`"),
        ("capacity: *missing", 6, "needs an anchor"),
        ("costs: &loop {holding: *loop}", 6, "needs an anchor"),
        ("costs: {<<: 3}", 6, "`<<` takes a mapping"),
        ("capacity: !!python/name:os.getcwd ''", 6, "tag"),
        ("costs: {{holding: 1}}", 6, "a key must be"),
        ("---\nname: second", 7, "second document"),
        ("description: \x1b[2J", 6, r"control character `\x1b`"),
        ('"\\e[2J": 1', 6, r"\x1b[2J: unknown key"),
    ],
)
def test_an_ambiguity_or_a_slip_is_named(added, line, words):
    with pytest.raises(SpecError) as caught:
        load_text(CLEAN + added, name="a.yaml")
    assert str(caught.value).startswith(f"a.yaml:{line}: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"# no spec", "empty"), (b"- 1", "holds a list"), (b"a\0\1\2\3\4\5\6", "not a text file")],
)
def test_a_file_that_is_no_spec(data, words):
    with pytest.raises(SpecError, match=words):
        load_text(data, name="a")


def test_files_by_path(tmp_path):
    (tmp_path / "line.yaml").write_text(CLEAN.partition("\n")[2])
    assert load(tmp_path / "line.yaml").name == "line"
    with pytest.raises(SpecError, match=r"other\.yaml: there is no such file"):
        load(tmp_path / "other.yaml")
    with pytest.raises(SpecError, match="folder"):
        load(tmp_path)


def test_a_mapping_may_hold_numpy_values():
    arrivals = {"type": "bmap", "d0": -np.eye(1), "batches": {np.int64(2): ((np.float32(1),),)}}
    assert load(DOCUMENT | {"arrivals": arrivals}).queue.arrivals.rate == 2
    with pytest.raises(SpecError, match="capacity: a spec cannot hold a value of type `set`"):
        load(DOCUMENT | {"capacity": {1}})


def test_a_mapping_that_holds_itself():
    loop = {}
    loop["policy"] = loop
    with pytest.raises(SpecError, match="limit of 40 levels"):
        load(loop)


PAST_LIMITS = {
    "16 MiB": "#" * (2**24 + 1),
    "40 levels": "a: " + "[" * 100_000,
    "limit of 40": "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(50)),
    "500,000 values": "a0: &a0 1\n"
    + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
    r"1e\+100": CLEAN + "capacity: 9**9**9",
    r"1e\+15": CLEAN + "capacity: 1e16",
    "2,000 characters": CLEAN + "capacity: 1" + "+1" * 1000,
    "expression is nested": CLEAN + "capacity: " + "(" * 900,
    "4,194,304": CLEAN.replace("0.5", "1, batch: {type: uniform, low: 1, high: 1e12}"),
    "1,000,000 phases": CLEAN.replace(
        "poisson, rate: 0.5", "renewal, interarrival: {type: erlang, phases: 1e6, mean: 1}"
    ),
}


@pytest.mark.parametrize("limit", PAST_LIMITS)
def test_a_limit_is_named_at_once(limit):
    started = time.process_time()
    with pytest.raises((SpecError, LimitError), match=limit):
        load_text(PAST_LIMITS[limit], name="a")
    assert time.process_time() - started < 2
