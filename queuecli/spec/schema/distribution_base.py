"""What a distribution is used for, and the checks that all its types share."""

from abc import abstractmethod
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from queuecli.spec.limits import MAX_SCALE, MIN_SCALE
from queuecli.spec.place import Place
from queuecli.spec.schema.base import Section
from queuemodels.arrays import Array
from queuemodels.distributions import Distribution

WHOLE_TYPES = (
    "`deterministic`, `geometric`, `uniform`, `pmf`, `phase_type`, `mixture` or `empirical`"
)


class Use(Enum):
    """Each value is the rule for that use."""

    TIME = "a time cannot be negative"
    SLOTS = "under `time: discrete` a time is a whole number of slots from 1"
    BATCH = "a batch size is a whole number from 1"
    COUNT = "a count is a whole number from 0"

    @property
    def whole(self) -> bool:
        return self is not Use.TIME

    def rounded(self, values: ArrayLike) -> tuple[Array, int | None]:
        """The values less any rounding error, and the index of the first that breaks the rule."""
        given = np.asarray(values, dtype=float)
        kept = np.rint(given) if self.whole else given
        least = 1 if self in (Use.SLOTS, Use.BATCH) else 0
        bad = (kept < least) | (abs(given - kept) > 1e-12 * abs(given))
        return kept, int(bad.argmax()) if bad.any() else None

    def checked(self, number: float, at: Place) -> float:
        kept, bad = self.rounded([number])
        if bad is not None:
            at.refuse(f"{self.value}, and this is {number:.15g}")
        return float(kept[0])


class DistributionSchema(Section):
    can_be_whole: ClassVar[bool] = True

    @abstractmethod
    def _distribution(self, use: Use, at: Place) -> Distribution: ...

    def build(self, use: Use, at: Place) -> Distribution:
        if use.whole and not self.can_be_whole:
            (at / "type").refuse(f"{use.value}, which this type does not give; use {WHOLE_TYPES}")
        try:
            distribution = self._distribution(use, at)
            with np.errstate(all="ignore"):
                mean = distribution.mean
        except ArithmeticError:
            mean = np.inf
        if not (mean == 0 or MIN_SCALE <= mean <= MAX_SCALE):
            at.refuse(f"the mean is outside the limits of {MIN_SCALE:g} to {MAX_SCALE:g}")
        return distribution

    def time(self, at: Place) -> Distribution:
        return self.build(Use.SLOTS if at.slotted else Use.TIME, at)

    def positive_time(self, at: Place) -> Distribution:
        distribution = self.time(at)
        if distribution.mean == 0:
            at.refuse("this time is always 0; its mean must be above 0")
        return distribution
