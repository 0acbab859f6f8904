"""What an engine records of one stretch of a run. All statistics are made from these."""

from dataclasses import dataclass
from typing import Protocol

from queuemodels.arrays import Array
from queuemodels.simulation.source import Offer

MODES = ("busy", "idle", "setup", "standby", "vacation")
"""Several servers share one mode, and are `busy` while any of them is."""
BUSY, IDLE, SETUP, STANDBY, VACATION = range(len(MODES))


@dataclass(frozen=True, eq=False)
class Steps:
    """Every change of the state, in order. The first row is no change, and opens the stretch."""

    times: Array
    classes: Array
    changes: Array
    """To the count of that class: 1, −1, or 0 where only the mode changes."""
    counts: Array
    modes: Array


@dataclass(frozen=True, eq=False)
class Served:
    """The customers whose service ended, in that order."""

    times: Array
    classes: Array
    arrived: Array
    waits: Array
    services: Array
    left_behind: Array
    offered: Array
    """How many customers were offered during the service."""


@dataclass(frozen=True, eq=False)
class Log:
    end: float
    offered: int
    lost: int
    found: Array
    """The count that each arriving batch found."""
    steps: Steps
    served: Served
    gave_up: Array
    """A row for each customer that did: when it arrived, and when it left."""
    oldest: float
    """Everyone who arrived before this has left."""


class Engine(Protocol):
    def run(self, offer: Offer) -> Log:
        """Goes on until just before the batch that follows the offer."""
