"""A guide bearing: an oil film in series with its structure, in a housing on a bracket."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bearings.arrays import Complex, Real
from bearings.assembly import Assembly
from bearings.film_table import FilmTable
from bearings.pad_table import FILMS, LOAD
from bearings.pads import Pads, deviations_of, pivot_directions, table_of, table_units
from bearings.supports import Supports

# A rigid, isoviscous pad is no model of a film this thin, or of white metal loaded this hard.
_THIN_FILM = 0.05  # of the clearance
_HIGH_PRESSURE = 10e6  # Pa, the mean over a pad


@dataclass(frozen=True, eq=False)
class BearingCurve:
    """Steady force in N against displacement in m: of film and structure in series (`force`), and
    of each alone at the same displacement. NaN marks where a part has no such curve."""

    displacement: Real
    force: Real
    film_force: Real
    structure_force: Real


@dataclass(frozen=True, eq=False, kw_only=True)
class Bearing(Assembly):
    """`clearance` is radial and assembled, in m; stiffnesses are in N/m.

    `structure_stiffness` is that of each pivot for `Pads`, and of the whole bearing for a
    `FilmTable`. The housing, and any probe on it, moves by force / `bracket_stiffness`. With
    `bracket_stiffness_across`, the first acts along `bracket_angle` in rad, and that one at 90°.
    """

    def force(self, position: ArrayLike, speed: ArrayLike, *, step: float | None = None) -> Complex:
        """The force of the journal on the bearing, for a history of its position in the housing.

        With a time `step` in s the film has its squeeze term; without, each sample is steady.
        """
        journal = np.atleast_1d(np.asarray(position, dtype=complex))[:, None]
        force = Supports([self], step=step).solve(journal, speed)[1]
        if (beyond := self.beyond_film(journal[:, 0], force[:, 0])).any():
            raise ValueError(f"sample {np.argmax(beyond)} lies beyond what the film allows")
        return force[:, 0]

    def approach(self, position: Complex) -> Real:
        """How much of the clearance is used up at the closest pad; for a table, the distance."""
        if isinstance(self.film, FilmTable):
            return np.abs(position)
        if self.film.deviations:
            toward = (np.asarray(position)[..., None] * pivot_directions(self.film).conj()).real
            return np.asarray((toward - deviations_of(self.film)).max(axis=-1))
        pitch = math.tau / self.film.count
        off_pivot = (np.angle(position) - self.film.first_pivot + pitch / 2) % pitch - pitch / 2
        return np.asarray(np.abs(position) * np.cos(off_pivot))

    def beyond_film(self, position: Complex, force: Complex) -> NDArray[np.bool_]:
        """For each sample: is it past the table's end, or has it closed a rigid pad's film?"""
        if isinstance(self.film, FilmTable):
            across = np.abs(position - force / self.structure_stiffness)
            return np.asarray(across > self.film.displacement[-1] * (1 + 1e-6))
        if math.isfinite(self.structure_stiffness):
            return np.zeros(len(position), dtype=bool)
        thinnest = FILMS[0] * table_units(self.film, self.clearance)[0]
        return np.asarray(self.approach(position) > self.clearance - thinnest)

    def travel(self, speed: float) -> float:
        """The largest steady `approach` that the model can be trusted with."""
        if isinstance(self.film, FilmTable):
            force = self.film.force[-1] * abs(speed) / self.film.speed
            return float(self.film.displacement[-1] + force / self.structure_stiffness)
        machined, unit_force = table_units(self.film, self.clearance)
        films, loads = FILMS * machined, table_of(self.film)[:, LOAD] * unit_force * abs(speed)
        area = self.film.length * self.film.arc * self.film.diameter / 2
        crushed = np.interp(-_HIGH_PRESSURE * area, -loads, films)
        film = min(max(_THIN_FILM * self.clearance, float(crushed)), self.clearance / 2)
        yielded = np.interp(film, films, loads) / self.structure_stiffness
        return float(self.clearance - film + yielded)

    def stiffness(self, speed: float, reach: float) -> float:
        """The steady secant stiffness, out to the share `reach` of the bearing's `travel`."""
        if isinstance(self.film, Pads):
            numbers = map(float, (self.clearance, self.structure_stiffness, speed, reach))
            return _pad_stiffness(self.film, *numbers)
        return secant_stiffness(self, speed, reach)[0]

    def locked_stiffness(self) -> float:
        """The stiffness when the film does not yield at all, as in very fast motion."""
        return self.structure_stiffness * (
            self.film.count / 2 if isinstance(self.film, Pads) else 1
        )

    def curve(self, speed: float, *, points: int = 101) -> BearingCurve:
        """The steady curves toward the first pivot, over the `travel` or most of the clearance."""
        film_alone = replace(self, structure_stiffness=math.inf)
        least = 0.9 * self.clearance if isinstance(self.film, Pads) else 0.0
        # An uneven first pad meets the journal that much sooner or later.
        later = deviations_of(self.film)[0] if isinstance(self.film, Pads) else 0.0
        displacement = np.linspace(0, max(self.travel(speed), least) + later, points)
        position = np.asarray(displacement * self._direction(), dtype=complex)
        within = self.approach(position) <= max(film_alone.travel(speed), least) * (1 + 1e-12)
        film_force = np.full(points, np.nan)
        film_force[within] = self._along(film_alone.force(position[within], speed))
        stiffness = self.structure_stiffness
        if isinstance(self.film, Pads):  # only the pivots that the journal moves toward
            facing = np.maximum((pivot_directions(self.film) / self._direction()).real, 0)
            stiffness *= float(facing @ facing)
        structure_force = displacement * (stiffness if math.isfinite(stiffness) else np.nan)
        force = self._along(self.force(position, speed))
        if not _uneven(self):  # equal pads cancel, but for rounding
            force[0] = film_force[0] = 0.0
        return BearingCurve(displacement, force, film_force, structure_force)

    def _direction(self) -> complex:
        return complex(pivot_directions(self.film)[0]) if isinstance(self.film, Pads) else 1 + 0j

    def _along(self, force: Complex) -> Real:
        return np.asarray((force / self._direction()).real)


@lru_cache(maxsize=256)
def _pad_stiffness(pads: Pads, clearance: float, pivot: float, speed: float, reach: float) -> float:
    """Remembered, since a budget or a fit leaves most bearings as they are in most evaluations."""
    bearing = Bearing(film=pads, clearance=clearance, structure_stiffness=pivot)
    return secant_stiffness(bearing, speed, reach)[0]


def _uneven(bearing: Bearing) -> bool:
    return isinstance(bearing.film, Pads) and bool(bearing.film.deviations)


def secant_stiffness(bearing: Bearing, speed: float, reach: float) -> tuple[float, complex]:
    """`mean` and `skew` in force = mean·position + skew·conj(position), fitted toward the pivots.

    The journal goes out to the share `reach` of its travel. Only uneven pads have a skew.
    """
    film, displacement = bearing.film, reach * bearing.travel(speed)
    toward = pivot_directions(film) if isinstance(film, Pads) else np.ones(1, dtype=complex)
    if not _uneven(bearing):
        return float(abs(bearing.force(displacement * toward[0], speed)[0]) / displacement), 0j
    positions = np.asarray(displacement * toward[:, None], dtype=complex)
    force = Supports([bearing]).solve(positions, speed)[1][:, 0] / displacement
    return float(np.mean(force * toward.conj()).real), complex(np.mean(force * toward))
