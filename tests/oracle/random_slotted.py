"""Seeded slotted FIFO models with classes, whose tails are light enough for `SlottedServers`."""

import numpy as np

from .laws import whole_number_pmf
from .slotted_arrivals import slotted_streams

ARRIVALS = ("marked", "mmbp", "periodic", "bmap", "renewal", "map", "bernoulli")
BOUNDED = ("deterministic", "uniform", "pmf")
SERVICES = (*BOUNDED, "geometric", "phase_type", "mixture")


def random_slotted_model(seed, servers, classes=None):
    """The first stream's type and the first class's service go round with the seed."""
    rng = np.random.default_rng([seed, servers])
    names = list("abc"[: classes or rng.integers(2, 4)])
    kinds = [ARRIVALS[seed % len(ARRIVALS)]]
    if kinds != ["marked"] or rng.random() < 0.5:
        # A second renewal stream would multiply the phases, which are already many.
        others = [kind for kind in ARRIVALS if kind not in ("periodic", "renewal")]
        has_room = servers == 1 and kinds[0] in others
        kinds += list(rng.choice(others, rng.integers(1, 3) if has_room else 1))
    # The chain grows as the longest service to the power of the servers.
    stay = {1: 0.5, 2: 0.2, 3: 0.02}[servers]
    services = [SERVICES[seed % len(SERVICES)], *rng.choice(SERVICES, len(names) - 1)]
    laws = {name: _law(rng, kind, stay) for name, kind in zip(names, services, strict=True)}
    most_load = rng.uniform(0.4, 0.75 if servers == 1 else 0.6)
    for chance in 0.8 * 0.85 ** np.arange(40):
        same = np.random.default_rng([seed, servers, 1])
        streams = [
            _stream(same, kind, names[index % len(names)], names, chance)
            for index, kind in enumerate(kinds)
        ]
        work = _work_by_class(streams, laws)
        if sum(work.values()) <= most_load * servers:
            break
    return {
        "time": "discrete",
        "servers": servers,
        "arrivals": streams if len(streams) > 1 else streams[0],
        "service": {"type": "by_class", "classes": {name: laws[name] for name in work}},
    }


def _work_by_class(streams, laws):
    pmfs = {name: whole_number_pmf(law) for name, law in laws.items()}
    work = {}
    for stream in streams:
        [words] = slotted_streams(stream)
        moves = sum(words.values())
        phase = np.linalg.solve(np.eye(len(moves)) - moves.T + 1, np.ones(len(moves)))
        for word, matrix in words.items():
            for name in word:
                mean = np.arange(len(pmfs[name])) @ pmfs[name]
                work[name] = work.get(name, 0) + (phase @ matrix).sum() * mean
    return work


def _shares(rng, *shape):
    return rng.dirichlet(np.full(shape[-1], 3), shape[:-1])


def _law(rng, kind, stay):
    match kind:
        case "deterministic":
            return {"type": "deterministic", "value": int(rng.integers(1, 5))}
        case "uniform":
            low = int(rng.integers(1, 3))
            return {"type": "uniform", "low": low, "high": low + int(rng.integers(1, 3))}
        case "pmf":
            values = sorted(rng.choice(np.arange(1, 6), 2, replace=False).tolist())
            return {"type": "pmf", "values": values, "probabilities": _shares(rng, 2).tolist()}
        case "geometric":
            return {"type": "geometric", "p": 1 - stay * rng.uniform(0.5, 1)}
        case "phase_type":
            moves = stay * _shares(rng, 2, 3)[:, :2]
            moves[0, 1] += 0.4
            moves[1, 0] *= stay
            initial = _shares(rng, 2).tolist()
            return {"type": "phase_type", "initial": initial, "transitions": moves.tolist()}
    parts = [_law(rng, rng.choice(BOUNDED), stay), _law(rng, "geometric", stay)]
    return {"type": "mixture", "weights": _shares(rng, 2).tolist(), "components": parts}


def _batch(rng):
    match rng.integers(4):
        case 0:
            return {"batch": {"type": "geometric", "p": rng.uniform(0.8, 0.95)}}
        case 1:
            return {"batch": {"type": "pmf", "values": [1, 3], "probabilities": [0.8, 0.2]}}
        case 2:
            return {"batch": {"type": "deterministic", "value": 2}}
    return {}


def _stream(rng, kind, name, names, chance):
    """`chance` scales how often batches come."""
    moves, chances = _shares(rng, 2, 2), chance * rng.uniform(0.1, 1, 2)
    quiet = ((1 - chances)[:, None] * moves).tolist()
    first, second, third = (
        (chances[:, None, None] * _shares(rng, 2, 6).reshape(2, 3, 2)).swapaxes(0, 1).tolist()
    )
    match kind:
        case "marked":
            events = [
                {"matrix": first, "class": names[0], **_batch(rng)},
                {"matrix": second, "classes": rng.choice(names, 3).tolist()},
                {"matrix": third, "classes": names[::-1]},
            ]
            return {"type": "marked", "d0": quiet, "events": events}
        case "bmap":
            batches = {1: first, 2: second, 4: third}
            return {"type": "bmap", "class": name, "d0": quiet, "batches": batches}
        case "bernoulli":
            stream = {"type": "bernoulli", "probability": float(chances[0])}
        case "mmbp":
            stream = {
                "type": "mmbp",
                "transitions": moves.tolist(),
                "probabilities": chances.tolist(),
            }
        case "map":
            stream = {"type": "map", "d0": quiet, "d1": np.sum([first, second, third], 0).tolist()}
        case "periodic":
            gap = {"type": "deterministic", "value": round(1.5 / chance)}
            stream = {"type": "renewal", "interarrival": gap}
        case _:
            gap = {"type": "uniform", "low": 1, "high": round(2.5 / chance)}
            stream = {"type": "renewal", "interarrival": gap}
    return stream | {"class": name} | _batch(rng)
