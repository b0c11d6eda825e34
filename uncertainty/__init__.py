"""Uncertainty of any callable: budget, sampling, ratios, safety factors and reliability."""

from uncertainty.budget import Budget, CovarianceTerm, Term, linear_budget
from uncertainty.evaluation import Mapper, Model
from uncertainty.inputs import Distribution, Input
from uncertainty.linearity import Verdict, check_linearity
from uncertainty.ratios import EXPONENTS, PROBABILITIES, damage_ratio, load_ratio
from uncertainty.sampling import Sampling, propagate
from uncertainty.sobol import SobolIndex

__all__ = [
    "EXPONENTS",
    "PROBABILITIES",
    "Budget",
    "CovarianceTerm",
    "Distribution",
    "Input",
    "Mapper",
    "Model",
    "Sampling",
    "SobolIndex",
    "Term",
    "Verdict",
    "check_linearity",
    "damage_ratio",
    "linear_budget",
    "load_ratio",
    "propagate",
]
