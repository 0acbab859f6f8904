"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Real unless a docstring says that it may be complex."""

EPSILON = float(np.finfo(float).eps)
