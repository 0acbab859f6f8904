"""The commands and programs of the README and the docs, run as written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL, FITTING = (ROOT / "docs" / name for name in ("tutorial.md", "fitting.md"))
NEEDS_MORE = re.compile(r"^(make|pip|dask|source) ", re.MULTILINE)
"""Installing and starting servers. tests/sweep runs a cluster of its own."""


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)
    return [block for block in found if not NEEDS_MORE.search(block)]


def run(script, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    settings = os.environ | {"PATH": path, "COLUMNS": "80", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, (script, done.stderr)
    return done.stdout


def test_the_tutorial(tmp_path):
    printed = [run(block, tmp_path) for block in blocks(TUTORIAL, "sh")]
    answers = re.findall(r"^best +(servers=\d+)", "".join(printed), re.MULTILINE)
    assert answers == re.findall(r"`(servers=\d+)`", text(TUTORIAL)) == ["servers=6", "servers=3"]
    assert (tmp_path / "sizing.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in text(tmp_path / "report.html")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page != TUTORIAL and blocks(page, "sh")],
    ids=lambda page: page.name,
)
def test_the_commands(page, tmp_path):
    if page == FITTING:
        run(blocks(TUTORIAL, "sh")[0], tmp_path)
    if page.name == "README.md":
        (tmp_path / "queue.yaml").write_text(blocks(page, "yaml")[0])
    printed = "".join(run(block, tmp_path) for block in blocks(page, "sh"))
    assert printed
    for shown in blocks(page, "text"):
        assert without_roundings(shown) in without_roundings(printed)


def without_roundings(report):
    """The figures that rounding decides, such as an error of 3e-13, differ between machines."""
    lines = (line for line in report.splitlines() if not line.startswith("checks"))
    return re.sub(r" +", " ", re.sub(r"\de-\d+|(?<=\.\d{6})\d+", "~", "\n".join(lines)))


def test_the_python():
    (program,) = (block for page in PAGES for block in blocks(page, "python"))
    names = {}
    exec(program, names)
    assert names["result"].in_system.mean == pytest.approx(0.8 / (1 - 0.8))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in text(PAGES[0]) for page in PAGES[1:])
