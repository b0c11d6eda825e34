"""A ring of equal tilting pads."""

import math
from dataclasses import dataclass

import numpy as np

from bearings.arrays import Complex, Real
from bearings.pad_table import pad_table


@dataclass(frozen=True, kw_only=True)
class Pads:
    """Lengths in m, angles in rad, the film's dynamic viscosity in Pa s.

    `pivot_offset` is the share of the arc from the leading edge, for the sense in which the shaft
    turns. `preload` is 1 − assembled clearance / machined clearance.
    """

    count: int
    diameter: float
    length: float
    arc: float
    pivot_offset: float
    preload: float
    viscosity: float
    first_pivot: float = 0.0

    def __post_init__(self) -> None:
        if self.count < 3 or not 0 < self.count * self.arc <= math.tau * (1 + 1e-9):
            raise ValueError("there must be 3 pads or more, and their arcs must fit in 360°")
        if not (self.diameter > 0 and self.viscosity > 0):
            raise ValueError("the diameter and the viscosity must be positive")
        if not 0.02 <= self.length / (self.arc * self.diameter / 2) <= 50:
            raise ValueError("a pad's length must be 0.02 to 50 times its width along the arc")
        if not (0.3 <= self.pivot_offset <= 0.8 and -1 < self.preload < 1):
            raise ValueError("the pivot offset must be 0.3 to 0.8, and the preload below 1")

    def _directions(self) -> Complex:
        """Unit vectors toward the pivots."""
        angles = self.first_pivot + math.tau * np.arange(self.count) / self.count
        return np.asarray(np.exp(1j * angles))

    def _table(self) -> Real:
        return pad_table(self.arc, self.pivot_offset, self.length / self.diameter)

    def _scales(self, clearance: float) -> tuple[float, float]:
        """The table's units: the machined clearance, and the force at 1 rad/s."""
        machined = clearance / (1 - self.preload)
        return machined, self.viscosity * (self.diameter / 2) ** 4 / machined**2
