"""Time 0: the phase that a transient starts in."""

import numpy as np

from queuemodels.arrays import Array
from queuemodels.queue import Queue, Transient
from queuemodels.solvers.embedded.cycle import regimes_of


def initial_phase(queue: Queue, request: Transient) -> Array:
    """The next customer's type times the arrival phase."""
    types, phases = request.initial_type, request.initial_phase
    return np.kron(
        regimes_of(queue)[0].service.type_shares if types is None else types,
        queue.arrivals.phase_shares if phases is None else phases,
    )
