"""What one result must satisfy by itself. Each law yields its faults."""

import numpy as np

from queuecli.result.names import quantile_level
from queuecli.result.tree import dotted

from .outcomes import ROUNDING, Figure, beyond_of, mismatch


def broken_laws(spec, outcome):
    laws = (_numbers, _little, _flow, _shares, _classes, _returns)
    laws += (_pmfs, _marginals, _cdfs, _quantiles)
    return [fault for law in laws for fault in law(spec, outcome)]


def _identity(outcome, names, sides):
    """Checks that the two `sides` of the named measures are equal, if the result has them all."""
    paths = [tuple(name.split(".")) for name in names.split()]
    if all(path in outcome.figures for path in paths):
        yield from mismatch(names, *sides(*(outcome.figures[path] for path in paths)))


def _at_most(what, smaller, larger):
    if not Figure.of(smaller).excess_over(larger) <= 1:
        yield f"{what}: {smaller} is above {larger}"


def _product(first, second, third):
    return first * second, third


def _numbers(spec, outcome):
    for path, figure in outcome.figures.items():
        if np.isnan(figure.value).any() or not (figure.error >= 0).all():
            yield f"{dotted(path)} is {figure}"
        if path[-1] != "correlations" and (figure.value < 0).any():
            yield f"{dotted(path)} is negative: {figure}"
        if path[-1] == "moments":
            yield from mismatch(dotted(path), figure[0], outcome.figures[(*path[:-1], "mean")])
            variance = outcome.figures[(*path[:-1], "variance")]
            yield from mismatch(dotted(path), figure[1], variance + figure[0] * figure[0])


def _little(spec, outcome):
    if "patience" in spec:  # those who give up are in the counts, but not in the times
        yield from _little_with_patience(spec, outcome)
        return
    yield from _identity(outcome, "throughput sojourn_time.mean in_system.mean", _product)
    yield from _identity(outcome, "throughput waiting_time.mean in_queue.mean", _product)
    for name in _class_names(outcome) if "capacity" not in spec else ():
        names = "{0}.arrival_rate {0}.sojourn_time.mean {0}.in_system.mean"
        yield from _identity(outcome, names.format(f"classes.{name}"), _product)


def _little_with_patience(spec, outcome):
    """Each who waits gives up at one rate; the waits of those served are a part of the queue."""
    if spec["patience"]["type"] != "exponential":
        return
    yield from _identity(
        outcome,
        "arrival_rate abandonment_probability in_queue.mean",
        lambda offered, share, waiting: (offered * share * spec["patience"]["mean"], waiting),
    )
    paths = [("throughput",), ("waiting_time", "mean"), ("in_queue", "mean")]
    if all(path in outcome.figures for path in paths):
        served, wait, waiting = (outcome.figures[path] for path in paths)
        yield from _at_most("the queue of those who are served", served * wait, waiting)


def _flow(spec, outcome):
    gone = [name for name in ("loss", "abandonment") if (f"{name}_probability",) in outcome.figures]
    yield from _identity(
        outcome,
        " ".join(["arrival_rate throughput", *(f"{name}_probability" for name in gone)]),
        lambda offered, served, *shares: (sum((offered * p for p in shares), served), offered),
    )
    yield from _identity(
        outcome,
        "in_queue.mean utilization in_system.mean",
        lambda waiting, busy, present: (waiting + busy * spec.get("servers", 1), present),
    )


def _shares(spec, outcome):
    shares = [figure for path, figure in outcome.figures.items() if path[0] == "server"]
    if shares:
        yield from mismatch("the server's shares", sum(shares, Figure.of(0)), 1)
    yield from _identity(outcome, "server.busy utilization", lambda *both: both)
    yield from _identity(
        outcome,
        "busy_period.mean idle_period.mean utilization",
        lambda busy, idle, share: ((busy + idle) * share, busy),
    )


def _class_names(outcome):
    return sorted({path[1] for path in outcome.figures if path[0] == "classes"})


def _classes(spec, outcome):
    if spec.get("service", {}).get("type") != "by_class" or not _class_names(outcome):
        return  # otherwise some customers may have no class
    for measure in "arrival_rate", "load", "in_system.mean":
        names = [measure, *(f"classes.{name}.{measure}" for name in _class_names(outcome))]
        yield from _identity(
            outcome, " ".join(names), lambda total, *parts: (total, sum(parts, Figure.of(0)))
        )


def _returns(spec, outcome):
    """Kac's formula: the mean time to return to a count is 1 over the rate of visits."""
    ends = spec["analysis"].get("passage")
    pmf = outcome.figures.get(("at_departures", "pmf"))
    if ends and pmf is not None and ends["from"] == ends["to"] < pmf.value.size:
        yield from _identity(
            outcome,
            "passage_time.mean throughput",
            lambda mean, rate: (mean * rate * pmf[ends["to"]], 1),
        )


def _pmfs(spec, outcome):
    for path, pmf in outcome.figures.items():
        if "pmf" not in path:
            continue
        beyond = beyond_of(outcome, path)
        # Not the sum of every entry's error, which would hide a lost tail.
        total = Figure(pmf.value.sum(), pmf.error.max() + pmf.value.size * np.finfo(float).eps)
        yield from mismatch(f"the sum of {dotted(path)}", total + beyond, 1)
        place = path.index("pmf")
        if (mean := outcome.figures.get((*path[:place], "mean"))) is not None:
            least = (pmf * np.arange(pmf.value.size)).sum() + beyond * pmf.value.size
            yield from _at_most(f"the mean of {dotted(path)}", least, mean[path[place + 1 :]])


def _marginals(spec, outcome):
    if (joint := outcome.figures.get(("joint", "pmf"))) is None:
        return
    for axis, name in enumerate(outcome.plain["joint", "classes"]):
        if (own := outcome.figures.get(("classes", name, "in_system", "pmf"))) is not None:
            summed = joint.sum(tuple(set(range(joint.value.ndim)) - {axis}))
            shared = slice(min(summed.value.size, own.value.size))
            most = summed[shared] + outcome.figures["joint", "beyond"]
            yield from _at_most(f"the joint pmf summed to {name}", summed[shared], own[shared])
            yield from _at_most(f"the pmf of {name}", own[shared], most)


def _cdfs(spec, outcome):
    for path, cdf in outcome.figures.items():
        if "cdf" in path and (np.diff(cdf.value, prepend=0, append=1) < 0).any():
            yield f"{dotted(path)} does not rise from 0 to 1: {cdf}"


def _quantiles(spec, outcome):
    """The cdf is under the level before a quantile, and not under it from there on."""
    for path, quantile in outcome.figures.items():
        if "quantiles" in path:
            level = quantile_level(path[-1])
            for at, cdf in _known_cdfs(outcome, path[:-2]):
                before, after = (quantile.value + sign * quantile.error for sign in (-1, 1))
                before *= 1 - ROUNDING  # a time within rounding of an atom counts as that atom
                yield from _at_most(f"the cdf before {dotted(path)}", cdf[at < before], level)
                yield from _at_most(f"the cdf after {dotted(path)}", level, cdf[at >= after])


def _known_cdfs(outcome, owner):
    if (cdf := outcome.figures.get((*owner, "cdf", "values"))) is not None:
        yield np.asarray(outcome.plain[(*owner, "cdf", "at")]), cdf
    if (pmf := outcome.figures.get((*owner, "pmf"))) is not None:
        yield np.arange(pmf.value.size), Figure(pmf.value.cumsum(), pmf.error.cumsum())
