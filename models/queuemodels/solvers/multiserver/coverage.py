"""Which models `multiserver` covers, and the one service time that stands for all customers."""

from queuemodels.distributions import Deterministic, Distribution, Mixture
from queuemodels.queue import Analysis, ByClass, Queue


def obstacle(queue: Queue, analysis: Analysis) -> str | None:
    obstacles = {
        "slots": queue.slotted,
        f"the `{queue.policy.discipline}` discipline": queue.policy.discipline != "fifo",
        "a threshold, setup or vacation": not queue.policy.always_on,
        "service that depends on the type or the queue": not isinstance(
            queue.service, Distribution | ByClass
        ),
        "a time until giving up that is not exponential": queue.patience is not None
        and queue.patience.phase_count(slotted=False) != 1,
    }
    first = next((feature for feature, present in obstacles.items() if present), None)
    return first or _service_obstacle(queue)


def _service_obstacle(queue: Queue) -> str | None:
    service = common_service(queue)
    if service is None:
        return "service that differs by class, where a customer's class depends on the others'"
    if service.phase_count(slotted=False) or is_erlang_loss(queue, service):
        return None
    if queue.patience is not None:
        return "a service time that is not phase-type"
    if fixed_time(service) is None:
        return "a service time that is neither phase-type nor fixed"
    return None if queue.capacity is None else "a fixed service time and a `capacity`"


def common_service(queue: Queue) -> Distribution | None:
    """Classes that are drawn independently of all else make a mixture of their services."""
    rates = {name: rate for name, rate in queue.arrivals.class_rates.items() if rate}
    times = tuple(map(queue.service_time, rates))
    if len(set(times)) == 1:
        return times[0]
    if not queue.arrivals.has_independent_classes:
        return None
    return Mixture(tuple(rate / queue.arrivals.rate for rate in rates.values()), times)


def is_erlang_loss(queue: Queue, service: Distribution) -> bool:
    """Poisson arrivals and no room to wait: the counts depend only on the mean service."""
    is_poisson = queue.arrivals.phases == 1 and queue.arrivals.come_singly
    return queue.capacity == queue.servers and is_poisson and service.mean > 0


def fixed_time(service: Distribution) -> float | None:
    return service.value if isinstance(service, Deterministic) and service.value > 0 else None
