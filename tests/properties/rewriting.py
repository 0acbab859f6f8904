"""The same queue, written another way."""

import numpy as np

_TIMES = {"mean", "means", "value", "values", "low", "high", "times", "cdf_at"}
_RATES = {"rate", "rates", "generator", "d0", "d1", "matrix", "holding", "server"}
_COUNTED = {"batch", "passage", "joint"}
_BY_PHASE = {"generator", "transitions", "d0", "d1", "matrix", "rates", "means", "values"}
_BY_PHASE |= {"probabilities", "initial", "weights", "initial_phase", "initial_type"}


def stretched(node, factor, key=None):
    """A continuous-time spec, or a part of one, with every time multiplied by `factor`."""
    if key in _COUNTED or isinstance(node, str):
        return node
    if key == "batches":
        return {size: stretched(matrix, factor, "matrix") for size, matrix in node.items()}
    if isinstance(node, dict):
        return {name: stretched(each, factor, name) for name, each in node.items()}
    if isinstance(node, list):
        return [stretched(each, factor, key) for each in node]
    if key in _TIMES:
        return node * factor
    return node / factor if key in _RATES else node


def renumbered(spec):
    """Phases, types and mixtures in reverse order, and streams too where their order is free."""
    spec = _reversed(spec)
    if isinstance(spec["arrivals"], list) and spec["time"] == "continuous":
        spec["arrivals"].reverse()
    return spec


def _reversed(node, key=None):
    if key == "batches":
        return {size: _reversed(matrix, "matrix") for size, matrix in node.items()}
    if isinstance(node, dict):
        return {name: _reversed(each, name) for name, each in node.items()}
    if not isinstance(node, list):
        return node
    if key in _BY_PHASE:
        return np.flip(node).tolist()
    parts = [_reversed(each, key) for each in node]
    is_by_type = key in ("times", "counts", "components") and isinstance(node[0], dict | list)
    return parts[::-1] if is_by_type else parts


def with_tolerance(spec, tolerance):
    return spec | {"analysis": spec["analysis"] | {"tolerance": tolerance}}


def disguised(spec, draw):
    """With phases, types or steps that make no difference, but lead through other code."""
    streams = spec["arrivals"] if isinstance(spec["arrivals"], list) else [spec["arrivals"]]
    spec = spec | {"arrivals": [*streams[:-1], _with_idle_phases(streams[-1])]}
    time = spec["service"]
    if time["type"] in ("semi_markov", "by_queue_length", "by_class") or "servers" in spec:
        return spec
    typed = {"type": "semi_markov", "transitions": [[0.2, 0.8], [0.7, 0.3]], "times": [time] * 2}
    stepped = {"type": "by_queue_length", "steps": [{"up_to": 2, "time": time}], "otherwise": time}
    mixed = {"type": "mixture", "weights": [0.3, 0.7], "components": [time] * 2}
    return spec | {"service": draw.choice([typed, stepped, mixed])}


def _with_idle_phases(stream):
    rest = {key: stream[key] for key in ("batch", "class") if key in stream}
    if stream["type"] == "poisson":
        rate = stream["rate"]
        generator = [[-2 * rate, 2 * rate], [rate, -rate]]
        return rest | {"type": "mmpp", "generator": generator, "rates": [rate] * 2}
    if stream["type"] == "bernoulli":
        chances, transitions = [stream["probability"]] * 2, [[0.1, 0.9], [0.6, 0.4]]
        return rest | {"type": "mmbp", "transitions": transitions, "probabilities": chances}
    return stream
