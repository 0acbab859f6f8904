"""The busy period, and the time from a departure that leaves one count to one that leaves another.

Both are first passages of the chain at departures. The same equations give the transform, at
complex points, and the moments, as Taylor series.
"""

from collections.abc import Callable
from functools import partial, reduce
from operator import getitem
from typing import Any

from queuemodels.errors import LimitError, UnavailableError
from queuemodels.numerics.levels import MAX_LEVELS
from queuemodels.queue import Analysis, Passage
from queuemodels.results import Branch, moment_entries, quantile_name
from queuemodels.solvers.embedded.balance import Balance
from queuemodels.solvers.embedded.passages.algebra import TooSlowError
from queuemodels.solvers.embedded.passages.ends import asked_route
from queuemodels.solvers.embedded.passages.passage import ASKED_SECONDS, PassageTime
from queuemodels.solvers.embedded.passages.route import Route
from queuemodels.solvers.embedded.periods import mean_busy_period


def busy_period(balance: Balance, analysis: Analysis) -> Branch:
    mean, emptied = mean_busy_period(balance), balance.chain.emptied
    route = Route(balance.cycle, emptied / (emptied.sum() or 1.0), 0, 0, is_busy_period=True)
    return _branch(PassageTime(route, balance, analysis, mean))


def passage_time(balance: Balance, analysis: Analysis, passage: Passage) -> Branch:
    # On the way up every level is a step of its own; on the way down most are alike.
    if passage.start <= passage.end > MAX_LEVELS:
        raise UnavailableError(f"a passage up to {passage.end:,} is past the limit, {MAX_LEVELS:,}")
    try:
        time = PassageTime(asked_route(balance, passage), balance, analysis)
        time.mean()
    except LimitError as limit:
        raise UnavailableError(str(limit)) from None
    return _branch(time)


def _branch(time: PassageTime) -> Branch:
    """Past a limit on the work, an entry is absent and the others stay."""
    hint = f"; setting `analysis.cdf_at` asks for it, and allows {ASKED_SECONDS:g} s"

    def once(compute: Callable[[], Any]) -> Callable[[], Any]:
        def within_limits() -> Any:
            try:
                return compute()
            except LimitError as limit:
                may_ask = isinstance(limit, TooSlowError) and not time.is_asked
                raise UnavailableError(f"{limit}{hint if may_ask else ''}") from None

        return partial(getitem, Branch({"entry": within_limits}), "entry")

    distribution = once(lambda: time.distribution)

    def part(*path: str) -> Callable[[], Any]:
        return once(lambda: reduce(getitem, path, distribution()))

    def parts(name: str, keys: list[str]) -> Branch:
        distribution()
        return Branch({key: part(name, key) for key in keys})

    levels = [quantile_name(level) for level in time.analysis.quantiles]
    slotted = {name: part(name) for name in ("pmf", "beyond") if time.balance.queue.slotted}
    mean = time.mean()
    error = {"mean": mean.error, "distribution": part("error", "distribution"), "kind": "estimate"}
    return Branch(
        moment_entries(once(time.moments))
        | {"mean": mean, "quantiles": partial(parts, "quantiles", levels)}
        | slotted
        | {"cdf": partial(parts, "cdf", ["at", "values"]), "error": Branch(error)}
    )
