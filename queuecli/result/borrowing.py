"""One backend's measures, with some of them taken from another as they are asked for."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from queuecli.result.tree import dotted, is_named
from queuemodels.errors import UnavailableError, UnsolvableError
from queuemodels.results import Branch

Names = tuple[str, ...]


class Lender:
    """A backend that runs at most once, when the first of its measures is read."""

    def __init__(self, name: str, solve: Callable[[], Branch]) -> None:
        self.name = name
        self._solve = solve
        self.lent: list[Names] = []
        self.refusals: list[str] = []

    @cached_property
    def _outcome(self) -> Branch | UnsolvableError:
        try:
            return self._solve()
        except UnsolvableError as refusal:
            return refusal

    def entry(self, path: Names) -> Any:
        if isinstance(self._outcome, UnsolvableError):
            raise self._outcome
        entry = self._outcome
        for name in path:
            if name not in entry:
                raise UnavailableError(f"it has no `{name}` for this model")
            entry = entry[name]
        return entry

    def refusal(self, cause: Exception) -> str:
        return f"the `{self.name}` solver could not add to the result: {cause}"


def with_loan(own: Branch, lender: Lender, measures: Sequence[str]) -> Branch:
    entries = _deferred(own) | {name: partial(_borrowed, own, lender, (name,)) for name in measures}
    if "classes" in own:
        entries["classes"] = lambda: _classes(own["classes"], lender, measures)
    return Branch(entries | {"diagnostics": lambda: _Diagnostics(own["diagnostics"], lender)})


def _deferred(branch: Branch) -> dict[str, Any]:
    return {name: partial(branch.__getitem__, name) for name in branch}


def _classes(own: Branch, lender: Lender, measures: Sequence[str]) -> Branch:
    def one_class(name: str) -> Branch:
        borrowed = {
            measure: partial(_borrowed, own[name], lender, ("classes", name, measure))
            for measure in measures
            if measure in own[name]
        }
        return Branch(_deferred(own[name]) | borrowed)

    return Branch({name: partial(one_class, name) for name in own})


def _borrowed(own: Branch, lender: Lender, path: Names) -> Any:
    """The lender's entry, or else the one that `own`, its parent branch, has."""
    try:
        entry = lender.entry(path)
        # The mean settles whose entry this is, so that `error` never describes the other's numbers.
        if isinstance(entry, Branch) and "mean" in entry:
            entry["mean"]
    except (UnsolvableError, UnavailableError) as cause:
        refusal = lender.refusal(cause)
        lender.refusals.append(refusal)
        if path[-1] not in own:
            raise UnavailableError(refusal) from None
        return _read(own, path[-1], UnavailableError, lambda _: refusal)
    lender.lent.append(path)
    return _guarded(entry, UnsolvableError, lender.refusal)


def _guarded(entry: Any, failure: type[Exception], reason: Callable[[Exception], str]) -> Any:
    """The entry, in which whatever ends in `failure` is absent for that reason."""
    if isinstance(entry, list):
        return [_guarded(each, failure, reason) for each in entry]
    if not isinstance(entry, Branch):
        return entry
    guarded = Branch({name: partial(_read, entry, name, failure, reason) for name in entry})
    # An error figure that costs nothing must still be known to cost nothing.
    for name in filter(entry.is_computed, entry):
        try:
            guarded[name]
        except UnavailableError:
            continue
    return guarded


def _read(
    branch: Branch, name: str, failure: type[Exception], reason: Callable[[Exception], str]
) -> Any:
    try:
        return _guarded(branch[name], failure, reason)
    except failure as cause:
        raise UnavailableError(reason(cause)) from None


class _Diagnostics(Branch):
    """The borrower's, with the lender's added under its name. Never kept, as loans may follow."""

    def __init__(self, own: Branch, lender: Lender) -> None:
        super().__init__(dict.fromkeys(sorted([*own, "borrowed"], key="notes".__eq__)))
        self._own, self._lender = own, lender

    def __getitem__(self, name: str) -> Any:
        lender = self._lender
        ours = _entry_or_empty(self._own, name)
        if name == "borrowed":
            return dict(ours) | dict.fromkeys(map(dotted, lender.lent), lender.name)
        theirs = _entry_or_empty(lender.entry(("diagnostics",)), name) if lender.lent else {}
        if name == "notes":
            return list(dict.fromkeys([*ours, *theirs, *lender.refusals]))
        if not is_named(ours):
            return ours
        added = {f"{lender.name}.{key}": theirs[key] for key in theirs}
        return {key: ours[key] for key in ours} | added


def _entry_or_empty(branch: Branch, name: str) -> Any:
    return branch[name] if name in branch else {}  # noqa: SIM401 (a Branch has no `get`)
