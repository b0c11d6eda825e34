"""Rainflow counting, equivalent load, S-N curves and their fitting, and damage."""

from fatigue._checks import Residue
from fatigue.counting import RainflowCounter, rainflow, reversals
from fatigue.cycles import Cycles, EquivalentLoad, RainflowMatrix
from fatigue.equivalent import directional_loads, equivalent_load, relative_damage

__all__ = [
    "Cycles",
    "EquivalentLoad",
    "RainflowCounter",
    "RainflowMatrix",
    "Residue",
    "directional_loads",
    "equivalent_load",
    "rainflow",
    "relative_damage",
    "reversals",
]
