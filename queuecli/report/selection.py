"""What each table report shows of a whole result, and so all that is computed for it."""

from queuecli.report.transient import shown_indices
from queuecli.result.tree import Path
from queuecli.spec import Spec

_COMPARED_IN_FULL = ("in_system", "waiting_time", "sojourn_time", "passage_time")
"""Of the other counts and times, `compare` shows only the means."""

_SPREAD = ("variance", "quantiles", "distribution")


def charted(spec: Spec) -> str:
    return "in_system" if spec.queue.has_clock else "at_departures"


def is_summarized(spec: Spec, path: Path) -> bool:
    """Whether `solve` shows this entry, or something under it."""
    if path[0] == "transient":
        return _is_shown_of_transient(spec, path)
    if path[0] in ("diagnostics", "joint"):
        return True
    # Where there is a clock, `arrivals_per_service` says little that the load does not.
    if path[0] == "errors" or (path[0] == "arrivals_per_service" and spec.queue.has_clock):
        return False
    name = _statistic(path)
    if name in ("pmf", "beyond"):
        return path[0] == charted(spec)
    return bool(spec.analysis.cdf_at) if name == "cdf" else name != "moments"


def is_compared(spec: Spec, path: Path) -> bool:
    """Whether `compare` shows this entry, or something under it."""
    name = _statistic(path)
    if name in ("pmf", "beyond", "cdf") or path[1:] == ("by_time", "virtual_waiting_time"):
        return False
    if name in _SPREAD and path[0] not in _COMPARED_IN_FULL:
        return False
    return is_summarized(spec, path)


def _statistic(path: Path) -> str | int | None:
    """The last name, unless it is a class's, which may be anything."""
    return None if path[:-1] == ("classes",) else path[-1]


def _is_shown_of_transient(spec: Spec, path: Path) -> bool:
    match path[2:]:
        case ("virtual_waiting_time", int(index), *rest):
            assert spec.analysis.transient is not None
            return rest in ([], ["mean"]) and index in shown_indices(spec.analysis.transient.times)
        case _:
            return path[-1] not in ("pmf", "beyond", "distribution")
