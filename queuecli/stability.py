"""What would make an unstable queue stable, in the terms of its spec."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from queuecli.spec import Spec
from queuemodels.queue import ByQueueLength

_GROWS_WITH_MEAN = ("mean", "value", "scale", "minimum")
_FALLS_WITH_MEAN = ("rate", "phase_rate", "p")


def stability_mend(spec: Spec, load: float) -> str:
    """One line for each change that is enough by itself."""
    queue = spec.queue
    if not queue.has_clock:
        changes = [f"a mean of `arrivals.counts` below 1 (now {load:.6g})"]
    else:
        changes = [_fewer_arrivals(spec, load)]
        mean_service = load * queue.servers / queue.arrivals.rate
        if not (queue.slotted and mean_service / load <= 1):
            changes.append(_faster_service(spec, load, mean_service))
        # Work of exactly n servers needs one more, even where rounding left it just under n.
        servers = int(load * queue.servers * (1 + 1e-13)) + 1
        changes.append(f"`servers` of {max(servers, queue.servers + 1)} or more")
        changes.append("a `capacity`, past which customers are lost")
    return "It would be stable with any one of:" + "".join(f"\n  {each}" for each in changes)


def _fewer_arrivals(spec: Spec, load: float) -> str:
    written = spec.document["arrivals"]
    for key in ("rate", "probability"):
        if now := _number(written, key):
            return _below(f"`arrivals.{key}`", now, load)
    unit = "slot" if spec.queue.slotted else "unit time"
    return _below(f"an arrival rate, in customers per {unit},", spec.queue.arrivals.rate, load)


def _faster_service(spec: Spec, load: float, mean_service: float) -> str:
    place, written, subject = "service", spec.document["service"], "a mean service time"
    if isinstance(spec.queue.service, ByQueueLength):
        place, written = "service.otherwise", written["otherwise"]
        subject = "a mean of `service.otherwise`"
    for key in _GROWS_WITH_MEAN:
        if now := _number(written, key):
            return _below(f"`{place}.{key}`", now, load)
    in_words = _below(subject, mean_service, load)
    for key in _FALLS_WITH_MEAN:
        if now := _number(written, key):
            limit = _rounded(now * load, ROUND_CEILING)
            return f"{in_words}, which is `{place}.{key}` above {limit}"
    return in_words


def _number(section: Any, key: str) -> float | None:
    value = section.get(key) if isinstance(section, dict) else None
    return value if isinstance(value, int | float) else None


def _below(subject: str, now: float, load: float) -> str:
    return f"{subject} below {_rounded(now / load, ROUND_FLOOR)} (now {now:.6g})"


def _rounded(limit: float, direction: str) -> str:
    """Six digits, rounded towards the stable side."""
    return f"{float(Context(prec=6, rounding=direction).create_decimal(f'{limit:.13g}')):.6g}"
