"""The distributions that only real times can have."""

import math
from typing import ClassVar, Literal

from queuecli.spec.limits import MIN_SCALE
from queuecli.spec.matrices import probability_vector, require_length
from queuecli.spec.place import Place
from queuecli.spec.schema.base import IN_A_FORM, NonNegative, Positive, Real, Size, Some
from queuecli.spec.schema.distribution_base import DistributionSchema, Use
from queuemodels.distributions import (
    Deterministic,
    Distribution,
    Gamma,
    Lognormal,
    Mixture,
    Pareto,
    Weibull,
)

MAX_SIGMA = 10
MIN_WEIBULL_SHAPE = 0.05


class DensitySchema(DistributionSchema):
    can_be_whole: ClassVar[bool] = False


class ExponentialSchema(DensitySchema):
    """An exponential time."""

    forms = (("mean",), ("rate",))
    type: Literal["exponential"]
    mean: Positive = IN_A_FORM
    rate: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        return Gamma(1.0, self.rate if self.has("rate") else 1 / self.mean)


class ErlangSchema(DensitySchema):
    """The sum of `phases` like exponential times."""

    forms = (("mean",), ("phase_rate",))
    type: Literal["erlang"]
    phases: Size
    mean: Positive = IN_A_FORM
    phase_rate: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        rate = self.phases / self.mean if self.has("mean") else self.phase_rate
        return Gamma(float(self.phases), rate)


class GammaSchema(DensitySchema):
    """A gamma time; `cv` is its standard deviation over its mean."""

    forms = (("shape", "mean"), ("cv", "mean"), ("shape", "rate"), ("shape", "scale"))
    type: Literal["gamma"]
    shape: Positive = IN_A_FORM
    cv: NonNegative = IN_A_FORM
    mean: Positive = IN_A_FORM
    rate: Positive = IN_A_FORM
    scale: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        if self.cv < MIN_SCALE:
            return Deterministic(self.mean)
        shape = self.shape if self.has("shape") else (1 / self.cv) ** 2
        if self.has("mean"):
            return Gamma(shape, shape / self.mean)
        return Gamma(shape, self.rate if self.has("rate") else 1 / self.scale)


class HyperexponentialSchema(DensitySchema):
    """One of several exponential times, chosen at random."""

    forms = (("means",), ("rates",))
    type: Literal["hyperexponential"]
    probabilities: Some[NonNegative]
    means: Some[Positive] = IN_A_FORM
    rates: Some[Positive] = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        key = "rates" if self.has("rates") else "means"
        rates = self.rates if self.has("rates") else [1 / mean for mean in self.means]
        require_length(rates, len(self.probabilities), "of the `probabilities`", at / key)
        weights = probability_vector(self.probabilities, at / "probabilities")
        return Mixture(tuple(weights.tolist()), tuple(Gamma(1.0, rate) for rate in rates))


class LognormalSchema(DensitySchema):
    """A time whose logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    forms = (("mean", "cv"), ("mu", "sigma"))
    type: Literal["lognormal"]
    mean: Positive = IN_A_FORM
    cv: NonNegative = IN_A_FORM
    mu: Real = IN_A_FORM
    sigma: NonNegative = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        by_mean = self.has("mean")
        sigma = math.sqrt(math.log1p(self.cv**2)) if by_mean else self.sigma
        mu = math.log(self.mean) - sigma**2 / 2 if by_mean else self.mu
        if sigma > MAX_SIGMA:
            key = "cv" if by_mean else "sigma"
            (at / key).refuse(f"a `sigma` of {sigma:.6g} is beyond the limit of {MAX_SIGMA}")
        if math.exp(mu) == 0:
            (at / "mu").refuse(f"this makes the mean less than the limit of {MIN_SCALE:g}")
        if sigma < MIN_SCALE:
            return Deterministic(self.mean if by_mean else math.exp(mu))
        return Lognormal(mu, sigma)


class WeibullSchema(DensitySchema):
    """P(X > x) = exp(-(x / scale)^shape)."""

    forms = (("mean",), ("scale",))
    type: Literal["weibull"]
    shape: Positive
    mean: Positive = IN_A_FORM
    scale: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        if self.shape < MIN_WEIBULL_SHAPE:
            (at / "shape").refuse(f"{self.shape:g} is below the limit of {MIN_WEIBULL_SHAPE}")
        scale = self.scale if self.has("scale") else self.mean / math.gamma(1 + 1 / self.shape)
        return Gamma(1.0, 1 / scale) if self.shape == 1 else Weibull(self.shape, scale)


class ParetoSchema(DensitySchema):
    """P(X > x) = (minimum / x)^shape, from `minimum` on."""

    forms = (("mean",), ("minimum",))
    type: Literal["pareto"]
    shape: Positive
    mean: Positive = IN_A_FORM
    minimum: Positive = IN_A_FORM

    def _distribution(self, use: Use, at: Place) -> Distribution:
        if self.shape <= 1:
            (at / "shape").refuse(f"must be above 1: at {self.shape:g} the mean is infinite")
        if self.has("minimum"):
            return Pareto(self.shape, self.minimum)
        return Pareto(self.shape, self.mean * (self.shape - 1) / self.shape)
