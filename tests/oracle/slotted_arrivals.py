"""Slotted streams as a matrix for each sequence of classes, and what they do to the servers."""

import math
from collections import defaultdict

import numpy as np

from .arrivals import _quiet_and_arriving
from .marked import _events, _words


def slotted_streams(arrivals):
    """For each stream, {classes in order: matrix}, where () is a slot without arrivals.

    The matrices act on the phases of all streams, so a slot is one stream after the other.
    """
    streams = [_own(each) for each in (arrivals if isinstance(arrivals, list) else [arrivals])]
    sizes = [len(stream[()]) for stream in streams]
    widened = []
    for index, stream in enumerate(streams):
        before, after = np.eye(math.prod(sizes[:index])), np.eye(math.prod(sizes[index + 1 :]))
        widened.append({word: np.kron(before, np.kron(m, after)) for word, m in stream.items()})
    return widened


def _own(stream):
    if stream["type"] in ("bmap", "marked"):
        quiet, events = _events(stream)
    else:
        quiet, arriving = _quiet_and_arriving(stream, slotted=True)
        events = _words(stream, arriving, stream.get("class"))
    matrices = defaultdict(float)
    for word, matrix in [((), quiet), *events]:
        matrices[word] += np.array(matrix, float)
    return dict(matrices)


def after_each_prefix(stream, mass, joins):
    """`mass[state, phase]` once the first customers of a batch have joined, by their classes."""
    joined = {(): mass}
    for word in stream:
        for length in range(1, len(word) + 1):
            if word[:length] not in joined:
                joined[word[:length]] = joins[word[length - 1]] @ joined[word[: length - 1]]
    return joined


def after_batch(stream, joined):
    return sum(joined[word] @ matrix for word, matrix in stream.items())


def count_among(word, names):
    return sum(name in names for name in word)


def counted(mass, streams, names):
    """`mass[count, ..., phase]` after these streams' slot, which adds its arrivals of `names`."""
    for stream in streams:
        longer = np.zeros((len(mass) + max(map(len, stream)), *mass.shape[1:]))
        for word, matrix in stream.items():
            added = count_among(word, names)
            longer[added : added + len(mass)] += mass @ matrix
        mass = longer
    return mass
