"""A model's label in Kendall's notation, such as `M[X]/E3/1/50 (start at 6, setup)`."""

from queuecli.spec import Spec
from queuemodels.arrivals import Arrivals, Batch
from queuemodels.distributions import (
    Deterministic,
    Distribution,
    Gamma,
    Geometric,
    Mixture,
    PhaseType,
)
from queuemodels.queue import ByClass, ByQueueLength, Queue, SemiMarkov, Service

_LETTERS: dict[type[Distribution], str] = {Deterministic: "D", Geometric: "Geo", PhaseType: "PH"}
_NAMED_PROCESSES = {"mmpp": "MMPP", "mmbp": "MMBP", "renewal": "PH"}
_DISCIPLINES = {"priority": "priority", "preemptive_resume": "preemptive priority"}


def kendall_label(spec: Spec) -> str:
    queue = spec.queue
    if not queue.has_clock:
        label = "M[X]/SM/1" if _has_batches(queue.arrivals) else "M/SM/1"
    else:
        written = spec.document["arrivals"]
        streams = written if isinstance(written, list) else [written]
        arrivals = _arrivals(queue.arrivals, streams[0]["type"] if len(streams) == 1 else "")
        label = f"{arrivals}/{_service(queue.service)}/{queue.servers}"
    if queue.capacity is not None:
        label += f"/{queue.capacity}"
    if queue.patience is not None:
        label += f"+{_letter(queue.patience)}"
    features = _features(queue)
    return f"{label} ({', '.join(features)})" if features else label


def _arrivals(arrivals: Arrivals, written_type: str) -> str:
    batches = _has_batches(arrivals)
    if arrivals.phases == 1:
        name = "Geo" if arrivals.slotted else "M"
    elif written_type in _NAMED_PROCESSES:
        name = _NAMED_PROCESSES[written_type]
    else:
        family = "MMAP" if len(arrivals.classes) > 1 else "BMAP" if batches else "MAP"
        return f"D-{family}" if arrivals.slotted else family
    return f"{name}[X]" if batches else name


def _has_batches(arrivals: Arrivals) -> bool:
    return not all(_is_one_customer(event.batch) for event in arrivals.events)


def _is_one_customer(batch: Batch) -> bool:
    return len(batch) == 1 and batch[0].size.mean == 1


def _service(service: Service) -> str:
    if isinstance(service, SemiMarkov):
        return "SM"
    if isinstance(service, ByClass):
        return f"{_common_letter(list(service.times.values()))}(k)"
    if isinstance(service, ByQueueLength):
        return f"{_common_letter([service.otherwise, *(step.time for step in service.steps)])}(n)"
    return _letter(service)


def _common_letter(times: list[Distribution]) -> str:
    letters = {_letter(time) for time in times}
    return letters.pop() if len(letters) == 1 else "G"


def _letter(time: Distribution) -> str:
    if isinstance(time, Gamma) and float(time.shape).is_integer():
        return "M" if time.shape == 1 else f"E{time.shape:.0f}"
    if isinstance(time, Mixture) and _common_letter(list(time.components)) == "M":
        return f"H{len(time.components)}"
    return _LETTERS.get(type(time), "G")


def _features(queue: Queue) -> list[str]:
    policy = queue.policy
    features = []
    if not queue.has_clock:
        features.append("per service")
    if len(queue.arrivals.classes) > 1:
        features.append(f"{len(queue.arrivals.classes)} classes")
    if policy.discipline in _DISCIPLINES:
        features.append(_DISCIPLINES[policy.discipline])
    if policy.vacation is not None:
        features.append("vacations" if policy.vacation.repeat else "one vacation")
    if policy.setup is not None:
        early = policy.setup_at < policy.start_at
        features.append(f"setup at {policy.setup_at}" if early else "setup")
    if policy.start_at > 1:
        features.append(f"start at {policy.start_at}")
    return features
