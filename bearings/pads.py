"""A ring of tilting pads of one shape."""

import math
from dataclasses import dataclass

import numpy as np

from bearings.arrays import Complex, Real
from bearings.pad_table import pad_table


@dataclass(frozen=True, kw_only=True)
class Pads:
    """Lengths in m, angles in rad, the film's dynamic viscosity in Pa s.

    `pivot_offset` is the share of the arc from the leading edge, for the sense in which the shaft
    turns. `preload` is 1 − assembled clearance / machined clearance. `deviations` are each pad's
    clearance less the bearing's, counter-clockwise from the first pivot. Their first harmonic is
    dropped, since it only says where the shaft stood when they were read.

    A film warms with its shear, by an amount that goes with μΩ/h². With c the clearance and h the
    film at the pivot, its viscosity is then close to `viscosity` / √(1 + `thinning`·Ω·(c²/h² − 1)).
    `thinning` is in s/rad.
    """

    count: int
    diameter: float
    length: float
    arc: float
    pivot_offset: float
    preload: float
    viscosity: float
    first_pivot: float = 0.0
    deviations: tuple[float, ...] = ()
    thinning: float = 0.0

    def __post_init__(self) -> None:
        if self.count < 3 or not 0 < self.count * self.arc <= math.tau * (1 + 1e-9):
            raise ValueError("there must be 3 pads or more, and their arcs must fit in 360°")
        if not (self.diameter > 0 and self.viscosity > 0):
            raise ValueError("the diameter and the viscosity must be positive")
        if not 0.02 <= self.length / (self.arc * self.diameter / 2) <= 50:
            raise ValueError("a pad's length must be 0.02 to 50 times its width along the arc")
        if not (0.3 <= self.pivot_offset <= 0.8 and -1 < self.preload < 1):
            raise ValueError("the pivot offset must be 0.3 to 0.8, and the preload below 1")
        object.__setattr__(self, "deviations", tuple(map(float, self.deviations)))
        if len(self.deviations) not in (0, self.count) or not np.isfinite(self.deviations).all():
            raise ValueError(f"the deviations must be {self.count} numbers, one for each pad")
        if not 0 <= self.thinning < math.inf:
            raise ValueError("the thinning must be zero or more")


def pivot_directions(pads: Pads) -> Complex:
    """Unit vectors toward the pivots."""
    angles = pads.first_pivot + math.tau * np.arange(pads.count) / pads.count
    return np.asarray(np.exp(1j * angles))


def deviations_of(pads: Pads) -> Real:
    """Each pad's deviation, without the first harmonic."""
    if not pads.deviations:
        return np.zeros(pads.count)
    deviations, directions = np.array(pads.deviations), pivot_directions(pads)
    off_centre = 2 * np.mean(deviations * directions)
    return np.asarray(deviations - (off_centre * directions.conj()).real)


def table_of(pads: Pads) -> Real:
    return pad_table(pads.arc, pads.pivot_offset, pads.length / pads.diameter)


def table_units(pads: Pads, clearance: float) -> tuple[float, float]:
    """The machined clearance, and the force at 1 rad/s."""
    machined = clearance / (1 - pads.preload)
    return machined, pads.viscosity * (pads.diameter / 2) ** 4 / machined**2
