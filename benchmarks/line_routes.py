"""How LINE solves each workload. Every route returns its answers under queuecli's paths."""

from importlib import import_module

import numpy as np
from scipy.linalg import block_diag

LEVELS = 2500
COUNTS = 201


def prepare() -> None:
    """LINE is imported only here and in the routes, to keep it out of queuecli's processes."""
    import_module("line_solver.lib.thirdparty.butools.queues")


def _erlang(law: dict) -> tuple[np.ndarray, np.ndarray]:
    phases = law["phases"]
    rate = phases / law["mean"]
    return np.eye(1, phases), rate * (np.eye(phases, k=1) - np.eye(phases))


def _marked(document: dict) -> tuple[list[str], list[np.ndarray], list[dict]]:
    events = document["arrivals"]["events"]
    names = [event["class"] for event in events]
    matrices = [document["arrivals"]["d0"], *(event["matrix"] for event in events)]
    return names, list(map(np.array, matrices)), [document["service"]["classes"][n] for n in names]


def phase_type_classes(document: dict, *, whole: bool) -> dict:
    """BuTools' MMAP[K]/PH[K]/1: the moments and, if `whole`, the distributions."""
    from line_solver.lib.thirdparty.butools.queues import MMAPPH1FCFS

    names, matrices, laws = _marked(document)
    initials, generators = zip(*(map(np.matrix, _erlang(law)) for law in laws), strict=True)
    asked = {"in_system.moments": ("ncMoms", 3), "sojourn_time.moments": ("stMoms", 3)}
    if whole:
        asked["in_system.pmf"] = "ncDistr", COUNTS
        asked["sojourn_time.cdf.values"] = "stDistr", document["analysis"]["cdf_at"]
    options = [word for pair in asked.values() for word in pair]
    found = MMAPPH1FCFS(list(map(np.matrix, matrices)), initials, generators, *options)
    paths = [f"classes.{name}.{measure}" for name in names for measure in asked]
    return dict(zip(paths, found, strict=True))


def general_classes(document: dict) -> dict:
    from line_solver import Det
    from line_solver.api.qsys.mmapgk1 import qsys_mmapgk1

    names, (quiet, *events), laws = _marked(document)
    times = [Det(law["value"]) for law in laws]
    found = qsys_mmapgk1([quiet, sum(events), *events], times, document["analysis"]["cdf_at"])
    return {
        f"classes.{name}.waiting_time.{measure}": values[index]
        for index, name in enumerate(names)
        for measure, values in (("moments", found.waitMoments), ("cdf.values", found.waitCDF))
    }


def batches(document: dict) -> dict:
    """The uniformized chain of count, arrival phase and service phase."""
    from line_solver.lib.thirdparty.butools.mam import MG1StationaryDistr
    from line_solver.lib.thirdparty.smc import mg1_fi

    arrivals, (initial, service) = document["arrivals"], _erlang(document["service"])
    rates, largest = np.diag(arrivals["rates"]), arrivals["batch"]["high"]
    same_arrival, same_service = np.eye(len(rates)), np.eye(len(service))
    quiet = np.kron(arrivals["generator"] - rates, same_service)
    local = quiet + np.kron(same_arrival, service)
    tick, stay = -local.diagonal().min(), np.eye(len(local))
    down = np.kron(same_arrival, -service.sum(axis=1, keepdims=True) @ initial) / tick
    up = [np.kron(rates, same_service) / largest / tick] * largest
    blocks, bottom = [down, stay + local / tick, *up], [stay + quiet / tick, *up]
    passage = mg1_fi(np.hstack(blocks), mode="ShiftU-Based")
    states = MG1StationaryDistr(
        list(map(np.matrix, blocks)), list(map(np.matrix, bottom)), np.matrix(passage), LEVELS
    )
    pmf = np.asarray(states).reshape(-1, len(local)).sum(axis=1)
    return {"in_system.pmf": pmf, "in_system.mean": pmf @ np.arange(len(pmf))}


def capacity(document: dict) -> dict:
    from line_solver.api.qsys.mapg1k import qsys_mapg1k

    arrivals, law = document["arrivals"], document["service"]
    if arrivals["type"] == "poisson":
        arrivals = {"d0": [[-arrivals["rate"]]], "d1": [[arrivals["rate"]]]}
    if law["type"] == "gamma":
        law = {"type": "gamma", "alpha": law["shape"], "theta": law["scale"]}
    else:
        law = {"type": "det", "d": float(law["value"])}
    found = qsys_mapg1k(arrivals["d0"], arrivals["d1"], law, document["capacity"])
    return {
        "loss_probability": found["lossProbability"],
        "in_system.mean": found["meanQueueLength"],
    }


def slotted_classes(document: dict) -> dict:
    """Only G and R of Van Houdt and Blondia's chain, so there is no answer to compare.

    The level is the age of the customer in service. After a service, extra phases take it down a
    slot at a time, to the next arrival.
    """
    from line_solver.lib.thirdparty.butools.mam import QBDFundamentalMatrices

    _, (quiet, *events), laws = _marked(document)
    moves, same = block_diag(*(law["transitions"] for law in laws)), np.eye(len(quiet))
    ends = np.kron(1 - moves.sum(axis=1, keepdims=True), same)
    starts = np.hstack([np.kron(law["initial"], d) for law, d in zip(laws, events, strict=True)])
    serving = np.kron(moves, same)
    blocks = (
        block_diag(quiet, 0 * serving),
        np.block([[0 * quiet, starts], [ends, 0 * serving]]),
        block_diag(0 * quiet, serving),
    )
    passage, _ = QBDFundamentalMatrices(*map(np.matrix, blocks), "GR")
    assert abs(passage.sum(axis=1) - 1).max() < 1e-8
    return {}
