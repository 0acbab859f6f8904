"""Distributions of times and of batch sizes. Each is used as given, never through a fit."""

from queuemodels.distributions.atomic import Deterministic, Discrete, Geometric, Poisson
from queuemodels.distributions.base import Distribution, PhaseForm
from queuemodels.distributions.densities import Lognormal, Pareto, Uniform, Weibull
from queuemodels.distributions.gamma import Gamma
from queuemodels.distributions.mixture import Mixture
from queuemodels.distributions.phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Discrete",
    "Distribution",
    "Gamma",
    "Geometric",
    "Lognormal",
    "Mixture",
    "Pareto",
    "PhaseForm",
    "PhaseType",
    "Poisson",
    "Uniform",
    "Weibull",
]
