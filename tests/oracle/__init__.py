"""A brute-force solver of one FIFO server, which shares no code with the product.

It takes a spec as a plain, valid dict, builds the whole Markov chain and solves that. Durations
must be phase-type, which in slots every whole-number distribution is.
"""

from .absorption import AbsorptionTime
from .document import lookup, solve
from .errors import NoSteadyState, Unsupported
from .passages import busy_period, passage_time
from .steady import ERROR, steady_state
from .tagged import customer_times
from .transients import by_departure, by_time

__all__ = [
    "ERROR",
    "AbsorptionTime",
    "NoSteadyState",
    "Unsupported",
    "busy_period",
    "by_departure",
    "by_time",
    "customer_times",
    "lookup",
    "passage_time",
    "solve",
    "steady_state",
]
