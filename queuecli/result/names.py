"""The names that a result can hold, to tell a measure that is absent from a slip of the pen."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from queuecli.result.tree import Path

ANY = "*"
"""Stands for an index, a class or a quantile."""

_LIST: dict[str, Any] = {ANY: {}}
_ERROR: dict[str, Any] = {"mean": {}, "distribution": {}, "kind": {}}
_COUNT = {
    "mean": {},
    "variance": {},
    "moments": _LIST,
    "quantiles": _LIST,
    "pmf": _LIST,
    "beyond": {},
    "error": _ERROR,
}
_TIME = _COUNT | {"cdf": {"at": _LIST, "values": _LIST}}
_TRANSIENT = {"mean": _LIST, "pmf": {ANY: _LIST}, "beyond": _LIST, "error": _ERROR}
_NESTED_LISTS: dict[str, Any] = {}
_NESTED_LISTS[ANY] = _NESTED_LISTS

MEASURES: dict[str, Any] = {
    "arrival_rate": {},
    "throughput": {},
    "loss_probability": {},
    "abandonment_probability": {},
    "wait_probability": {},
    "load": {},
    "utilization": {},
    "server": {"busy": {}, "idle": {}, "setup": {}, "standby": {}, "vacation": {}},
    "in_system": _COUNT,
    "in_queue": _COUNT,
    "at_departures": _COUNT,
    "at_arrivals": _COUNT,
    "waiting_time": _TIME,
    "sojourn_time": _TIME,
    "virtual_waiting_time": _TIME,
    "busy_period": _TIME,
    "idle_period": _TIME,
    "arrivals_per_service": {"mean": {}, "variance": {}, "error": _ERROR},
    "passage_time": _TIME,
    "cost": {"total": {}, "holding": {}, "setup": {}, "server": {}, "loss": {}},
    "classes": {
        ANY: {
            "arrival_rate": {},
            "load": {},
            "in_system": _COUNT,
            "waiting_time": _TIME,
            "sojourn_time": _TIME,
        }
    },
    "joint": {
        "classes": _LIST,
        "pmf": _NESTED_LISTS,
        "beyond": {},
        "correlations": {ANY: _LIST},
        "error": _ERROR,
    },
    "transient": {
        "by_time": _TRANSIENT | {"times": _LIST, "virtual_waiting_time": {ANY: _TIME}},
        "by_departure": _TRANSIENT,
    },
}

OTHER_NAMES = {
    "l": "in_system.mean",
    "lq": "in_queue.mean",
    "w": "sojourn_time.mean",
    "wq": "waiting_time.mean",
    "rho": "load",
    "p0": "in_system.pmf.0",
    "queue_length": "in_queue",
    "response_time": "sojourn_time",
    "latency": "sojourn_time",
    "service_level": "waiting_time.cdf",
    "blocking_probability": "loss_probability",
    "occupancy": "utilization",
}
"""What textbooks and trades call the measures, in lower case. These are only ever suggested."""

_QUANTILE = re.compile(r"p([0-9]{1,2}(?:_[0-9]{1,12})?)")


def quantile_level(name: str) -> float | None:
    """0.999 for `p99_9`; None where the name is not a quantile's."""
    match = _QUANTILE.fullmatch(name)
    return (float(match[1].replace("_", ".") + "e-2") or None) if match else None


def as_index(name: str) -> int | None:
    return int(name) if re.fullmatch(r"[0-9]{1,18}", name) else None


def names_under(path: Path) -> list[str] | None:
    """The names that may follow a path, or None where the path is no measure."""
    node, parent = MEASURES, ""
    for name in map(str, path):
        if name in node and name != ANY:
            node = node[name]
        elif ANY in node and _fills_blank(parent, name):
            node = node[ANY]
        else:
            return None
        parent = name
    return [name for name in node if name != ANY]


def _fills_blank(parent: str, name: str) -> bool:
    if parent == "quantiles":
        return quantile_level(name) is not None
    return parent == "classes" or as_index(name) is not None


def closest(name: str, candidates: Iterable[str]) -> str | None:
    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    folded = name.casefold()
    begun = [each for each in by_folded if len(folded) > 2 and each.startswith(folded)]
    matches = begun or get_close_matches(folded, by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None
