"""The distributions that can be of whole numbers, and the choice among all types."""

from typing import Annotated, Literal

import numpy as np
from typing_extensions import TypeAliasType

from queuecli.errors import located
from queuecli.spec.matrices import (
    conservative,
    probability_vector,
    require_length,
    square,
    stochastic,
)
from queuecli.spec.place import Place
from queuecli.spec.problems import Problem, printable
from queuecli.spec.schema.base import (
    BY_TYPE,
    IN_A_FORM,
    TYPED,
    Matrix,
    Name,
    NonNegative,
    NonNegativeMatrix,
    Positive,
    Real,
    Some,
)
from queuecli.spec.schema.densities import (
    ErlangSchema,
    ExponentialSchema,
    GammaSchema,
    HyperexponentialSchema,
    LognormalSchema,
    ParetoSchema,
    WeibullSchema,
)
from queuecli.spec.schema.distribution_base import DistributionSchema, Use
from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import (
    Deterministic,
    Discrete,
    Distribution,
    Geometric,
    Mixture,
    PhaseType,
    Poisson,
    Uniform,
)
from queuemodels.distributions.base import support_length
from queuemodels.numerics.markov import reachable


class DeterministicSchema(DistributionSchema):
    """Always the same value."""

    type: Literal["deterministic"]
    value: Real

    def _distribution(self, use: Use, at: Place) -> Distribution:
        return Deterministic(use.checked(self.value, at / "value"))


class UniformSchema(DistributionSchema):
    """Every value from `low` to `high` alike, both included."""

    type: Literal["uniform"]
    low: Real
    high: Real

    def _distribution(self, use: Use, at: Place) -> Distribution:
        low, high = use.checked(self.low, at / "low"), use.checked(self.high, at / "high")
        if high < low:
            (at / "high").refuse(f"must be at least `low` ({low:.15g}), and is {high:.15g}")
        if high == low:
            return Deterministic(low)
        if not use.whole:
            return Uniform(low, high)
        at.build.reserve(support_length(high) - int(low))
        values = np.arange(low, high + 1)
        return Discrete(values, np.full(len(values), 1 / len(values)))


class GeometricSchema(DistributionSchema):
    """P(k) = p (1 - p)^(k - 1) for k = 1, 2, ..."""

    forms = (("mean",), ("p",))
    type: Literal["geometric"]
    mean: Positive = IN_A_FORM
    p: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        if self.mean < 1:
            (at / "mean").refuse(f"must be at least 1, the least value, and is {self.mean:.15g}")
        if self.p > 1:
            (at / "p").refuse(f"must be at most 1, and is {self.p:.15g}")
        return Geometric(self.p if self.has("p") else 1 / self.mean)


class PmfSchema(DistributionSchema):
    """A list of values and their probabilities."""

    type: Literal["pmf"]
    values: Some[Real]
    probabilities: Some[NonNegative]

    def _distribution(self, use: Use, at: Place) -> Distribution:
        require_length(self.probabilities, len(self.values), "value", at / "probabilities")
        values, bad = use.rounded(self.values)
        if bad is not None:
            use.checked(self.values[bad], at / "values" / bad)
        return Discrete(values, probability_vector(self.probabilities, at / "probabilities"))


class PhaseTypeSchema(DistributionSchema):
    """The time until a chain leaves its phases: by rates, or by steps with `transitions`."""

    forms = (("generator",), ("transitions",))
    type: Literal["phase_type"]
    initial: Some[NonNegative]
    generator: Matrix = IN_A_FORM
    transitions: NonNegativeMatrix = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        in_steps = self.has("transitions")
        place = at / ("transitions" if in_steps else "generator")
        if in_steps:
            (matrix,) = stochastic(square(self.transitions, place), place, may_exit=True)
        elif use.whole:
            place.refuse(f"{use.value}, which a generator does not give; use `transitions`")
        else:
            matrix = conservative(square(self.generator, place), place, may_exit=True)
        require_length(self.initial, len(matrix), "phase", at / "initial")
        _require_exit(matrix, float(in_steps), place)
        return PhaseType(probability_vector(self.initial, at / "initial"), matrix, in_steps)


def _require_exit(matrix: Array, full_row: float, at: Place) -> None:
    exits = full_row - matrix.sum(axis=1) > 2 * EPSILON * abs(matrix).sum(axis=1)
    ends = (reachable(matrix) & exits).any(axis=1)
    if not ends.all():
        row = int(ends.argmin())
        (at / row).refuse(
            f"from phase {row + 1} the time never ends; it must lead to a row that sums to less "
            f"than {full_row:g}, so leave the absorbing state out of the matrix"
        )


class MixtureSchema(DistributionSchema):
    """One of several distributions, chosen at random."""

    type: Literal["mixture"]
    weights: Some[NonNegative]
    components: Some["AnyDistribution"]

    def _distribution(self, use: Use, at: Place) -> Distribution:
        require_length(self.weights, len(self.components), "component", at / "weights")
        weights = probability_vector(self.weights, at / "weights")
        parts = (each.build(use, at / "components" / n) for n, each in enumerate(self.components))
        return Mixture(tuple(weights.tolist()), tuple(parts))


class EmpiricalSchema(DistributionSchema):
    """Each number in a column of a data file, with equal probability."""

    type: Literal["empirical"]
    file: Name
    column: Name | None = None

    def _distribution(self, use: Use, at: Place) -> Distribution:
        try:
            column = at.build.folder.column(self.file, self.column)
            at.build.reserve(len(column.values))
            values, bad = use.rounded(column.values)
            if bad is not None:
                cause = f"{use.value}, and this is {column.values[bad]:.15g}"
                raise Problem(cause, line=column.lines[bad])
        except Problem as problem:
            file = printable(str(at.build.folder.path / self.file))
            (at / "file").refuse(located(problem.cause, file, problem.line, ""))
        for warning in column.warnings:
            (at / "file").warn(warning)
        values, counts = np.unique(values, return_counts=True)
        return Discrete(values, counts / counts.sum())


class PoissonCountSchema(DistributionSchema):
    """A Poisson number of arrivals; only for the `counts` of `per_service`."""

    type: Literal["poisson"]
    mean: NonNegative

    def _distribution(self, use: Use, at: Place) -> Distribution:
        if use is not Use.COUNT:
            meant = "geometric" if use.whole else "exponential"
            (at / "type").refuse(
                f"`poisson` can be 0 and is only for the `counts` of `per_service`; "
                f"did you mean `{meant}`?"
            )
        return Poisson(self.mean) if self.mean else Deterministic(0.0)


DistributionTypes = (
    ExponentialSchema
    | DeterministicSchema
    | ErlangSchema
    | GammaSchema
    | HyperexponentialSchema
    | UniformSchema
    | LognormalSchema
    | WeibullSchema
    | ParetoSchema
    | GeometricSchema
    | PmfSchema
    | PhaseTypeSchema
    | MixtureSchema
    | EmpiricalSchema
)
# A named alias is built once, and is one definition in the JSON Schema.
AnyDistribution = TypeAliasType(
    "AnyDistribution", Annotated[DistributionTypes | PoissonCountSchema, BY_TYPE, TYPED]
)
