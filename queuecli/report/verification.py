"""The output of `simulate --verify`: exact and simulated values side by side."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from queuecli.digits import interval, number
from queuecli.report.data import Row
from queuecli.result.document import plain
from queuecli.result.solution import HEADING
from queuecli.result.tree import dotted
from queuecli.result.verification import OUTCOMES, Pair, Verification
from queuemodels.results import Estimate

if TYPE_CHECKING:
    from rich.text import Text

    from queuecli.report.screen import Screen

_COLUMNS = (
    *("measure", "at", "exact", "exact_error", "simulated", "half_width", "allowed"),
    *("outcome", "reason", "customers", "seed"),
)
_MARKS = {"agrees": "ok", "disagrees": "FAIL", "untested": "-"}


def verification_document(verification: Verification) -> dict[str, Any]:
    return {
        **{name: verification.exact.root[name] for name in HEADING},
        "customers": verification.run.customers,
        "seed": verification.run.seed,
        **{outcome: verification.count(outcome) for outcome in OUTCOMES},
        "comparisons": [
            {key: plain(each) for key, each in _entry(pair).items() if each is not None}
            for pair in verification.pairs
        ],
        "notes": [*verification.notes, *verification.warnings],
    }


def verification_rows(verification: Verification) -> Iterator[Row]:
    yield _COLUMNS
    yield from (list(_entry(pair).values()) for pair in verification.pairs)


def _entry(pair: Pair) -> dict[str, Any]:
    exact, simulated = pair.exact, pair.simulated
    numbers = map(float, (exact.value, exact.error, simulated.value, simulated.error, pair.allowed))
    verdict = (pair.outcome, pair.doubt, pair.run.customers, pair.run.seed)
    return dict(zip(_COLUMNS, (dotted(pair.path), pair.probe.at, *numbers, *verdict), strict=True))


def verification_report(verification: Verification, screen: Screen) -> list[Text]:
    # Imported here, to keep rich out of JSON and CSV runs.
    from queuecli.report.screen import spaced
    from queuecli.report.summary import run_phrase

    root = verification.exact.root
    heading = [
        screen.line(f"{root['name']}: {root['model']}", "bold"),
        screen.line(f"solved by {root['solver']}, simulated {run_phrase(verification.run)}"),
    ]
    rows = [["", "exact", "simulated", "allowed", ""]]
    rows += (_row(pair, verification) for pair in verification.pairs)
    foot = [
        line for label, text in _footnotes(verification) for line in screen.paragraph(label, text)
    ]
    return spaced([heading, screen.table(rows), foot, [screen.line(_score(verification), "bold")]])


def _row(pair: Pair, verification: Verification) -> list[str]:
    name, at = dotted(pair.path), pair.probe.at
    if at is not None:
        name = f"{dotted(pair.path[:-2])} at {number(Estimate(at, 0.0))}"
    mark = _MARKS[pair.outcome] + "*" * (pair.run != verification.run)
    allowed = "" if pair.doubt else _allowed(pair)
    return [name, number(pair.exact), interval(pair.simulated), allowed, mark]


def _allowed(pair: Pair) -> str:
    """Two digits, so that a near miss does not look like a hit."""
    return number(Estimate(pair.allowed, 0.0), 2)


def _footnotes(verification: Verification) -> Iterator[tuple[str, str]]:
    from queuecli.report.summary import run_phrase

    widened = f"the 99% half-width times {verification.widening:.2g}"
    yield "allowed", f"{widened}, for the number of comparisons, plus the exact value's error"
    for run in {pair.run for pair in verification.pairs} - {verification.run}:
        yield "*", f"missed at first, and simulated again {run_phrase(run)}"
    for doubt in dict.fromkeys(pair.doubt for pair in verification.pairs if pair.doubt):
        yield "-", f"untested: {doubt}"
    yield from (("note", note) for note in verification.notes)


def _score(verification: Verification) -> str:
    agreeing, missing, untested = map(verification.count, OUTCOMES)
    aside = f"; {untested:,} more untested" if untested else ""
    if missing:
        return f"NOT VERIFIED: {missing:,} of {agreeing + missing:,} values disagree{aside}"
    if verification.is_undecided:
        return f"UNDECIDED: {agreeing:,} values agree{aside}"
    return f"verified: {agreeing:,} of {agreeing:,} values agree{aside}"
