"""Redraws the figures of the five papers from specs/papers: `python scripts/figures.py FOLDER`.

docs/pictures.md says which are the papers' own figures, and which only draw their examples.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from queuecli.commands.output import save
from queuecli.report.plots.curves import pmf_tail
from queuecli.report.plots.distributions import Variable, tail_panel
from queuecli.report.plots.joint import joint_panels
from queuecli.report.plots.panels import Axis, Curves, HeatMap, Marks, Panel, Picture, Series
from queuecli.report.plots.render import file_of
from queuecli.report.plots.subjects import Subject
from queuecli.report.plots.transient import course, mean_panel
from queuecli.result.solution import solution_for
from queuecli.spec import load
from queuemodels.arrays import Array
from queuemodels.results import Estimates

SPECS = Path(__file__).parents[1] / "specs" / "papers"


def solved(name: str, label: str = "", colour: int | None = None, **settings: object) -> Subject:
    spec = load(SPECS / f"{name}.yaml", settings)
    return Subject(solution_for(spec), label=label, colour=colour)


def masuyama_takine() -> Picture:
    panels: list[Panel] = []
    for number, streams in enumerate("PIN", start=1):
        tails = []
        for service in ("GD", "GI"):
            case = solved(f"masuyama-takine-{streams}-{service}".lower())
            pmf, beyond = case.read("in_system", "pmf"), case.read("in_system", "beyond")
            tail = pmf_tail(f"Case ({streams}, {service})", pmf, beyond)
            tails.append(Series(tail.label, tail.x[:31], tail.y[:31], style="points"))
        x, y = Axis("total number of customers, n", is_whole=True), Axis("P(N > n)", is_log=True)
        panels.append(Curves(f"Figure {number}", x, y, tails))
    for streams in "PIN":
        label = f"Case ({streams}, GD)"
        panels += joint_panels(solved(f"masuyama-takine-{streams.lower()}-gd", label))
    return Picture(
        "Masuyama and Takine",
        "Example 1 with g = 1: Figures 1 to 3, and joint distributions as in Table 3",
        panels,
    )


def _means_and_variances(example: str, p11s: Array) -> tuple[Array, Array]:
    """E[X] and Var(A)."""
    cases = [solved(example, p11=float(p11)) for p11 in p11s]
    means = [case.read("at_departures", "mean").value for case in cases]
    variances = [case.read("arrivals_per_service", "variance").value for case in cases]
    return np.array(means), np.array(variances)


def _curve(title: str, x_label: str, y_label: str, x: Array, y: Array) -> Curves:
    return Curves(title, Axis(x_label), Axis(y_label), [Series("", x, y)])


def abhishek() -> Picture:
    p11s = np.linspace(0.02, 0.98, 49)
    means, variances = _means_and_variances("abhishek-example-2", p11s)
    panels = [
        _curve("Figure 2a: Example 2", "P11", "E[X]", p11s, means),
        _curve("Figure 2b: Example 2", "P11", "Var(A)", p11s, variances),
    ]
    for part, low, high in (("a", 0.05, 0.95), ("b", 0.55, 0.85)):
        means, variances = _means_and_variances("abhishek-example-3", np.linspace(low, high, 46))
        title = f"Figure 3{part}: Example 3, P11 from {low} to {high}"
        panels.append(_curve(title, "Var(A)", "E[X]", variances, means))
    shapes = {"gamma 1/2": 0.5, "exponential": 1, "gamma 5": 5}
    cases = [
        solved("abhishek-example-4-gamma", label, colour, shape=shape)
        for colour, (label, shape) in enumerate(shapes.items())
    ]
    cases.append(solved("abhishek-example-4-deterministic", "deterministic", len(cases)))
    panels += _titled("Figure 4: Example 4", mean_panel(cases, "by_departure"))
    return Picture("Abhishek, Boon, Boxma and Núñez-Queija", "Figures 2 to 4", panels)


def _titled(title: str, panels: Iterator[Curves]) -> list[Curves]:
    return [replace(panel, title=title) for panel in panels]


def lee() -> Picture:
    firsts, gaps = range(1, 9), range(13)
    cases = [[solved("lee-cheapest-thresholds", first=a, gap=b) for a in firsts] for b in gaps]
    costs = np.array([[case.read("cost", "total").value for case in row] for row in cases])
    gap, first = map(int, np.unravel_index(costs.argmin(), costs.shape))
    best = Marks(
        "best", f"cheapest: α = {firsts[first]}, N = {firsts[first] + gap}", [gap], [first]
    )
    x, y = Axis("N − α", is_whole=True), Axis("α", names=list(map(str, firsts)))
    points = np.array(firsts, dtype=float)
    rivals = [
        Series("one threshold, N = α", points, costs[0], style="points"),
        Series("two thresholds, the best N", points, costs.min(axis=0), style="points"),
    ]
    return Picture(
        "Lee et al.",
        "The paper has no numbers: this is its model, with parameters that are not its own",
        [
            HeatMap("cost per slot", x, y, costs, marks=[best]),
            Curves("one threshold or two", Axis("α", is_whole=True), Axis("cost per slot"), rivals),
        ],
    )


def van_houdt_blondia() -> Picture:
    case = solved("van-houdt-blondia-6-1")
    delays = [
        Variable(case, ("classes", name, "sojourn_time"), f"type {number} ({name})")
        for number, name in enumerate("ABC", start=1)
    ]
    pmfs = []
    for delay in delays:
        pmf = case.read(*delay.path, "pmf")
        values = np.where(pmf.values > 2 * pmf.error, pmf.values, np.nan)
        pmfs.append(Series(delay.label, np.arange(float(len(values))), values))
    x, y = Axis("delay (slots)", is_whole=True), Axis("probability", is_log=True)
    panels = [
        Curves("Figure 1: delay distributions", x, y, pmfs),
        *tail_panel("their tails", delays),
    ]
    return Picture("Van Houdt and Blondia", "Section 6.1", panels)


def _chance_of(count: int, cases: Sequence[Subject], title: str) -> Curves:
    series: list[Series] = []
    for case in cases:
        pmfs = case.read("transient", "by_time", "pmf")
        values = np.array([pmf.values[count] if count < len(pmf.values) else 0 for pmf in pmfs])
        error = max(float(np.max(pmf.error)) for pmf in pmfs)
        series += course(case, "by_time", Estimates(values, error), None)
    steady = cases[0].read("in_system", "pmf").values[count : count + 1]
    series.append(Series("steady state", np.zeros(1), steady, style="level"))
    return Curves(title, Axis("time"), Axis(f"P({count} in system)", from_zero=True), series)


def choi() -> Picture:
    times = {"analysis.transient.times": [step / 4 for step in range(57)]}
    cases = [
        solved("choi-figure-3-reconstructed", f"i = {start}", colour, start=start, **times)
        for colour, start in enumerate((0, 3, 5, 7, 10))
    ]
    return Picture(
        "Choi, Kim, Shin and Pearce",
        "A reconstruction: three of the four service shapes are stand-ins, "
        "so these curves are not the paper's",
        [
            _chance_of(0, cases, "After Figure 1"),
            _chance_of(6, cases, "After Figure 2"),
            *_titled("After Figure 3: the mean count", mean_panel(cases, "by_time")),
        ],
    )


FIGURES: dict[str, Callable[[], Picture]] = {
    "masuyama-takine": masuyama_takine,
    "abhishek": abhishek,
    "lee": lee,
    "van-houdt-blondia": van_houdt_blondia,
    "choi": choi,
}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in FIGURES.items():
        path = folder / f"{name}.png"
        save(file_of(make(), "png")[0], path)
        print(path, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "figures"))
