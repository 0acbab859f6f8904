"""The most that the recursion takes on."""

from queuemodels.errors import LimitError

MAX_BATCH_STATES = 256
"""Arrival phases times batch phases: the order of Γ."""
MAX_TICKS = 2**16
MAX_WORK = 5e12
SMALLEST_EPSILON = 1e-12
"""Below this, rounding decides whether (37), (38) and (56) hold."""


def require_ticks(ticks: float, what: str) -> None:
    if ticks > MAX_TICKS:
        raise LimitError(
            f"the `recursion` solver would follow {what} for more than {MAX_TICKS:,} uniformized "
            "steps, which is its limit; the `workload` solver takes no such steps"
        )


def require_within(amount: float, limit: float, unit: str) -> None:
    if amount > limit:
        raise LimitError(
            f"the `recursion` solver would take {amount:.1e} {unit}; the limit is {limit:.1e}. "
            "A larger `analysis.tolerance` takes fewer, and so do a smaller "
            "`analysis.joint.up_to` and the `workload` solver"
        )


def require_work(multiplications: float) -> None:
    require_within(multiplications, MAX_WORK, "multiplications")
