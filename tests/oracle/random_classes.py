"""Seeded specs of one FIFO server in continuous time, with classes and phase-type service."""

import numpy as np

from .laws import phase_type
from .linear import stationary
from .marked import marked_matrices


def random_multiclass_model(seed, classes=None):
    rng = np.random.default_rng(seed)
    names = list("abc"[: classes or 2 + seed % 2])
    arrivals = _marked(rng, names) if seed % 4 < 2 else _streams(rng, names)
    quiet, batches = marked_matrices(arrivals)
    shares = stationary(quiet + sum(batches.values()))
    means = {name: rng.uniform(0.2, 2) for name in names}
    work = sum(
        shares @ matrix.sum(axis=1) * sum(map(means.get, word)) for word, matrix in batches.items()
    )
    scale = rng.uniform(0.2, 0.8) / work
    laws = {name: _service(rng, float(scale * mean)) for name, mean in means.items()}
    service = {"type": "by_class", "classes": laws} if len(names) > 1 else laws["a"]
    return {"arrivals": arrivals, "service": service}


def _rates(rng, phases):
    """Some are 0, but every phase can bring an arrival."""
    kept = np.maximum(rng.random((phases, phases)) < 0.5, rng.permutation(np.eye(phases)))
    return (kept * rng.uniform(0.05, 1, (phases, phases))).tolist()


def _quiet(rng, matrices):
    leaving = np.sum(matrices, axis=(0, 2))
    moves = rng.uniform(0.05, 0.5, (len(leaving),) * 2) * (1 - np.eye(len(leaving)))
    return (moves - np.diag(moves.sum(axis=1) + leaving)).tolist()


def _batch(rng):
    choices = [
        {"type": "deterministic", "value": int(rng.integers(1, 4))},
        {"type": "pmf", "values": [1, 3], "probabilities": [0.75, 0.25]},
        {"type": "uniform", "low": 1, "high": 3},
        {"type": "geometric", "p": 0.97},
    ]
    return choices[rng.integers(len(choices))]


def _marked(rng, names):
    """Batches whose size depends on the phase, and batches that mix the classes."""
    phases = int(rng.integers(2, 4))
    events = [{"class": name, "batch": _batch(rng)} for name in names]
    events += [{"class": names[0]}]
    events += [{"classes": rng.choice(names, length).tolist()} for length in (2, 4)]
    events = [event | {"matrix": _rates(rng, phases)} for event in events]
    quiet = _quiet(rng, [event["matrix"] for event in events])
    return {"type": "marked", "d0": quiet, "events": events}


def _streams(rng, names):
    single, triple = _rates(rng, 2), _rates(rng, 2)
    erlang = {"type": "erlang", "phases": 2, "mean": rng.uniform(0.5, 2)}
    bursts = {"generator": _quiet(rng, np.zeros((1, 2, 2))), "rates": [0, rng.uniform(1, 3)]}
    with_phases = [
        {"type": "bmap", "d0": _quiet(rng, [single, triple]), "batches": {1: single, 3: triple}},
        {"type": "renewal", "interarrival": erlang},
        {"type": "mmpp", **bursts, "batch": _batch(rng)},
    ]
    streams = [with_phases[index] for index in rng.permutation(3)[:2]]
    streams.append({"type": "poisson", "rate": rng.uniform(0.01, 1), "batch": _batch(rng)})
    return [stream | {"class": names[at % len(names)]} for at, stream in enumerate(streams)]


def _service(rng, mean):
    cycle = {"type": "phase_type", "initial": [0.3, 0.7], "generator": [[-2, 1], [0.5, -1]]}
    speed = phase_type(cycle, slotted=False).mean / mean
    choices = [
        {"type": "exponential", "mean": mean},
        {"type": "erlang", "phases": int(rng.integers(2, 4)), "mean": mean},
        {"type": "hyperexponential", "probabilities": [0.8, 0.2], "means": [mean / 2, 3 * mean]},
        cycle | {"generator": (speed * np.array(cycle["generator"])).tolist()},
    ]
    return choices[rng.integers(len(choices))]
