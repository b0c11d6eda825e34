"""Rainflow counting, equivalent load, S-N curves and their fitting, and damage."""

from fatigue.argument_checks import Residue
from fatigue.cycles import Cycles, EquivalentLoad, RainflowMatrix
from fatigue.equivalent_loads import directional_loads, equivalent_load, relative_damage
from fatigue.fitting.failure_modes import ThreePartFit, fit_three_part
from fatigue.fitting.group_comparison import (
    FTest,
    GroupComparison,
    GroupSummary,
    LikelihoodRatioTest,
    compare_groups,
)
from fatigue.fitting.likelihood_limits import Interval
from fatigue.fitting.sn_line_fit import SNFit, fit_sn
from fatigue.mean_stress import MeanStressRule
from fatigue.miner_damage import Damage, miner_sum
from fatigue.rainflow_counting import RainflowCounter, rainflow, reversals
from fatigue.sn_curve import SNCurve
from fatigue.sn_scatter import Scatter
from fatigue.sn_segments import Segment
from fatigue.weld_curves import fat_curve, weld_curve

__all__ = [
    "Cycles",
    "Damage",
    "EquivalentLoad",
    "FTest",
    "GroupComparison",
    "GroupSummary",
    "Interval",
    "LikelihoodRatioTest",
    "MeanStressRule",
    "RainflowCounter",
    "RainflowMatrix",
    "Residue",
    "SNCurve",
    "SNFit",
    "Scatter",
    "Segment",
    "ThreePartFit",
    "compare_groups",
    "directional_loads",
    "equivalent_load",
    "fat_curve",
    "fit_sn",
    "fit_three_part",
    "miner_sum",
    "rainflow",
    "relative_damage",
    "reversals",
    "weld_curve",
]
