"""The model with no clock: the chain of (count, next type) from one departure to the next."""

import numpy as np
from scipy import sparse

from .arrivals import batch_pmf
from .counts import summarize, with_negligible_cut
from .errors import NoSteadyState
from .expressions import resolve
from .laws import whole_number_pmf
from .linear import stationary, stationary_below


def per_service_steady_state(spec):
    arrivals = resolve(spec)["arrivals"]
    kernel, batch = _kernel(arrivals), batch_pmf(arrivals)
    offered = summarize(kernel.sum(axis=2) @ stationary(kernel.sum(axis=0)))
    if offered["mean"] > 1 - 1e-12:
        raise NoSteadyState(f"the load is {offered['mean']}")

    def solve(top):
        counts = np.repeat(np.arange(top + 1), kernel.shape[1])
        pmf = np.bincount(counts, stationary_below(top, _step(kernel, batch, top), counts))
        return pmf, pmf

    return {
        "load": offered["mean"],
        "arrivals_per_service": {key: offered[key] for key in ("mean", "variance")},
        "at_departures": summarize(with_negligible_cut(solve, len(kernel) + len(batch))),
    }


def per_service_by_departure(spec):
    spec = resolve(spec)
    request = spec["analysis"]["transient"]
    kernel, batch = _kernel(spec["arrivals"]), batch_pmf(spec["arrivals"])
    types = request.get("initial_type") or stationary(kernel.sum(axis=0))
    initial = round(request.get("initial", 0))

    def solve(top):
        step = _step(kernel, batch, top)
        vectors = [np.kron(np.arange(top + 1) == initial, types)]
        for _ in range(round(request["departures"])):
            vectors.append(vectors[-1] @ step)
        pmfs = np.reshape(vectors, (len(vectors), top + 1, -1)).sum(axis=2)
        return pmfs, pmfs.max(axis=0)

    pmfs = with_negligible_cut(solve, initial + len(kernel) + len(batch))
    return {"pmf": pmfs, "mean": pmfs @ np.arange(pmfs.shape[1])}


def _kernel(arrivals):
    """kernel[k, i, j]: a service of type i sees k arrivals and is followed by type j."""
    pmfs = [[whole_number_pmf(law) for law in row] for row in arrivals["counts"]]
    longest = max(len(pmf) for row in pmfs for pmf in row)
    padded = [[np.pad(pmf, (0, longest - len(pmf))) for pmf in row] for row in pmfs]
    return np.moveaxis(padded, 2, 0) * arrivals["transitions"]


def _step(kernel, batch, top):
    """From one departure to the next, without the moves past `top`."""
    begin = sparse.lil_array(sparse.eye_array(top + 1, k=-1))
    begin[0, : len(batch) - 1] = batch[1:]
    serve = sum(
        sparse.kron(sparse.eye_array(top + 1, k=size), matrix, format="csr")
        for size, matrix in enumerate(kernel)
    )
    return sparse.kron(begin, np.eye(kernel.shape[1]), format="csr") @ serve
