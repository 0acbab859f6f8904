"""All of the oracle's answers under the dotted paths of a result document."""

from functools import cache

from .absorption import AbsorptionTime
from .expressions import resolve
from .passages import busy_period, passage_time
from .steady import steady_state
from .tagged import customer_times
from .transients import by_departure, by_time

_CUSTOMER_MEASURES = {"waiting_time", "sojourn_time", "virtual_waiting_time", "wait_probability"}


def solve(spec):
    """A function from a path, such as `sojourn_time.quantiles.p99`, to its value.

    Each chain is solved when first needed. Times come from absorbing chains, means included.
    """
    cdf_at = resolve(spec).get("analysis", {}).get("cdf_at")

    @cache
    def run(analysis):
        return analysis(spec)

    def measure(path):
        head, _, rest = path.partition(".")
        if head == "transient":
            head, _, rest = rest.partition(".")
            return lookup(
                run({"by_time": by_time, "by_departure": by_departure}[head]), rest, cdf_at
            )
        if head in ("busy_period", "passage_time"):
            return lookup(run(busy_period if head == "busy_period" else passage_time), rest, cdf_at)
        analysis = customer_times if head in _CUSTOMER_MEASURES else steady_state
        return lookup(run(analysis), path, cdf_at)

    return measure


def lookup(node, path, cdf_at=None):
    """The value at a dotted path, in the oracle's results or the product's."""
    keys = path.split(".")
    for depth, key in enumerate(keys):
        if isinstance(node, AbsorptionTime):
            return _time_measure(node, keys[depth:], cdf_at)
        node = node[key] if isinstance(node, dict) else node[int(key)]
    return node


def _time_measure(time, keys, cdf_at):
    match keys:
        case ["moments", order]:
            return time.moments[int(order)]
        case ["cdf", "values", index]:
            return time.cdf(cdf_at[int(index)])
        case ["pmf", slots]:
            return time.pmf(int(slots) + 1)[-1]
        case ["quantiles", label]:
            return time.quantile(float(label[1:].replace("_", ".")) / 100)
        case ["mean" | "variance" as name]:
            return getattr(time, name)
    raise KeyError(".".join(keys))
