"""A long sequence of tables, as mixtures of a few."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuemodels.arrays import EPSILON, Array


@dataclass(frozen=True, eq=False)
class Mixing:
    """tables[k] is Σ weights[k, r] basis[r], to rounding."""

    weights: Array
    basis: Array

    @classmethod
    def of(cls, tables: Array, importance: Array | float = 1.0) -> "Mixing":
        """`importance` scales the entries of a table, where some need less accuracy than others."""
        flat = (tables * importance).reshape(len(tables), -1)
        left, sizes, right = np.linalg.svd(flat, full_matrices=False)
        rank = max(int(np.count_nonzero(sizes > 8 * EPSILON * sizes[0])), 1)
        basis = right[:rank].reshape(rank, *tables.shape[1:]) / importance
        return cls(left[:, :rank] * sizes[:rank], basis)

    @cached_property
    def changes(self) -> Array:
        """The weights, less the last ones."""
        return np.asarray(self.weights - self.weights[-1])

    @cached_property
    def uses(self) -> Array:
        """The relative size of each change."""
        sizes = np.linalg.norm(self.changes, axis=1)
        return np.asarray(sizes / max(sizes.max(), 1e-300))
