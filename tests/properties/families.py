"""Random valid specs, in families that between them have every feature of the language.

A family draws the features that it is about. `model` adds the load and the questions.
"""

import queuecli
from oracle.random_models import ARRIVAL_KINDS, SERVICE_KINDS, _Draw

from .rewriting import stretched


class Draw(_Draw):
    """Adds the laws that are not phase-type, and classes."""

    phase_type_only = False
    is_extreme = False
    is_sparse = False

    def batch(self):
        if not (self.is_extreme and self.chance(0.3)):
            return super().batch()
        laws = [
            {"type": "deterministic", "value": self.choice([7, 40])},
            {"type": "geometric", "mean": 12},
            {"type": "pmf", "values": [1, 60], "probabilities": [0.9999, 0.0001]},
        ]
        return {"batch": self.choice(laws)}

    def stochastic(self, size):
        if self.is_sparse:
            return [self._sparse_row(size) for _ in range(size)]
        rows = super().stochastic(size)
        if not (self.is_extreme and self.chance(0.5)):
            return rows
        rare = self.choice([1e-2, 1e-4])
        return [
            [rare * p + (1 - rare) * (i == j) for j, p in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    def _sparse_row(self, size):
        used = self.randint(1, 2)
        return self.sample(self.shares(used) + [0] * (size - used), size)

    def _simple_duration(self, scale):
        if self.is_extreme and not self.slotted and not self.phase_type_only:
            scale *= self.choice([1, 1, 1e-4, 0.02, 30])
        if self.slotted or self.phase_type_only or self.chance(0.35):
            return super()._simple_duration(scale)
        mean = self.number(0.6 * scale, 1.6 * scale)
        step = self.choice([0.25, 0.5]) * scale
        on_lattice = [step * k for k in sorted(self.sample(range(8), 3))]
        return self.choice(
            [
                {"type": "deterministic", "value": mean},
                {"type": "deterministic", "value": step * self.randint(2, 4)},
                {"type": "uniform", "low": self.choice([0, mean / 2]), "high": 1.5 * mean},
                {"type": "gamma", "shape": self.choice([0.3, 0.5, 1.7, 40.5]), "mean": mean},
                {"type": "lognormal", "mean": mean, "cv": self.choice([0.1, 0.5, 1, 2])},
                {"type": "weibull", "mean": mean, "shape": self.choice([0.6, 1.5, 4])},
                {"type": "pareto", "mean": mean, "shape": self.choice([1.8, 2.5, 3.5, 6])},
                {"type": "pmf", "values": on_lattice, "probabilities": self.shares(3)},
            ]
        )

    def arrivals(self, kind, intensity):
        before, self.phase_type_only = self.phase_type_only, True
        process = super().arrivals(kind, intensity)
        self.phase_type_only = before
        if self.is_extreme and kind == "modulated" and not self.slotted:
            process["generator"] = stretched(process["generator"], self.choice([0.01, 1e3]), "rate")
        return process

    def any_arrivals(self):
        return self.arrivals(self.choice(ARRIVAL_KINDS), self.uniform(0.1, 1) ** 2)

    def classed(self):
        """The `arrivals` and `service` of classes a, b and perhaps c."""
        intensity = self.uniform(0.1, 0.7) ** 2
        names = self.choice(["ab", "ab", "ab", "abc"])
        kinds = [self.choice(["memoryless", "renewal", "modulated", "map", "bmap"])]
        kinds += ["memoryless"] * (len(names) - 1)
        arrivals = [
            self.arrivals(kind, intensity) | {"class": name}
            for kind, name in zip(kinds, names, strict=True)
        ]
        if self.chance(0.25):
            names, arrivals = "ab", self.arrivals("marked", intensity)
        times = {name: self.duration() for name in names}
        return {"arrivals": arrivals, "service": {"type": "by_class", "classes": times}}

    def times(self, count):
        """Round ones, which fall on the jumps of fixed durations, and others."""
        pool = [1, 2, 3, 5, 8, 20] if self.slotted else [0.03, 0.5, 1, 1.37, 2, 3, 7.1, 20]
        return sorted(self.sample(pool, count))


def plain(draw):
    """One FIFO server that never switches off, which most backends cover."""
    return {"arrivals": draw.any_arrivals(), "service": draw.duration()}


def controlled(draw):
    spec = {"arrivals": draw.any_arrivals(), "service": draw.service(draw.choice(SERVICE_KINDS))}
    if draw.chance(0.7):
        spec["policy"] = draw.policy()
    if draw.chance(0.4):
        spec["capacity"] = spec.get("policy", {}).get("start_at", 1) + draw.choice([0, 1, 4, 12])
    return spec


def classes(draw):
    joint = draw.choice([False, True, {"up_to": draw.randint(1, 6)}])
    return draw.classed() | {"analysis": {"joint": joint}}


def transient(draw):
    spec = draw.choice([plain, controlled])(draw)
    initial = draw.randrange(min(spec.get("capacity", 6), 6))
    asked = {"initial": initial, "times": draw.times(2), "departures": draw.randint(1, 8)}
    return spec | {"analysis": {"transient": asked}}


def passage(draw):
    spec = draw.choice([plain, controlled])(draw)
    ends = {end: draw.randrange(min(spec.get("capacity", 5), 5)) for end in ("from", "to")}
    return spec | {"analysis": {"passage": ends}}


def per_service(draw):
    types = draw.randint(1, 3)
    counts = [[draw.count() for _ in range(types)] for _ in range(types)]
    arrivals = {"type": "per_service", "transitions": draw.stochastic(types), "counts": counts}
    return {"arrivals": arrivals | draw.batch(), "policy": {"start_at": draw.choice([1, 1, 3])}}


def servers(draw):
    draw.phase_type_only = True
    spec = _pooled(draw) | {"servers": draw.choice([2, 2, 3, 5])}
    if draw.chance(0.25):
        spec["service"] = {"type": "deterministic", "value": draw.choice([1, 2])}
    elif draw.chance(0.35):
        spec["capacity"] = spec["servers"] + draw.choice([0, 2, 9])
    return spec


def impatient(draw):
    patience = draw.duration(3) if draw.chance(0.1) else None
    draw.phase_type_only = True
    memoryless = {"type": "geometric" if draw.slotted else "exponential", "mean": draw.number(1, 5)}
    spec = _pooled(draw) | {"servers": draw.randint(1, 3), "patience": patience or memoryless}
    if draw.chance(0.3):
        spec["capacity"] = spec["servers"] + draw.choice([0, 2, 9])
    return spec


def _pooled(draw):
    """Classes mostly share a service, or else come singly and at random."""
    spec = draw.choice([plain, plain, Draw.classed])(draw)
    if "classes" in spec["service"] and not draw.slotted:
        if draw.chance(0.5):
            spec["service"] = draw.duration()
        elif draw.chance(0.8):
            names = list(spec["service"]["classes"])[:2]
            spec["service"]["classes"] = {name: spec["service"]["classes"][name] for name in names}
            spec["arrivals"] = [
                {"type": "poisson", "rate": draw.number(0.1, 1), "class": name} for name in names
            ]
    if not draw.slotted and draw.chance(0.3):
        spec["analysis"] = {"transient": {"initial": draw.randrange(2), "times": draw.times(2)}}
    return spec


def priorities(draw):
    spec = draw.classed()
    names = list(spec["service"]["classes"])
    discipline = draw.choice(["priority", "preemptive_resume"])
    order = draw.sample(names, len(names))
    return spec | {"policy": {"discipline": discipline, "priorities": order}}


def extreme(draw):
    """Sizes far apart: of times, of batches, and of the rates of phases."""
    draw.is_extreme = True
    return draw.choice([plain, plain, controlled, controlled, Draw.classed])(draw)


def sharp(draw):
    """Fixed times, with the cdf asked for on and just beside their jumps and kinks."""
    draw.slotted = False
    first, second = draw.sample([0.5, 1, 1, 1.5, 2**0.5, 0.1, 0.3, 1.001], 2)
    laws = [
        {"type": "deterministic", "value": first},
        {"type": "pmf", "values": [0, first, 2 * first + second], "probabilities": draw.shares(3)},
        {"type": "uniform", "low": first, "high": first + second},
        {"type": "gamma", "shape": draw.choice([0.1, 400, 1e5]), "mean": first},
        {"type": "pareto", "shape": draw.choice([3.5, 40]), "mean": first},
    ]
    spec = {"arrivals": draw.arrivals("memoryless", 1), "service": draw.choice(laws[:2] + laws)}
    if draw.chance(0.25):
        spec["policy"] = {"setup": {"type": "deterministic", "value": second}}
    corners = (draw.randint(1, 6) * first + draw.randint(0, 1) * second for _ in range(8))
    near = {corner * (1 + draw.choice([0, 0, 1e-7, -1e-4, 3e-3, -0.02])) for corner in corners}
    return spec | {"time": "continuous", "analysis": {"cdf_at": sorted(near)}}


def degenerate(draw):
    """Zeros and ones: phases and types that are left for good, cycles, certain arrivals."""
    draw.is_sparse = draw.phase_type_only = True
    spec = draw.choice([plain, controlled, controlled, transient, passage])(draw)
    rate = draw.choice([1, draw.number(0.1, 0.6)])
    moves = draw.stochastic(3)
    process = {"type": "mmbp", "transitions": moves, "probabilities": [rate, 0, rate / 2]}
    if not draw.slotted:
        generator = [[p - (i == j) for j, p in enumerate(row)] for i, row in enumerate(moves)]
        process = {"type": "mmpp", "generator": generator, "rates": [rate, 0, rate / 2]}
    return spec | {"arrivals": process | draw.batch()}


FAMILIES = {
    family.__name__: family
    for family in (
        *(plain, controlled, classes, transient, passage),
        *(per_service, servers, impatient, priorities, extreme, sharp, degenerate),
    )
}

# No backend covers patience in slots, and few models of several servers.
_SLOTTED_SHARES = {"servers": 0.15, "impatient": 0.05}


def model(family, seed):
    draw = Draw(f"{family} {seed}", slotted=False)
    draw.slotted = family != "per_service" and draw.chance(_SLOTTED_SHARES.get(family, 0.35))
    base = {"name": f"{family} {seed}", "time": "discrete" if draw.slotted else "continuous"}
    if family == "per_service":
        return base | per_service(draw) | {"analysis": {}}
    spec = _loaded(draw, FAMILIES[family], base)
    questions = {"quantiles": draw.choice([[0.5, 0.9, 0.99], [0.05, 0.75, 0.999]])}
    if draw.chance(0.5):
        questions["cdf_at"] = [0, *draw.times(5)]
    costs = {item: draw.number(0.5, 20) for item in ("holding", "setup", "server", "loss")}
    return spec | {"analysis": questions | spec.get("analysis", {}), "costs": costs}


def _loaded(draw, family, base):
    """In continuous time the arrivals are paced to a load; in slots, drawn until one fits."""
    while True:
        draw.phase_type_only = False
        spec = base | family(draw)
        try:
            load = queuecli.load(spec).queue.load
        except (queuecli.SpecError, queuecli.UnsolvableError):
            if draw.is_sparse:  # a chain may have two closed classes, or end with no arrivals
                continue
            raise
        is_bounded = "capacity" in spec or "patience" in spec
        if not draw.slotted:
            loads = [0.02, 0.3, 0.5, 0.7, 0.85, 0.95, *([1, 1.3, 3] if is_bounded else [])]
            loads = [1e-6, 1e-3, 0.99, 0.999, *loads[1::2]] if draw.is_extreme else loads
            return spec | {"arrivals": stretched(spec["arrivals"], load / draw.choice(loads))}
        if load < (3 if is_bounded else 0.95):
            return spec
