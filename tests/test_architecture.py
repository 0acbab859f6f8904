"""The direction of imports, as docs/architecture.md gives it."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
THE_MODEL = {"arrays", "arrivals", "distributions", "errors", "progress", "queue", "results"}
LAYERS = ["commands", "report", "fit", "sweep", "result", "spec"]
"""Parts of the tool. Each imports only those after it."""


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


IMPORTS = [
    (path.relative_to(root).with_suffix("").parts, tuple(name.split(".")))
    for root, package in ((ROOT, "queuecli"), (ROOT / "models", "queuemodels"))
    for path in sorted((root / package).rglob("*.py"))
    for name in imported_by(path)
]


def within(prefix):
    """What the modules under a package import: pairs of importer and imported."""
    parts = tuple(prefix.split("."))
    found = [pair for pair in IMPORTS if pair[0][: len(parts)] == parts]
    assert found
    return found


def parts_used(prefix, package):
    return {name[1] for _, name in within(prefix) if name[0] == package}


def test_the_mathematics_needs_only_numpy_and_scipy():
    outside = {name[0] for _, name in within("queuemodels")} - sys.stdlib_module_names
    assert outside == {"numpy", "scipy", "queuemodels"}


def test_the_mathematics_prints_nothing():
    for path in (ROOT / "models").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert "print" not in {node.id for node in nodes if isinstance(node, ast.Name)}, path


def test_nothing_imports_a_backend_but_itself():
    """The dispatcher finds them by name."""
    of_backends = [pair for pair in IMPORTS if pair[1][:2] == ("queuemodels", "solvers")]
    assert [pair for pair in of_backends if pair[0][:3] != pair[1][:3]] == []


def test_the_numerics_know_nothing_of_queues():
    assert parts_used("queuemodels.numerics", "queuemodels") <= {"arrays", "errors", "numerics"}


def test_the_simulator_shares_only_the_model():
    assert parts_used("queuemodels.simulation", "queuemodels") <= THE_MODEL | {"simulation"}


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_the_tool_flows_one_way(layer):
    assert not parts_used(f"queuecli.{layer}", "queuecli") & set(LAYERS[: LAYERS.index(layer)])


def test_scipy_is_imported_only_where_it_is_used():
    """At the top of a module, it would add its import time to every solve."""
    for package in ("queuecli", "models/queuemodels"):
        for path in (ROOT / package).rglob("*.py"):
            if not {"simulation", "fitting"} & set(path.relative_to(ROOT).parts):
                lines = path.read_text(encoding="utf-8").splitlines()
                assert not [x for x in lines if x.startswith(("import scipy", "from scipy"))], path
