import runpy
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

SMALL = ("-m", "load")


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [
        (("solve", "mm1.yaml"), "a.PNG", b"\x89PNG"),
        (("compare", "mm1.yaml", "names.yaml"), "a.pdf", b"%PDF"),
        (
            ("sweep", "mm1.yaml", "--vary", "rate=0.3:1.5:0.3", "--vary", "mean=1:5"),
            "a.svg",
            b"<?xml",
        ),
    ],
)
def test_the_suffix_chooses_the_format_and_the_report_is_the_same(run, arguments, name, start):
    assert run(*arguments, *SMALL, "--plot", name).stdout == run(*arguments, *SMALL).stdout
    assert Path(name).read_bytes().startswith(start)


def test_names_stay_text(run):
    run("solve", "names.yaml", "-m", "classes", "--plot", "a.svg")
    texts = {each.text for each in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert {"Pay $5 <script>alert(1)</script> $x^ & é", "_a$\\frac$", "<i>b"} <= texts


def test_a_character_that_the_font_lacks_gets_one_warning(run):
    result = run("solve", "mm1.yaml", *SMALL, "--set", "name=待ち行列", "--plot", "a.png")
    assert result.stderr.count("warning") == 1
    assert "SVG" in result.stderr


@pytest.mark.parametrize(
    ("name", "reason"), [("a.jpg", ".png, .svg or .pdf"), ("-", ".png"), ("no/a.png", "no folder")]
)
def test_a_bad_name_is_refused_before_the_spec_is_read(run, name, reason):
    assert reason in run("solve", "missing.yaml", "--plot", name, status=2).stderr


def test_without_matplotlib_a_plot_is_refused_and_a_page_says_so(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "queuecli[plot]" in run("solve", "missing.yaml", "--plot", "a.png", status=2).stderr
    page = run("solve", "mm1.yaml", "-f", "html").stdout
    assert "queuecli[plot]" in page
    assert "<table>" in page


def test_a_failure_leaves_the_old_file(run):
    Path("a.png").write_text("old")
    run("solve", "mm1.yaml", "--set", "rate=2", "--plot", "a.png", status=3)
    nothing = run("solve", "mm1.yaml", "-m", "diagnostics", "--plot", "a.png", status=2)
    assert "nothing to draw" in nothing.stderr
    run("sweep", "mm1.yaml", "--vary", "rate=2,3", "--plot", "a.png", status=3)
    assert Path("a.png").read_text() == "old"


def test_only_a_picture_imports_matplotlib_and_never_pyplot():
    program = """
import sys
from queuecli.commands import main
main(["solve", "mm1.yaml"], standalone_mode=False)
main(["sweep", "mm1.yaml", "--vary", "rate=0.5"], standalone_mode=False)
assert "matplotlib" not in sys.modules
main(["solve", "mm1.yaml", "-m", "load", "--plot", "a.png"], standalone_mode=False)
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_figures_of_the_papers_show_what_the_papers_state():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "figures.py"))
    drawn = {name: make().panels for name, make in script["FIGURES"].items()}
    assert len(drawn) == 5
    alike = drawn["masuyama-takine"][0].series
    assert alike[0].y == pytest.approx(alike[1].y)
    levels = [each.y[0] for each in drawn["abhishek"][-1].series if each.style == "level"]
    assert levels == pytest.approx([23.168, 19.696, 16.918, 16.224], abs=5e-4)
    assert drawn["lee"][0].marks[0].label.endswith("α = 1, N = 9")
