"""The server as a finite automaton: its clock runs, and then it decides by the count."""

from typing import NamedTuple

import numpy as np

from .errors import Unsupported
from .laws import phase_type
from .linear import stationary

MODES = ("busy", "idle", "setup", "standby", "vacation")


class State(NamedTuple):
    mode: str  # one of MODES, or for an instant "departed" or "returned"
    next_type: int  # of the next customer to start service
    law: int = 0  # which service time is running
    phase: int = 0


class Server:
    """`stay` and `depart` move the clock without and with a departure; `decide` follows them."""

    def __init__(self, service, policy, slotted):
        self.start_at = round(policy.get("start_at", 1))
        self.setup_at = round(policy.get("setup_at", self.start_at))
        self._read_service(service, slotted)
        self._timers = {}
        if "setup" in policy:
            self._timers["setup"] = phase_type(policy["setup"], slotted)
        if "vacation" in policy:
            self._timers["vacation"] = phase_type(policy["vacation"]["time"], slotted)
        self._repeats = policy.get("vacation", {}).get("repeat", True)
        self.has_idle_policy = bool(self._timers) or self.start_at > 1
        # Every count from this one up leads to the same decisions.
        self.top_count = max([self.start_at, *(limit + 1 for limit in self._step_limits)])

        self.states = list(self._list_states())
        self.index = {state: i for i, state in enumerate(self.states)}
        self.modes = np.array([state.mode for state in self.states])
        self.stay, self.depart = self._clock(slotted)

    @property
    def mean_service(self):
        """Under `by_queue_length`, that of `otherwise`."""
        return sum(
            share * chance * self._laws[state.law].mean
            for kind, share in enumerate(stationary(self.type_transitions))
            for state, chance in self._serve(kind, self.top_count)
        )

    def decide(self, count):
        """The matrix of what each state turns into at once, with `count` customers present."""
        matrix = np.zeros_like(self.stay)
        for i, state in enumerate(self.states):
            for outcome, chance in self._outcomes(state, count):
                matrix[i, self.index[outcome]] += chance
        return matrix

    def _outcomes(self, state, count):
        mode, kind = state.mode, state.next_type
        if mode == "departed":
            if count > 0:
                return self._serve(kind, count)
            if "vacation" in self._timers:
                return self._begin("vacation", kind)
            return [(State("idle", kind), 1)]
        if mode in ("idle", "returned"):
            if count >= self.setup_at:
                if "setup" in self._timers:
                    return self._begin("setup", kind)
                return self._outcomes(State("standby", kind), count)
            if mode == "returned" and self._repeats and "vacation" in self._timers:
                return self._begin("vacation", kind)
            return [(State("idle", kind), 1)]
        if mode == "standby" and count >= self.start_at:
            return self._serve(kind, count)
        return [(state, 1)]

    def _begin(self, mode, kind):
        return [(State(mode, kind, 0, i), p) for i, p in enumerate(self._timers[mode].initial)]

    def _serve(self, kind, count):
        step = sum(limit < count for limit in self._step_limits)
        for following in np.flatnonzero(self.type_transitions[kind]):
            law = self._law_of(kind, following, step)
            for phase, p in enumerate(self._laws[law].initial):
                chance = p * self.type_transitions[kind, following]
                yield State("busy", following, law, phase), chance

    def _read_service(self, service, slotted):
        self.type_transitions, self._step_limits = np.ones((1, 1)), []
        if service["type"] == "by_class":
            raise Unsupported("service by class")
        if service["type"] == "semi_markov":
            self.type_transitions = np.array(service["transitions"], float)
            types = len(self.type_transitions)
            rows = [row if isinstance(row, list) else [row] * types for row in service["times"]]
            laws = [law for row in rows for law in row]
        elif service["type"] == "by_queue_length":
            self._step_limits = [round(step["up_to"]) for step in service["steps"]]
            laws = [*(step["time"] for step in service["steps"]), service["otherwise"]]
        else:
            laws = [service]
        self._laws = [phase_type(law, slotted) for law in laws]

    def _law_of(self, kind, following, step):
        # There are several types or several steps, never both.
        return kind * len(self.type_transitions) + following + step

    def _list_states(self):
        for kind, row in enumerate(self.type_transitions):
            for mode in ("idle", "standby", "departed", "returned"):
                yield State(mode, kind)
            for mode in self._timers:
                yield from (state for state, _ in self._begin(mode, kind))
            for following in np.flatnonzero(row):
                for step in range(len(self._step_limits) + 1):
                    law = self._law_of(kind, following, step)
                    for phase in range(len(self._laws[law].initial)):
                        yield State("busy", following, law, phase)

    def _clock(self, slotted):
        stay, depart = np.zeros((2, len(self.states), len(self.states)))
        ends_in = {"busy": "departed", "setup": "standby", "vacation": "returned"}
        for i, state in enumerate(self.states):
            if state.mode not in ends_in:
                stay[i, i] = slotted
                continue
            busy = state.mode == "busy"
            law = self._laws[state.law] if busy else self._timers[state.mode]
            for phase, move in enumerate(law.moves[state.phase]):
                stay[i, self.index[state._replace(phase=phase)]] = move
            end = self.index[State(ends_in[state.mode], state.next_type)]
            (depart if busy else stay)[i, end] = law.exits[state.phase]
        return stay, depart
