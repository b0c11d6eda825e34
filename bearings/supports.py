"""Several bearings that a linear structure joins, solved together through time."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bearings import marching, pad_steps, stepping, table_steps
from bearings.arrays import Complex, Real
from bearings.assembly import Assembly, Drift, bracket_compliance
from bearings.film_table import FilmTable
from bearings.pad_table import COLUMNS, ROWS
from bearings.pads import Pads, deviations_of, pivot_directions, table_of, table_units

# Newton's last step, as a share of the film; the error that remains is of the order of its square.
STEADY_TOLERANCE, MOVING_TOLERANCE = 1e-5, 3e-2
_RIGID = 1e16  # N/m


class NoBalanceError(RuntimeError):
    def __init__(self, sample: int) -> None:
        super().__init__("no journal position balances the bearings")
        self.sample = sample


class Supports:
    """Solves, at each sample, journal = free + coupling · (force − springs · journal).

    `free` is where the journals would be if the bearings were linear `springs`; `coupling`, in
    m/N, is how the rest of their force moves them. A bracket that is stiffer in one direction
    also shifts its housing by skew·conj(force), and `shifting` is how those shifts move the
    journals. With a time `step` the films keep their state from one call of `solve` to the next.
    """

    def __init__(
        self,
        bearings: Sequence[Assembly],
        *,
        step: float | None = None,
        coupling: Real | None = None,
        springs: Real | None = None,
        shifting: Real | None = None,
    ) -> None:
        if step is not None and not step > 0:
            raise ValueError("the time step must be positive")
        self._rate, self._samples = 0.0 if step is None else 1 / step, 0
        self._arrays = arrays_of(bearings, step is not None, coupling, springs, shifting)

    def solve(
        self, free: Complex, speed: ArrayLike, drift: Drift | None = None
    ) -> tuple[Complex, Complex]:
        """Journal positions and forces, like `free` with a row a sample and a column a bearing.

        Raises a RuntimeError, with the attribute `sample`, if no solution is found.
        """
        free = np.ascontiguousarray(free, dtype=complex)
        speeds = np.abs(np.broadcast_to(np.asarray(speed, dtype=float), len(free)))
        if free.shape[1:] != (len(self._arrays.journals),):
            raise ValueError("give one column of positions for each bearing")
        if not (np.isfinite(free).all() and np.isfinite(speeds).all()):
            raise ValueError("positions and speeds must be finite")
        journal, force = np.empty_like(free), np.empty_like(free)
        self._arrays.properties[:, [stepping.THICKENING, stepping.WIDENING]] = 1.0, 0.0
        self._arrays.pads[pad_steps.VISCOSITY : pad_steps.VISCOSITY_SLOPE] = 1.0
        solved = marching.march(
            self._arrays, free, speeds, packed(drift, len(free), self._arrays),
            self._rate, self._samples == 0, MOVING_TOLERANCE if self._rate else STEADY_TOLERANCE,
            journal, force,
        )  # fmt: skip
        if solved < len(free):
            raise NoBalanceError(solved)
        self._samples += solved
        return journal, force


def packed(drift: Drift | None, samples: int, arrays: marching.Arrays) -> Real:
    """A drift as `march` takes it."""
    if drift is None:
        return np.zeros((0, 0, 2))
    if drift.viscosity.shape != (samples, len(arrays.journals)):
        raise ValueError("the drift needs a row for each sample and a column for each bearing")
    if (drift.clearance <= -_tightest(arrays)).any():
        raise ValueError("the drift closes a clearance")
    return np.stack([drift.viscosity, drift.clearance], axis=2, dtype=float)


def _tightest(arrays: marching.Arrays) -> Real:
    """Each bearing's clearance at its closest pad."""
    deviations, properties = arrays.pads[pad_steps.DEVIATION :], arrays.properties
    least = [deviations[a:b].min() if a < b else 0.0 for a, b in pairwise(arrays.first_pad)]
    return np.asarray(properties[:, stepping.CLEARANCE] + properties[:, stepping.LENGTH] * least)


def arrays_of(
    bearings: Sequence[Assembly], moving: bool,
    coupling: Real | None, springs: Real | None, shifting: Real | None,
) -> marching.Arrays:  # fmt: skip
    """What `march` works on, with every journal at its centre."""
    n = len(bearings)
    counts = [b.film.count if isinstance(b.film, Pads) else 0 for b in bearings]
    if sum(counts) > pad_steps.MOST_PADS:
        raise ValueError(f"the bearings have more than {pad_steps.MOST_PADS} pads")
    skew = np.zeros((0, 0), dtype=complex)
    if shifting is not None and shifting.size:
        skew = shifting * np.array([bracket_compliance(bearing)[1] for bearing in bearings])
    arrays = marching.Arrays(
        coupling=np.zeros((n, n)) if coupling is None else np.array(coupling, float, order="C"),
        skew=np.ascontiguousarray(skew),
        tables=np.zeros((n, ROWS, COLUMNS)),
        first_pad=np.cumsum([0, *counts]),
        properties=np.zeros((n, stepping.PROPERTIES)),
        present=np.zeros((n, stepping.PRESENT)),
        pads=pad_steps.idle_pads(),
        journals=np.zeros(n, dtype=complex),
        past=np.zeros((2, 3, n), dtype=complex),
        system=np.zeros((2 * n, 2 * n + 1)),
    )
    arrays.properties[:, stepping.SPRING] = 0.0 if springs is None else springs
    arrays.properties[:, stepping.THICKENING] = 1.0
    for b, bearing in enumerate(bearings):
        arrays.properties[b, stepping.CLEARANCE] = bearing.clearance
        arrays.properties[b, stepping.STIFFNESS] = min(bearing.structure_stiffness, _RIGID)
        if isinstance(bearing.film, Pads):
            _add_pads(arrays, b, bearing.film)
        elif moving and bearing.film.damping is None:
            raise ValueError("a film table without damping has only a steady force")
        else:
            _add_table(arrays, b, bearing.film)
    return arrays


def _add_pads(arrays: marching.Arrays, b: int, film: Pads) -> None:
    properties, pads = arrays.properties[b], arrays.pads
    own = np.arange(*arrays.first_pad[b : b + 2])
    length, force = table_units(film, properties[stepping.CLEARANCE])
    properties[[stepping.LENGTH, stepping.FORCE, stepping.THINNING]] = length, force, film.thinning
    arrays.tables[b], directions = table_of(film), pivot_directions(film)
    pads[pad_steps.COS + own], pads[pad_steps.SIN + own] = directions.real, directions.imag
    pads[pad_steps.DEVIATION + own] = deviations = deviations_of(film) / length
    pads[pad_steps.PIVOT + own] = properties[stepping.STIFFNESS] * length / force
    pads[pad_steps.FILM + own] = properties[stepping.CLEARANCE] / length + deviations


def _add_table(arrays: marching.Arrays, b: int, film: FilmTable) -> None:
    fine = film.smoothed()
    arrays.properties[b, stepping.LENGTH] = spacing = fine.displacement[1]
    arrays.tables[b, :, table_steps.FILM_FORCE] = fine.force / fine.speed
    if fine.damping is not None:
        slices = (fine.damping[1:] + fine.damping[:-1]) * spacing / 2
        arrays.tables[b, 1:, table_steps.FILM_IMPULSE] = np.cumsum(slices)
