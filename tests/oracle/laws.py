"""Distributions: durations in phase-type form, and whole numbers as a pmf."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from .errors import Unsupported

NEGLIGIBLE_TAIL = 1e-19


@dataclass(frozen=True)
class PhaseType:
    initial: np.ndarray
    moves: np.ndarray  # a subgenerator, or in slots a substochastic matrix
    slotted: bool

    @property
    def _leaving(self):
        return self.slotted * np.eye(len(self.initial)) - self.moves

    @property
    def exits(self):
        exits = self._leaving.sum(axis=1)
        # Rounding must not open an exit from a phase that has none.
        return np.where(exits > 1e-14 * np.abs(self.moves).max(), exits, 0)

    @property
    def mean(self):
        return float(np.linalg.solve(self._leaving.T, self.initial).sum())


def phase_type(law, slotted):
    if law["type"] == "mixture":
        return _mix(law["weights"], [phase_type(part, slotted) for part in law["components"]])
    if law["type"] == "phase_type":
        moves = law["transitions" if slotted else "generator"]
        return PhaseType(np.array(law["initial"], float), np.array(moves, float), slotted)
    return _in_slots(law) if slotted else _in_continuous_time(law)


def whole_number_pmf(law):
    """P(0), P(1), ... as far as they matter."""
    match law["type"]:
        case "deterministic":
            return np.bincount([round(law["value"])]).astype(float)
        case "uniform":
            values = np.arange(round(law["low"]), round(law["high"]) + 1)
            return np.bincount(values) / len(values)
        case "pmf":
            return np.bincount(np.rint(law["values"]).astype(int), law["probabilities"])
        case "poisson":
            return stats.poisson.pmf(np.arange(int(4 * law["mean"]) + 30), law["mean"])
        case "mixture":
            parts = [whole_number_pmf(part) for part in law["components"]]
            size = max(map(len, parts))
            return np.dot(law["weights"], [np.pad(part, (0, size - len(part))) for part in parts])
        case "geometric" | "phase_type":
            form = phase_type(law, slotted=True)
            pmf, alive, exits = [0.0], form.initial, form.exits
            while alive.sum() > NEGLIGIBLE_TAIL:
                pmf.append(alive @ exits)
                alive = alive @ form.moves
            return np.array(pmf)
    raise Unsupported(f"{law['type']} as a whole number")


def _in_slots(law):
    if law["type"] == "geometric":
        p = law["p"] if "p" in law else 1 / law["mean"]
        return PhaseType(np.ones(1), np.array([[1.0 - p]]), True)
    slots_left = whole_number_pmf(law)[1:]
    return PhaseType(slots_left, np.eye(len(slots_left), k=-1), True)


def _in_continuous_time(law):
    match law["type"]:
        case "exponential":
            return _erlang(1, law.get("rate") or 1 / law["mean"])
        case "erlang":
            return _erlang(law["phases"], law.get("phase_rate") or law["phases"] / law["mean"])
        case "hyperexponential":
            rates = law.get("rates") or [1 / mean for mean in law["means"]]
            return _mix(law["probabilities"], [_erlang(1, rate) for rate in rates])
        case "gamma":
            shape = law.get("shape") or law["cv"] ** -2
            if shape == round(shape):
                scale = law["mean"] / shape if "mean" in law else law.get("scale")
                return _erlang(shape, law.get("rate") or 1 / scale)
    raise Unsupported(f"this {law['type']} time is not phase-type")


def _erlang(phases, rate):
    identity = np.eye(round(phases))
    return PhaseType(identity[0], rate * (np.eye(len(identity), k=1) - identity), False)


def _mix(weights, parts):
    initial = np.concatenate([w * part.initial for w, part in zip(weights, parts, strict=True)])
    return PhaseType(initial, linalg.block_diag(*[part.moves for part in parts]), parts[0].slotted)
