"""Small random specs of FIFO servers with phase-type service, in continuous time."""

from .arrivals import batch_matrices, customer_rate
from .random_models import ARRIVAL_KINDS, _Draw
from .several_servers import SeveralServers

KINDS = (*ARRIVAL_KINDS[:-1], "two_streams", "own_services")


def random_servers_model(seed):
    """The kind of arrivals goes round with the seed, and so do capacity and patience."""
    draw = _Draw(f"servers {seed}", slotted=False)
    has_capacity, has_patience = divmod((seed + seed // 20) % 4, 2)
    servers = draw.randint(1 if has_patience else 2, 4)
    spec = {"name": f"seed {seed}", "servers": servers}
    loads = [(0.02, 0.3), (0.3, 0.6), (0.6, 0.8)]
    if has_capacity:
        spec["capacity"] = servers + draw.choice([0, 1, 2, 5, 12])
    if has_patience:
        spec["patience"] = {"type": "exponential", "mean": draw.number(0.2, 5)}
    low, high = draw.choice(loads + [(0.8, 1.2), (1.2, 2.5)] * (has_capacity or has_patience))
    spec["costs"] = {item: draw.number(0.5, 20) for item in ("holding", "setup", "server", "loss")}
    while True:
        spec |= _traffic(draw, KINDS[seed % len(KINDS)], servers)
        if low <= _load(spec) <= high:
            break
    initial = draw.randint(0, min(8, spec.get("capacity", 9) - 1))
    return spec | {"analysis": {"transient": {"initial": initial, "times": [0, 0.4, 6]}}}


def _traffic(draw, kind, servers):
    def stream(kind):
        return draw.arrivals(kind, servers * draw.uniform(0.1, 1) ** 2)

    if kind == "own_services":
        rates = {name: servers * draw.number(0.01, 0.9) for name in "ab"}
        times = {"a": {"type": "exponential", "mean": draw.number(0.2, 2)}, "b": draw.duration()}
        return {
            "arrivals": [{"type": "poisson", "rate": rates[n], "class": n} for n in rates],
            "service": {"type": "by_class", "classes": times},
        }
    if kind == "two_streams":
        arrivals = [stream("modulated") | {"class": "a"}, stream("memoryless") | {"class": "b"}]
        return {"arrivals": arrivals, "service": draw.duration()}
    return {"arrivals": stream(kind), "service": draw.duration()}


def _load(spec):
    """Infinite where telling the servers apart would make the chain too large."""
    model = SeveralServers(spec | {"servers": 1})
    service, batches = model.service(model.classes), batch_matrices(spec["arrivals"], False)
    if len(service.initial) ** spec["servers"] * batches.shape[1] > 64:
        return float("inf")
    return customer_rate(batches) * service.mean / spec["servers"]
