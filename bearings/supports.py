"""Several bearings that a linear structure joins, solved together through time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bearings import marching
from bearings.arrays import Complex, Real
from bearings.pad_table import COLUMNS, ROWS
from bearings.pads import Pads

if TYPE_CHECKING:
    from bearings.bearing import Bearing

# Newton's last step, as a share of the film; the error that remains is of the order of its square.
_STEADY_TOLERANCE, _MOVING_TOLERANCE = 1e-5, 3e-2
_RIGID = 1e16  # N/m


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
        self._constants = np.zeros((n, marching.CONSTANTS))
        self._constants[:, marching.SPRING] = 0.0 if springs is None else springs
        self._tables = np.zeros((n, ROWS, COLUMNS))
        pivots = [self._describe(b, bearing) for b, bearing in enumerate(bearings)]
        self._first_pad = np.cumsum([0, *map(len, pivots)])
        directions = np.concatenate(pivots)
        self._pads = np.zeros((marching.PAD_VALUES, directions.size))
        self._pads[marching.COS], self._pads[marching.SIN] = directions.real, directions.imag
        self._past = np.zeros((2, 3, n), dtype=complex)
        self._scratch = marching.scratch(n)
        self._samples = 0

    def _describe(self, b: int, bearing: "Bearing") -> Complex:
        """Fill in bearing `b`'s constants and table, and give its pivots' directions."""
        film, constants = bearing.film, self._constants[b]
        constants[marching.CLEARANCE] = bearing.clearance
        constants[marching.STIFFNESS] = min(bearing.structure_stiffness, _RIGID)
        if isinstance(film, Pads):
            constants[[marching.LENGTH, marching.FORCE]] = film._scales(bearing.clearance)
            self._tables[b] = film._table()
            return film._directions()
        fine = film.smoothed()
        constants[marching.LENGTH] = spacing = fine.displacement[1]
        self._tables[b, :, marching.FILM_FORCE] = fine.force / fine.speed
        if fine.damping is not None:
            slices = (fine.damping[1:] + fine.damping[:-1]) * spacing / 2
            self._tables[b, 1:, marching.FILM_IMPULSE] = np.cumsum(slices)
        elif self._rate:
            raise ValueError("a film table without damping has only a steady force")
        return np.zeros(0, dtype=complex)

    def solve(self, free: Complex, speed: ArrayLike) -> tuple[Complex, Complex]:
        """Journal positions and forces, like `free` with a row a sample and a column a bearing.

        Raises RuntimeError, whose second argument is the sample, if no solution is found.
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
            self._pads, self._past, journal, force, *self._scratch,
        )  # fmt: skip
        if solved < len(free):
            raise RuntimeError("no journal position balances the bearings", solved)
        self._samples += solved
        return journal, force
