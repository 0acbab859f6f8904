"""Any arrival process as an array D, where D[k] moves the phase and brings k customers."""

import numpy as np

from .errors import Unsupported
from .laws import phase_type, whole_number_pmf
from .linear import stationary


def batch_matrices(arrivals, slotted):
    streams = arrivals if isinstance(arrivals, list) else [arrivals]
    total = _stream(streams[0], slotted)
    for stream in streams[1:]:
        total = (_coincide if slotted else _interleave)(total, _stream(stream, slotted))
    return total


def stationary_phase(matrices):
    return stationary(matrices.sum(axis=0))


def customer_rate(matrices):
    by_size = matrices.sum(axis=2) @ stationary_phase(matrices)
    return float(np.arange(len(matrices)) @ by_size)


def _stream(stream, slotted):
    if stream["type"] == "bmap":
        events = [(matrix, _exactly(int(size))) for size, matrix in stream["batches"].items()]
        return _assemble(stream["d0"], events)
    if stream["type"] == "marked":
        events = [
            (e["matrix"], _exactly(len(e["classes"])) if "classes" in e else batch_pmf(e))
            for e in stream["events"]
        ]
        return _assemble(stream["d0"], events)
    quiet, arriving = _quiet_and_arriving(stream, slotted)
    return _assemble(quiet, [(arriving, batch_pmf(stream))])


def _quiet_and_arriving(stream, slotted):
    match stream["type"]:
        case "poisson":
            return [[-stream["rate"]]], [[stream["rate"]]]
        case "bernoulli":
            return [[1 - stream["probability"]]], [[stream["probability"]]]
        case "renewal":
            gap = phase_type(stream["interarrival"], slotted)
            return gap.moves, np.outer(gap.exits, gap.initial)
        case "mmpp":
            rates = np.diag(stream["rates"])
            return stream["generator"] - rates, rates
        case "mmbp":
            chance = np.array(stream["probabilities"])[:, None]
            return (1 - chance) * stream["transitions"], chance * stream["transitions"]
        case "map":
            return stream["d0"], stream["d1"]
    raise Unsupported(f"{stream['type']} arrivals have no clock")


def batch_pmf(owner):
    return whole_number_pmf(owner["batch"]) if "batch" in owner else _exactly(1)


def _exactly(size):
    return np.eye(size + 1)[size]


def _assemble(quiet, events):
    matrices = np.zeros((max(len(pmf) for _, pmf in events), len(quiet), len(quiet)))
    matrices[0] = quiet
    for matrix, pmf in events:
        matrices[: len(pmf)] += np.multiply.outer(pmf, matrix)
    return matrices


def _interleave(first, second):
    a, b = first.shape[1], second.shape[1]
    total = np.zeros((max(len(first), len(second)), a * b, a * b))
    total[: len(first)] += np.kron(first, np.eye(b))
    total[: len(second)] += np.kron(np.eye(a), second)
    return total


def _coincide(first, second):
    phases = first.shape[1] * second.shape[1]
    total = np.zeros((len(first) + len(second) - 1, phases, phases))
    for size, matrix in enumerate(first):
        total[size : size + len(second)] += np.kron(matrix, second)
    return total
