"""Holds a result to the product's promise: right to within the error stated beside it."""

import math
from functools import reduce

import numpy as np


def stated(document, path):
    """A measure's value and its stated error, from a JSON document."""
    *parents, leaf = path.split(".")
    branch = reduce(dict.get, parents, document)
    if leaf == "mean" and "error" in branch:
        return branch[leaf], branch["error"]["mean"]
    return branch[leaf], reduce(dict.get, [*parents, leaf], document["errors"])


def assert_true_to(result, path, exact, tolerance=1e-9):
    """The true error is within the stated one, and that is within the tolerance."""
    value, error = stated(result.to_dict(), path)
    exact = float(exact)
    assert abs(value - exact) <= error + 2 * math.ulp(exact), (path, value, exact, error)
    assert error <= tolerance * max(abs(exact), 1e-3), (path, error)


def assert_pmf(count, exact, tolerance=1e-9):
    """`exact` may stop before the pmf does, or after it."""
    exact = np.array(exact, dtype=float)
    shared = min(len(exact), len(count.pmf))
    assert abs(count.pmf[:shared] - exact[:shared]).max() <= count.error.distribution <= tolerance
    assert exact[shared:].sum() <= count.beyond + count.error.distribution


def assert_cdf(time, exact, tolerance=1e-9):
    missed = abs(time.cdf["values"] - np.array(exact, dtype=float)).max()
    assert missed <= time.error.distribution <= tolerance, (missed, time.error.distribution)
