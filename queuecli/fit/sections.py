"""A fit as a section of a spec."""

from typing import Any

import numpy as np
import yaml

from queuecli.api import solve
from queuemodels.arrays import Array
from queuemodels.distributions import Gamma, Mixture
from queuemodels.fitting.calibration import LOADS
from queuemodels.fitting.erlang_mixture import ErlangMixture
from queuemodels.fitting.process import Process
from queuemodels.fitting.service import Candidate

Section = dict[str, Any]


def yaml_text(name: str, section: Section) -> str:
    """A key to a line, and a row of a matrix to a line."""

    def lines(key: object, value: Any, margin: str) -> list[str]:
        if isinstance(value, dict):
            inner = (line for pair in value.items() for line in lines(*pair, margin + "  "))
            return [f"{margin}{key}:", *inner]
        if np.ndim(value) == 2:
            return [f"{margin}{key}:", *(f"{margin}  - {_flow(row)}" for row in value)]
        return [f"{margin}{key}: {_flow(value)}"]

    return "\n".join(lines(name, section, "")) + "\n"


def _flow(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str | int):
        return str(value)
    # Fifteen digits keep the rate and the rows' sums, and drop the last bit's noise.
    return yaml.safe_dump(float(f"{value + 0.0:.15g}")).split()[0].removesuffix(".0")


def arrivals_section(process: Process, rate: float) -> Section:
    d0, d1 = process.d0 * rate, process.d1 * rate
    if process.has_linked_sizes:
        by_size = zip(process.sizes.tolist(), process.size_shares[process.states].T, strict=True)
        batches = {size: (part[:, None] * d1).tolist() for size, part in by_size if part.any()}
        return {"type": "bmap", "d0": d0.tolist(), "batches": batches}
    section: Section = {"type": "map", "d0": d0.tolist(), "d1": d1.tolist()}
    if process.phases == 1:
        section = {"type": "poisson", "rate": float(d1[0, 0])}
    elif len(process.orders) == 1:
        gap = {"type": "erlang", "phases": process.phases, "mean": float(process.means[0] / rate)}
        section = {"type": "renewal", "interarrival": gap}
    return section | _batch(process.sizes, process.size_shares[0])


def _batch(sizes: Array, shares: Array) -> Section:
    values, probabilities = sizes[shares > 0].tolist(), shares[shares > 0].tolist()
    if len(values) > 1:
        return {"batch": {"type": "pmf", "values": values, "probabilities": probabilities}}
    return {} if values == [1] else {"batch": {"type": "deterministic", "value": values[0]}}


def exact_waits(process: Process) -> Array:
    """At each load of the replay, in service times."""
    arrivals = arrivals_section(process, 1.0)

    def wait(load: float) -> float:
        spec = {"arrivals": arrivals, "service": {"type": "deterministic", "value": load}}
        return float(solve(spec, ["waiting_time.mean"])["waiting_time.mean"]) / load

    return np.array([wait(load) for load in LOADS.tolist()])


def service_section(candidate: Candidate, mean: float) -> Section:
    shape = candidate.shape
    if isinstance(shape, ErlangMixture):
        return _mixture_section(shape, mean)
    rounded = float(f"{shape:.6g}")
    keys: dict[str, Section] = {
        "deterministic": {"value": mean},
        "exponential": {"mean": mean},
        "erlang": {"phases": round(shape), "mean": mean},
        "lognormal": {"mean": mean, "cv": rounded},
        "uniform": {"low": mean * (1 - rounded), "high": mean * (1 + rounded)},
    }
    return {"type": candidate.family} | keys.get(candidate.family, {"shape": rounded, "mean": mean})


def _mixture_section(mixture: ErlangMixture, mean: float) -> Section:
    weights, means = mixture.weights.tolist(), mixture.means * mean
    if mixture.orders.max() == 1:
        return {"type": "hyperexponential", "probabilities": weights, "means": means.tolist()}
    branches = map(Gamma, mixture.orders.tolist(), (mixture.orders / means).tolist())
    form = Mixture(tuple(weights), tuple(branches)).phase_type(slotted=False)
    assert form is not None
    initial, generator = form.initial.tolist(), form.matrix.tolist()
    return {"type": "phase_type", "initial": initial, "generator": generator}
