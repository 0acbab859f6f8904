"""The report of `check` for a page, which has room for a row for each expectation."""

from collections.abc import Sequence

from rich.text import Text

from queuecli.digits import ALL_DIGITS, number
from queuecli.report.checklist import expected, score
from queuecli.report.screen import Screen
from queuecli.result.verdicts import CheckedSpec, Verdict

_HEADINGS = ("measure", "outcome", "value", "expected", "")


def check_tables(checked: Sequence[CheckedSpec], screen: Screen, *, verbose: bool) -> list[Text]:
    overview = [["spec", "", "expectations"]]
    details = [list(_HEADINGS)]
    for spec in checked:
        faults = [verdict for verdict in spec.verdicts if verdict.outcome != "passed"]
        mark = "FAIL" if faults else "ok" if spec.verdicts else "-"
        overview.append([spec.source, mark, score([spec])])
        if shown := spec.verdicts if verbose else faults:
            details += [[spec.source], *map(_row, shown)]
    return screen.table(overview) + (screen.table(details) if len(details) > 1 else [])


def _row(verdict: Verdict) -> list[str]:
    expectation = verdict.expectation
    if expectation is None:
        return ["", verdict.outcome, "", "", verdict.reason]
    remarks = [
        f"line {expectation.line}" if expectation.line else "",
        f"with {verdict.settings}" if verdict.settings else "",
        verdict.reason,
        f"source: {expectation.source}" if expectation.source else "",
    ]
    value = "" if verdict.value is None else number(verdict.value, ALL_DIGITS)
    remark = "; ".join(filter(None, remarks))
    return [f"  {expectation.measure}", verdict.outcome, value, expected(expectation), remark]
