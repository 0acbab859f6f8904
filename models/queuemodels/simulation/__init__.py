"""Every measure by simulation, with the half-width of its 99% interval as its error.

It shares the model with the exact solvers and nothing else, so that each is a check on the other.
"""

from typing import Any

import numpy as np

from queuemodels.errors import UnstableError
from queuemodels.queue import Analysis, Queue
from queuemodels.results import Branch
from queuemodels.simulation.checks import Caution, tail_warnings
from queuemodels.simulation.intervals import BATCHES
from queuemodels.simulation.steady import Outcome, steady_state
from queuemodels.simulation.transient import FEW_REPLICATIONS, transient

__all__ = ["DEFAULT_CUSTOMERS", "simulate"]

DEFAULT_CUSTOMERS = 1_000_000


def simulate(queue: Queue, analysis: Analysis, *, customers: int, seed: int) -> Branch:
    """Measures about `customers` offered customers after a warm-up, and as many for a transient.

    Raises `UnstableError` where there is no steady state and no transient is asked for.
    """
    if customers < 1:
        raise ValueError(f"a run needs at least 1 customer, not {customers}")
    for_steady_state, for_transient = np.random.default_rng(seed).spawn(2)
    try:
        queue.require_stable()
    except UnstableError as instability:
        if analysis.transient is None:
            raise
        only_transient = Caution(
            f"Only the transient is given, since {instability}.", too_short=False
        )
        outcome = Outcome({}, 0, 0, [only_transient, *tail_warnings(queue, customers)])
    else:
        outcome = steady_state(queue, analysis, customers, for_steady_state)
    measures, warnings = dict(outcome.measures), list(outcome.warnings)
    diagnostics: dict[str, Any] = {
        "customers": outcome.customers,
        "warm_up": outcome.warm_up,
        "batches": BATCHES,
        "seed": seed,
    }
    if analysis.transient is not None:
        measures["transient"], replications = transient(
            queue, analysis, analysis.transient, customers, for_transient
        )
        diagnostics["replications"] = replications
        if replications < FEW_REPLICATIONS:
            text = (
                f"The run is too short for the transient: it pays for {replications} replications, "
                f"and the intervals need {FEW_REPLICATIONS}. Simulate more customers."
            )
            warnings.append(Caution(text))
    diagnostics["warnings"] = [each.text for each in warnings]
    diagnostics["too_short"] = any(each.too_short for each in warnings)
    return Branch(measures | {"diagnostics": Branch(diagnostics)})
