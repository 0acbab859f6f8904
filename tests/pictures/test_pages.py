import re
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from queuecli.spec import load_text

SHORT_RUN = ("--customers", "2000")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.rows, self.words = [], [], [], {}
        self.open = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes
        if tag not in ("meta", "link", "br", "wbr"):
            self.open.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        if self.open:
            self.words[self.open[-1]] = self.words.get(self.open[-1], "") + data
        if self.open[-1:] in (["th"], ["td"]):
            self.rows[-1][-1] += data


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.usefixtures("no_plots")
@pytest.mark.parametrize(
    "arguments",
    [
        ("solve", "mm1.yaml", "--set", "rate=0.7"),
        ("compare", "mm1.yaml", "names.yaml"),
        ("simulate", "mm1.yaml", *SHORT_RUN),
        ("simulate", "mm1.yaml", "--set", "rate=0.2", "--customers", "2e4", "--verify"),
        ("sweep", "mm1.yaml", "--vary", "rate=0.3:1.2:0.3", "--minimize", "in_system.mean"),
    ],
)
def test_each_row_is_a_line_of_the_terminals_report(run, arguments):
    lines = [line.split() for line in run(*arguments).stdout.splitlines()]
    rows = Page(run(*arguments, "-f", "html").stdout).rows
    assert len(rows) > 4
    for row in rows:
        assert " ".join(row).split() in lines


@pytest.mark.parametrize(
    ("arguments", "status", "has_plots"),
    [
        (("solve", "names.yaml"), 0, True),
        (("compare", "names.yaml", "names.yaml", "-m", "classes.<i>b.load"), 0, True),
        (("check", "names.yaml"), 1, False),
        (("simulate", "names.yaml", *SHORT_RUN, "-m", "classes.<i>b.in_system"), 0, True),
        (("simulate", "names.yaml", "--customers", "2e4", "--verify", "-m", "classes"), 0, False),
        (("sweep", "names.yaml", "--vary", "service.mean=1,3", "-m", "classes.<i>b.load"), 0, True),
    ],
)
def test_a_page_is_escaped_and_asks_for_nothing(run, arguments, status, has_plots):
    run(*arguments, "-o", "a.html", status=status)
    html = Path("a.html").read_text("ascii")
    page = Page(html)
    assert not page.open
    assert not {"script", "img", "i", "b", "u"} & set(page.tags)
    assert "<script>alert(1)</script>" in page.words["pre"]
    assert ("svg" in page.tags) == has_plots
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"https?:|url\((?!#)|@import", html)


@pytest.mark.usefixtures("no_plots")
def test_the_spec_on_a_page_is_the_one_that_was_solved(run):
    page = Page(run("solve", "mm1.yaml", "--set", "rate=0.25", "-f", "html").stdout)
    assert load_text(page.words["pre"], name="page").parameters == {"rate": 0.25, "mean": 1}
    assert "rate: rate" in page.words["pre"]
    assert "Diagnostics" in page.words["h2"]


@pytest.mark.usefixtures("no_plots")
def test_a_page_carries_its_warnings(run):
    result = run("simulate", "mm1.yaml", *SHORT_RUN, "-f", "html")
    assert result.stderr.removeprefix("warning: ").strip() in Page(result.stdout).words["p"]


def test_check_lists_what_fails(run):
    rows = Page(run("check", "names.yaml", "mm1.yaml", "-f", "html", status=1).stdout).rows
    assert ["names.yaml", "FAIL", "1 failed"] in rows
    assert ["load", "failed", "0.5", "9 within 1", "line 9; source: <b>nowhere"] in rows
