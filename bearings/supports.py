"""Several bearings that a linear structure joins, solved together through time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bearings import marching, pad_steps, stepping
from bearings.arrays import Complex, Real
from bearings.film_table import FilmTable
from bearings.pad_table import COLUMNS, ROWS
from bearings.pads import Pads

if TYPE_CHECKING:
    from bearings.bearing import Bearing

# Newton's last step, as a share of the film; the error that remains is of the order of its square.
_STEADY_TOLERANCE, _MOVING_TOLERANCE = 1e-5, 3e-2
_RIGID = 1e16  # N/m


class NoBalanceError(RuntimeError):
    def __init__(self, sample: int) -> None:
        super().__init__("no journal position balances the bearings")
        self.sample = sample


class Supports:
    """Solves, at each sample, journal = free + coupling · (force − springs · journal).

    `free` is where the journals would be if the bearings were linear `springs`; `coupling`, in
    m/N, is how the rest of their force moves them. With a time `step` the films keep their state
    from one call of `solve` to the next.
    """

    def __init__(
        self,
        bearings: "Sequence[Bearing]",
        *,
        step: float | None = None,
        coupling: Real | None = None,
        springs: Real | None = None,
    ) -> None:
        if step is not None and not step > 0:
            raise ValueError("the time step must be positive")
        n = len(bearings)
        self._rate = 0.0 if step is None else 1 / step
        self._coupling = np.zeros((n, n)) if coupling is None else np.ascontiguousarray(coupling)
        self._constants = np.zeros((n, stepping.CONSTANTS))
        self._constants[:, stepping.SPRING] = 0.0 if springs is None else springs
        self._tables = np.zeros((n, ROWS, COLUMNS))
        counts = [b.film.count if isinstance(b.film, Pads) else 0 for b in bearings]
        if sum(counts) > pad_steps.MOST_PADS:
            raise ValueError(f"the bearings have more than {pad_steps.MOST_PADS} pads")
        self._first_pad, self._pads = np.cumsum([0, *counts]), pad_steps.idle_pads()
        for b, bearing in enumerate(bearings):
            self._constants[b, stepping.CLEARANCE] = bearing.clearance
            self._constants[b, stepping.STIFFNESS] = min(bearing.structure_stiffness, _RIGID)
            if isinstance(bearing.film, Pads):
                self._add_pads(b, bearing.film)
            else:
                self._add_table(b, bearing.film)
        self._state, self._samples = marching.state(n), 0

    def _add_pads(self, b: int, film: Pads) -> None:
        constants, own = self._constants[b], np.arange(*self._first_pad[b : b + 2])
        length, force = film._scales(constants[stepping.CLEARANCE])
        constants[[stepping.LENGTH, stepping.FORCE]] = length, force
        self._tables[b], directions = film._table(), film._directions()
        self._pads[pad_steps.COS + own] = directions.real
        self._pads[pad_steps.SIN + own] = directions.imag
        self._pads[pad_steps.PIVOT + own] = constants[stepping.STIFFNESS] * length / force
        self._pads[pad_steps.FILM + own] = constants[stepping.CLEARANCE] / length

    def _add_table(self, b: int, film: FilmTable) -> None:
        fine = film.smoothed()
        self._constants[b, stepping.LENGTH] = spacing = fine.displacement[1]
        self._tables[b, :, marching.FILM_FORCE] = fine.force / fine.speed
        if fine.damping is not None:
            slices = (fine.damping[1:] + fine.damping[:-1]) * spacing / 2
            self._tables[b, 1:, marching.FILM_IMPULSE] = np.cumsum(slices)
        elif self._rate:
            raise ValueError("a film table without damping has only a steady force")

    def solve(self, free: Complex, speed: ArrayLike) -> tuple[Complex, Complex]:
        """Journal positions and forces, like `free` with a row a sample and a column a bearing.

        Raises a RuntimeError, with the attribute `sample`, if no solution is found.
        """
        free = np.ascontiguousarray(free, dtype=complex)
        speeds = np.abs(np.broadcast_to(np.asarray(speed, dtype=float), len(free)))
        if free.shape[1:] != (len(self._coupling),):
            raise ValueError("give one column of positions for each bearing")
        if not (np.isfinite(free).all() and np.isfinite(speeds).all()):
            raise ValueError("positions and speeds must be finite")
        journal, force = np.empty_like(free), np.empty_like(free)
        solved = marching.march(
            free, speeds, self._rate, self._samples == 0,
            _MOVING_TOLERANCE if self._rate else _STEADY_TOLERANCE,
            self._coupling, self._constants, self._tables, self._first_pad,
            self._pads, journal, force, *self._state,
        )  # fmt: skip
        if solved < len(free):
            raise NoBalanceError(solved)
        self._samples += solved
        return journal, force
