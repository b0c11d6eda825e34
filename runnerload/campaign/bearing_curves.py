"""One bearing's steady curves."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bearings.arrays import Real
from runnerload.campaign.case_films import read_films
from runnerload.campaign.case_rotor import build_bearing, require_shaft
from runnerload.case.case_file import CaseLike, as_case
from runnerload.errors import InputError, at, suggestion


@dataclass(frozen=True, eq=False)
class BearingCurves:
    """Toward the first pivot, at nominal speed, in m, N and N/m.

    `forces` and `stiffnesses` (their slopes) have the keys "film", "structure" and "both", the
    two in series; each is at the same `displacement`, and NaN where that part has no curve.
    """

    name: str
    clearance: float
    speed: float
    displacement: Real
    forces: dict[str, Real]
    stiffnesses: dict[str, Real]

    def rows(self) -> list[list[float | None]]:
        columns = [self.displacement, *self.forces.values(), *self.stiffnesses.values()]
        return [[None if math.isnan(x) else x for x in row] for row in np.array(columns).T.tolist()]

    def to_json(self) -> dict[str, Any]:
        parts = ["" if part == "both" else f"{part}_" for part in self.forces]
        keys = [f"{part}{key}" for key in ("force_N", "stiffness_N_per_m") for part in parts]
        return {
            "bearing": self.name,
            "clearance_m": self.clearance,
            "speed_rad_per_s": self.speed,
            "curve": [dict(zip(["displacement_m", *keys], r, strict=True)) for r in self.rows()],
        }


def bearing(case: CaseLike, name: str) -> BearingCurves:
    """Force and stiffness of the bearing's film, its structure and both, against displacement."""
    case = as_case(case)
    require_shaft(case)
    if name not in case.bearings:
        raise InputError(f"{case.path}: has no bearing '{name}'. {suggestion(name, case.bearings)}")
    assert case.speed is not None
    films = read_films(case)
    with at(case.path):
        curve = build_bearing(case, name, films).curve(case.speed, points=201)
    forces = {"both": curve.force, "film": curve.film_force, "structure": curve.structure_force}
    slopes = {part: _slope(force, curve.displacement) for part, force in forces.items()}
    clearance = case.bearings[name].clearance
    return BearingCurves(name, clearance, case.speed, curve.displacement, forces, slopes)


def _slope(force: Real, displacement: Real) -> Real:
    slope, known = np.full(force.size, np.nan), ~np.isnan(force)
    if known.sum() > 2:
        slope[known] = np.gradient(force[known], displacement[known], edge_order=2)
    return slope
