"""Small random specs that mix every feature of one FIFO server.

Even seeds are in continuous time and odd ones in slots. The kinds of arrivals and of service go
round with the seed, so any 54 seeds in a row hold every pair of them; the rest is drawn. A few
periodic models have no unique steady state, which the oracle reports.
"""

import random

from .chain import Queue
from .laws import phase_type

ARRIVAL_KINDS = (
    "memoryless",
    "renewal",
    "modulated",
    "map",
    "bmap",
    "marked",
    "streams",
    "periodic",
    "memoryless",
)
SERVICE_KINDS = ("plain", "semi_markov", "by_queue_length")


def random_model(seed):
    draw = _Draw(seed, slotted=seed % 2 == 1)
    arrival_kind = ARRIVAL_KINDS[seed // 6 % len(ARRIVAL_KINDS)]
    service_kind = SERVICE_KINDS[seed // 2 % len(SERVICE_KINDS)]
    spec = {"name": f"seed {seed}", "time": "discrete" if draw.slotted else "continuous"}
    if policy := draw.policy():
        spec["policy"] = policy
    loads = draw.choice([(0.02, 0.3), (0.3, 0.6), (0.3, 0.6), (0.6, 0.8)])
    if draw.chance(0.4):
        spec["capacity"] = policy.get("start_at", 1) + draw.choice([0, 1, 2, 4, 7, 12])
        loads = draw.choice([loads, (0.8, 1.2), (1.2, 2.5)])
    spec["costs"] = {item: draw.number(0.5, 20) for item in ("holding", "setup", "server", "loss")}
    while True:
        spec["service"] = draw.service(service_kind)
        spec["arrivals"] = draw.arrivals(arrival_kind, intensity=draw.uniform(0.1, 1) ** 2)
        if loads[0] <= Queue(spec).load <= loads[1]:
            return spec


def random_per_service_model(seed):
    """A model with no clock, whose counts of arrivals are given outright."""
    draw = _Draw(seed, slotted=True)
    types = draw.randint(1, 3)
    counts = [[draw.count() for _ in range(types)] for _ in range(types)]
    arrivals = {"type": "per_service", "transitions": draw.stochastic(types), "counts": counts}
    return {"name": f"seed {seed}", "arrivals": {**arrivals, **draw.batch()}}


class _Draw(random.Random):
    def __init__(self, seed, slotted):
        super().__init__(seed)
        self.slotted = slotted

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high):
        return float(f"{self.uniform(low, high):.3g}")

    def shares(self, size):
        """Positive probabilities in hundredths."""
        cuts = [0, *sorted(self.sample(range(5, 100, 5), size - 1)), 100]
        return [(cuts[i + 1] - cuts[i]) / 100 for i in range(size)]

    def stochastic(self, size):
        return [self.shares(size) for _ in range(size)]

    def cycle(self, size):
        return [[int(j == (i + 1) % size) for j in range(size)] for i in range(size)]

    def count(self):
        if self.chance(0.5):
            return {"type": "poisson", "mean": self.number(0.1, 0.85)}
        values = [0, 1, self.randint(2, 4)]
        return {"type": "pmf", "values": values, "probabilities": [0.65, 0.2, 0.15]}

    def batch(self):
        laws = [
            {"type": "deterministic", "value": 2},
            {"type": "uniform", "low": 1, "high": 3},
            {"type": "geometric", "mean": self.number(1.1, 1.6)},
            {"type": "pmf", "values": [1, self.randint(2, 5)], "probabilities": self.shares(2)},
        ]
        return {"batch": self.choice(laws)} if self.chance(0.5) else {}

    def duration(self, scale=1):
        """A time whose mean is of the order of `scale`."""
        if self.chance(0.1):
            parts = [self._simple_duration(scale) for _ in range(2)]
            return {"type": "mixture", "weights": self.shares(2), "components": parts}
        return self._simple_duration(scale)

    def _simple_duration(self, scale):
        mean = self.number(0.6 * scale, 1.6 * scale)
        if not self.slotted:
            rate = self.number(1.5 / scale, 3 / scale)
            looping = [[-rate, rate / 2], [rate / 4, -rate]]
            return self.choice(
                [
                    {"type": "exponential", "mean": mean},
                    {"type": "erlang", "phases": self.randint(2, 3), "mean": mean},
                    {"type": "gamma", "shape": 2, "mean": mean},
                    {
                        "type": "hyperexponential",
                        "probabilities": self.shares(2),
                        "means": [mean / 2, 2 * mean],
                    },
                    {"type": "phase_type", "initial": self.shares(2), "generator": looping},
                ]
            )
        slots = self.randint(1, 2) + round(scale) - 1
        looping = [[0.25, self.number(0.1, 0.5)], [self.number(0, 0.4), 0.125]]
        return self.choice(
            [
                {"type": "deterministic", "value": slots},
                {"type": "geometric", "mean": 1 + mean},
                {"type": "uniform", "low": slots, "high": slots + self.randint(1, 2)},
                {"type": "pmf", "values": [slots, slots + 2], "probabilities": self.shares(2)},
                {"type": "phase_type", "initial": self.shares(2), "transitions": looping},
            ]
        )

    def service(self, kind):
        if kind == "plain":
            return self.duration()
        if kind == "semi_markov":
            types = self.choice([2, 2, 3])
            transitions = self.cycle(types) if self.chance(0.25) else self.stochastic(types)
            if types == 2 and self.chance(0.5):
                times = [[self.duration(), self.duration()] for _ in range(types)]
            else:
                times = [self.duration() for _ in range(types)]
            return {"type": kind, "transitions": transitions, "times": times}
        limits = sorted(self.sample(range(1, 9), self.randint(1, 3)))
        # A scale of 4 overloads its step in most models.
        steps = [{"up_to": n, "time": self.duration(self.choice([1, 2, 4]))} for n in limits]
        return {"type": kind, "steps": steps, "otherwise": self.duration()}

    def policy(self):
        policy = {}
        if self.chance(0.55):
            policy["start_at"] = self.randint(2, 6)
            if self.chance(0.6):
                policy["setup_at"] = self.randint(1, policy["start_at"])
        if self.chance(0.5):
            policy["setup"] = self.duration(self.choice([1, 3]))
        if self.chance(0.5):
            time = self.duration(self.choice([1, 3]))
            policy["vacation"] = {"time": time, "repeat": self.chance(0.5)}
        return policy

    def arrivals(self, kind, intensity):
        """A process whose rate of batches is of the order of `intensity`, at most 1."""
        if kind == "streams":
            others = ["memoryless", "renewal", "modulated", "bmap", "periodic"]
            kinds = self.sample([self.choice(others), self.choice(["memoryless", "modulated"])], 2)
            return [self.arrivals(kind, intensity / 2) for kind in kinds]
        if kind == "bmap":
            quiet, first, second = self._matrices(2, intensity)
            batches = {self.randint(1, 2): first, self.randint(3, 4): second}
            return {"type": "bmap", "d0": quiet, "batches": batches}
        if kind == "marked":
            quiet, first, second = self._matrices(2, intensity)
            events = [
                {"matrix": first, "class": "a", **self.batch()},
                {"matrix": second, "classes": ["b", "a"]},
            ]
            return {"type": "marked", "d0": quiet, "events": events}
        return {**self._one_kind_of_batch(kind, intensity), **self.batch()}

    def _one_kind_of_batch(self, kind, intensity):
        def rate():
            return self.number(0.1 * intensity, intensity if self.slotted else 2 * intensity)

        if kind == "memoryless":
            if self.slotted:
                return {"type": "bernoulli", "probability": rate()}
            return {"type": "poisson", "rate": rate()}
        if kind == "map":
            quiet, arriving = self._matrices(1, intensity)
            return {"type": "map", "d0": quiet, "d1": arriving}
        if kind == "renewal":
            gap = self.duration(min(1 / intensity, 8) if self.slotted else 0.5 / intensity)
            if self.slotted and phase_type(gap, True).mean > 8:
                gap = {
                    "type": "geometric",
                    "mean": self.number(8, 30),
                }  # a phase a slot is too many
            return {"type": "renewal", "interarrival": gap}
        if kind == "modulated":
            if self.slotted:
                chances = [rate(), self.choice([0, rate()])]
                return {"type": "mmbp", "transitions": self.stochastic(2), "probabilities": chances}
            up, down = self.number(0.1, 1), self.number(0.1, 1)
            rates = [rate(), self.choice([0, rate()])]
            return {"type": "mmpp", "generator": [[-up, up], [down, -down]], "rates": rates}
        if not self.slotted:
            first, second = rate(), rate()  # the phase alternates from one batch to the next
            return {
                "type": "map",
                "d0": [[-first, 0], [0, -second]],
                "d1": [[0, first], [second, 0]],
            }
        period = self.randint(2, 4)
        if self.chance(0.3):
            return {
                "type": "renewal",
                "interarrival": {"type": "deterministic", "value": period + 1},
            }
        chances = [rate(), *(self.choice([0, rate()]) for _ in range(period - 1))]
        return {"type": "mmbp", "transitions": self.cycle(period), "probabilities": chances}

    def _matrices(self, events, intensity):
        """D0 and one matrix for each kind of event, which do not commute."""
        phases = range(self.choice([2, 2, 3]))
        most = intensity / (events * len(phases)) * (0.7 if self.slotted else 2)
        loud = [[[self.number(0, most) for _ in phases] for _ in phases] for _ in range(events)]
        quiet = [[self.number(0.02, 0.14) * (i != j) for j in phases] for i in phases]
        for i in phases:
            quiet[i][i] = self.slotted - sum(sum(matrix[i]) for matrix in [quiet, *loud])
        return [quiet, *loud]
