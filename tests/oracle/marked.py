"""Arrivals in continuous time as D0, and a matrix for each sequence of classes that can arrive."""

from collections import defaultdict

import numpy as np

from .arrivals import _quiet_and_arriving, batch_pmf


def marked_matrices(arrivals):
    streams = arrivals if isinstance(arrivals, list) else [arrivals]
    quiet, batches = np.zeros((1, 1)), {}
    for stream in streams:
        own_quiet, events = _events(stream)
        earlier, own = np.eye(len(quiet)), np.eye(len(own_quiet))
        quiet = np.kron(quiet, own) + np.kron(earlier, own_quiet)
        batches = defaultdict(float, {word: np.kron(each, own) for word, each in batches.items()})
        for word, matrix in events:
            batches[word] += np.kron(earlier, matrix)
    return quiet, dict(batches)


def _events(stream):
    name = stream.get("class")
    if stream["type"] == "bmap":
        return stream["d0"], [((name,) * int(k), each) for k, each in stream["batches"].items()]
    if stream["type"] == "marked":
        return stream["d0"], [
            pair for event in stream["events"] for pair in _words(event, event["matrix"], name)
        ]
    quiet, arriving = _quiet_and_arriving(stream, slotted=False)
    return quiet, _words(stream, arriving, name)


def _words(owner, matrix, default_class):
    if "classes" in owner:
        return [(tuple(owner["classes"]), matrix)]
    name = owner.get("class", default_class)
    sizes = enumerate(batch_pmf(owner))
    return [((name,) * size, chance * np.array(matrix)) for size, chance in sizes if chance]
