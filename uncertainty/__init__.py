"""Uncertainty of any callable: budget, sampling, ratios, safety factors and reliability."""

from uncertainty.budget import Budget, CovarianceTerm, Term, linear_budget
from uncertainty.evaluation import Mapper, Model
from uncertainty.importance_sampling import SampledBeta
from uncertainty.inputs import Distribution, Input
from uncertainty.lifetime import DesignPoint, Importance, Reliability, Year, calibrate, reliability
from uncertainty.limit_state import Characteristic, FatigueProblem
from uncertainty.linearity import Verdict, check_linearity
from uncertainty.partial_factors import (
    CONSEQUENCES,
    COV_STRENGTH,
    LOAD_FACTORS,
    Consequence,
    continuous_factor,
    load_factor,
    uncertainty_level,
)
from uncertainty.ratios import EXPONENTS, PROBABILITIES, damage_ratio, load_ratio
from uncertainty.sampling import Sampling, propagate
from uncertainty.sobol import SobolIndex
from uncertainty.strength import Strength

__all__ = [
    "CONSEQUENCES",
    "COV_STRENGTH",
    "EXPONENTS",
    "LOAD_FACTORS",
    "PROBABILITIES",
    "Budget",
    "Characteristic",
    "Consequence",
    "CovarianceTerm",
    "DesignPoint",
    "Distribution",
    "FatigueProblem",
    "Importance",
    "Input",
    "Mapper",
    "Model",
    "Reliability",
    "SampledBeta",
    "Sampling",
    "SobolIndex",
    "Strength",
    "Term",
    "Verdict",
    "Year",
    "calibrate",
    "check_linearity",
    "continuous_factor",
    "damage_ratio",
    "linear_budget",
    "load_factor",
    "load_ratio",
    "propagate",
    "reliability",
    "uncertainty_level",
]
