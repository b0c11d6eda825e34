"""A guide bearing: an oil film in series with its structure, in a housing on a bracket."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bearings.arrays import Complex, Real
from bearings.film_table import FilmTable
from bearings.pad_table import FILMS, LOAD
from bearings.pads import Pads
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
class Bearing:
    """`clearance` is radial and assembled, in m; stiffnesses are in N/m.

    `structure_stiffness` is that of each pivot for `Pads`, and of the whole bearing for a
    `FilmTable`. The housing, and any probe on it, moves by force / `bracket_stiffness`.
    """

    film: Pads | FilmTable
    clearance: float
    structure_stiffness: float = math.inf
    bracket_stiffness: float = math.inf

    def __post_init__(self) -> None:
        if not (self.clearance > 0 and self.structure_stiffness > 0 and self.bracket_stiffness > 0):
            raise ValueError("the clearance and the stiffnesses must be positive")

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
        """How far the journal has moved toward the nearest pivot; for a table, from the centre."""
        if isinstance(self.film, FilmTable):
            return np.abs(position)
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
        thinnest = FILMS[0] * self.film._scales(self.clearance)[0]
        return np.asarray(self.approach(position) > self.clearance - thinnest)

    def travel(self, speed: float) -> float:
        """The largest steady `approach` that the model can be trusted with."""
        if isinstance(self.film, FilmTable):
            force = self.film.force[-1] * abs(speed) / self.film.speed
            return float(self.film.displacement[-1] + force / self.structure_stiffness)
        machined, unit_force = self.film._scales(self.clearance)
        films, loads = FILMS * machined, self.film._table()[:, LOAD] * unit_force * abs(speed)
        area = self.film.length * self.film.arc * self.film.diameter / 2
        crushed = np.interp(-_HIGH_PRESSURE * area, -loads, films)
        film = min(max(_THIN_FILM * self.clearance, float(crushed)), self.clearance / 2)
        yielded = np.interp(film, films, loads) / self.structure_stiffness
        return float(self.clearance - film + yielded)

    def stiffness(self, speed: float, reach: float) -> float:
        """The steady secant stiffness, out to the share `reach` of the bearing's `travel`."""
        displacement = reach * self.travel(speed)
        return float(abs(self.force(displacement * self._direction(), speed)[0]) / displacement)

    def locked_stiffness(self) -> float:
        """The stiffness when the film does not yield at all, as in very fast motion."""
        return self.structure_stiffness * (
            self.film.count / 2 if isinstance(self.film, Pads) else 1
        )

    def curve(self, speed: float, *, points: int = 101) -> BearingCurve:
        """The steady curves toward the first pivot, over the `travel` or most of the clearance."""
        film_alone = replace(self, structure_stiffness=math.inf)
        least = 0.9 * self.clearance if isinstance(self.film, Pads) else 0.0
        displacement = np.linspace(0, max(self.travel(speed), least), points)
        position = displacement * self._direction()
        within = displacement <= max(film_alone.travel(speed), least)
        film_force = np.full(points, np.nan)
        film_force[within] = np.abs(film_alone.force(position[within], speed))
        stiffness = self.structure_stiffness
        if isinstance(self.film, Pads):  # only the pivots that the journal moves toward
            facing = np.maximum((self.film._directions() / self._direction()).real, 0)
            stiffness *= float(facing @ facing)
        structure_force = displacement * (stiffness if math.isfinite(stiffness) else np.nan)
        force = np.abs(self.force(position, speed))
        force[0] = film_force[0] = 0.0  # equal pads cancel, but for rounding
        return BearingCurve(displacement, force, film_force, structure_force)

    def _direction(self) -> complex:
        return complex(self.film._directions()[0]) if isinstance(self.film, Pads) else 1 + 0j
