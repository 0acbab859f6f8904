"""The report of `check`: a line for each spec, and the details of what does not hold."""

import math
from collections.abc import Sequence

from rich.text import Text

from queuecli.digits import ALL_DIGITS, given, number
from queuecli.report.screen import Screen, spaced
from queuecli.result.verdicts import CheckedSpec, Verdict, tally
from queuecli.spec import Expectation
from queuecli.text import counted
from queuemodels.results import Estimate

_MARGIN = 6


def checklist(checked: Sequence[CheckedSpec], screen: Screen, *, verbose: bool) -> list[Text]:
    lines = [line for spec in checked for line in _spec_lines(spec, screen, verbose)]
    return spaced(
        [lines, [screen.line(f"{counted(len(checked), 'spec')}: {score(checked)}", "bold")]]
    )


def score(checked: Sequence[CheckedSpec]) -> str:
    counts = [f"{count:,} {outcome}" for outcome, count in tally(checked).items() if count]
    return ", ".join(counts) or "no expectations"


def _spec_lines(spec: CheckedSpec, screen: Screen, verbose: bool) -> list[Text]:
    is_good = all(verdict.outcome == "passed" for verdict in spec.verdicts)
    mark, style = ("ok", "green") if is_good else ("FAIL", "bold red")
    mark = mark if spec.verdicts else "-"
    counts = (f"  {score([spec])}", "dim")
    lines = [Text.assemble((mark.ljust(_MARGIN), style), screen.line(spec.source), counts)]
    shown = (each for each in spec.verdicts if verbose or each.outcome != "passed")
    # One refusal stands for all the expectations that it stops.
    for details in dict.fromkeys(_details(verdict, spec.source) for verdict in shown):
        first, *rest = details.split("\n")
        lines.append(screen.line(" " * _MARGIN + first))
        lines += screen.paragraph("", "\n".join(rest), _MARGIN + 2)
    return lines


def _details(verdict: Verdict, source: str) -> str:
    reason = verdict.reason.removeprefix(f"{source}: ")
    expectation = verdict.expectation
    settings = f" with {verdict.settings}" if verdict.settings else ""
    if expectation is None or verdict.outcome in ("invalid", "unsolvable"):
        return f"{verdict.outcome}{settings}:\n{reason}"
    place = f"line {expectation.line}: " if expectation.line else ""
    subject = f"{place}{expectation.measure}{settings}"
    if verdict.value is None:
        return f"{subject} failed\n{reason}"
    found = f"is {number(verdict.value, ALL_DIGITS)}, expected {expected(expectation)}"
    if verdict.outcome == "passed":
        return f"{subject} passed\n{found}"
    citation = f"\nsource: {expectation.source}" if expectation.source else ""
    return f"{subject} failed\n{found}{_miss(expectation, verdict.value)}{citation}"


def expected(expectation: Expectation) -> str:
    terms = []
    if expectation.equals is not None:
        has_margin = expectation.within and math.isfinite(expectation.equals)
        margin = f" within {given(expectation.within or 0)}" if has_margin else ""
        terms.append(given(expectation.equals) + margin)
    if expectation.at_least is not None:
        terms.append(f"at least {given(expectation.at_least)}")
    if expectation.at_most is not None:
        terms.append(f"at most {given(expectation.at_most)}")
    return " and ".join(terms)


def _miss(expectation: Expectation, value: Estimate) -> str:
    if expectation.equals is None or not math.isfinite(miss := value.value - expectation.equals):
        return ""
    return f" (off by {number(Estimate(abs(miss), value.error), 2)})"
