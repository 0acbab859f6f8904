"""Holds a steady-state result document against the oracle's, within the errors that both state."""

import numpy as np

from .document import lookup
from .steady import ERROR

COUNTS = ("in_system", "in_queue", "at_departures", "at_arrivals")
# The default `analysis.tolerance`. A stated error above it would make the comparison toothless.
TOLERANCE = 1e-9
# The contract states no error for variances and higher moments.
HIGHER_MOMENT_ERROR = 1e-7


def disagreements(document, expected):
    """One line for each measure of `expected` that `document` lacks or gets wrong."""
    found = []
    for path, value in _scalars(expected):
        try:
            found += _check_scalar(document, path, value)
        except KeyError as missing:
            found.append(f"{path}: no {missing} in the result")
    for name in COUNTS:
        if name in expected and name in document:
            found += _check_distribution(name, document[name], expected[name]["pmf"])
    return found


def _scalars(node, path=""):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if key != "pmf":
                yield from _scalars(child, f"{path}.{key}" if path else key)
    else:
        yield path, node


def _check_scalar(document, path, expected):
    value = lookup(document, path)
    if value is None or expected is None:
        if value is not expected:
            yield f"{path}: {value}, but the oracle has {expected}"
        return
    scale = max(1, abs(expected))
    if path.endswith(("variance", "moments.1", "moments.2")):
        allowed = HIGHER_MOMENT_ERROR * scale
    else:
        allowed = _stated_error(document, path)
        if not allowed <= TOLERANCE * scale:
            yield f"{path}: the stated error {allowed:.1e} of {value!r} misses the tolerance"
    if not abs(value - expected) <= allowed + ERROR * scale:
        yield f"{path}: {value!r} ± {allowed:.1e}, but the oracle has {expected!r}"


def _stated_error(document, path):
    measure = document[path.partition(".")[0]]
    if isinstance(measure, dict) and "error" in measure:
        return measure["error"]["mean"]
    return lookup(document, f"errors.{path}")


def _check_distribution(name, count, exact):
    stated, length = count["error"]["distribution"], len(count["pmf"])
    allowed = stated + ERROR
    exact = np.pad(exact, (0, max(0, length - len(exact))))
    if not stated <= TOLERANCE:
        yield f"{name}.pmf: the stated error {stated:.1e} misses the tolerance"
    gaps = np.abs(count["pmf"] - exact[:length])
    if not gaps.max() <= allowed:
        yield f"{name}.pmf.{gaps.argmax()}: off by {gaps.max():.1e}, stated {stated:.1e}"
    beyond = exact[length:].sum()
    if not abs(count["beyond"] - beyond) <= allowed or not count["beyond"] <= TOLERANCE:
        yield f"{name}.beyond: {count['beyond']!r} ± {stated:.1e}, but the oracle has {beyond}"
    for label, value in count["quantiles"].items():
        level = float(label[1:].replace("_", ".")) / 100
        # Where the cdf touches the level, rounding may pick either side.
        low, high = np.searchsorted(exact.cumsum(), [level - allowed, level + allowed])
        if not low <= value <= high:
            yield f"{name}.quantiles.{label}: {value}, but the oracle has {low}"
