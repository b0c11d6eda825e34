"""The Reynolds equation on one rigid pad: isoviscous, laminar and flooded.

Without dimensions, with φ the angle from the pivot in the sense of rotation, ζ = z/R and τ = Ωt:

    ∂/∂φ(H³ ∂P/∂φ) + ∂/∂ζ(H³ ∂P/∂ζ) = 6 ∂H/∂φ + 12 ∂H/∂τ,    H = 1 − (1 − film) cos φ − tilt sin φ

H is in machined clearances c and P in μΩ(R/c)². P is zero on the edges and never negative
(Reynolds' condition). Finite volumes cover half the pad's length.
"""

import math

import numpy as np

from bearings.arrays import Real

_CELLS_AROUND, _CELLS_ALONG = 48, 8


def _simpson(cells: int) -> Real:
    weights = np.where(np.arange(cells + 1) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1.0
    return weights / (3 * cells)


class PadFilm:
    """A pad with a given film at its pivot. Loads are (force along the pivot line, moment).

    The moment is positive where the pressure lies behind the pivot, and so opposes the tilt.
    """

    def __init__(self, arc: float, pivot_offset: float, half_length: float, film: float) -> None:
        self.film = film
        # A thin film carries its pressure near the pivot, and drops it close to the sides.
        width = 2 * math.sqrt(film)
        first, last = np.arcsinh(np.array([-pivot_offset, 1 - pivot_offset]) * arc / width)
        mapped = np.linspace(first, last, _CELLS_AROUND + 1)
        angle = width * np.sinh(mapped)
        around = (_simpson(_CELLS_AROUND) * (last - first) * width * np.cosh(mapped))[1:-1]
        quarter = np.linspace(0, math.pi / 2, _CELLS_ALONG + 1)
        axial = half_length * np.sin(quarter)
        along = (_simpson(_CELLS_ALONG) * math.pi * half_length * np.cos(quarter))[:-1]

        faces = (angle[1:] + angle[:-1]) / 2
        self._nodes = np.array([np.cos(angle[1:-1]), np.sin(angle[1:-1])])
        self._faces = np.array([np.cos(faces), np.sin(faces)])
        self._d_angle, self._d_axial = np.diff(angle), np.diff(axial)
        self._cell_angle = np.diff(faces)
        self._cell_axial = np.diff((axial[1:] + axial[:-1]) / 2, prepend=0.0)
        self._loads = ((self._nodes * around)[:, :, None] * along).reshape(2, -1)
        # The tilts at which the pad touches the journal: behind the pivot, and ahead of it.
        off_pivot = angle[angle != 0]
        touching = (1 - (1 - film) * np.cos(off_pivot)) / np.sin(off_pivot)
        self.touching_tilt = float(touching[off_pivot > 0].min())
        self.least_tilt = float(touching[off_pivot < 0].max())
        self.wetted = np.ones(self._loads.shape[1], dtype=bool)

    def steady(self, tilt: float) -> Real:
        """The loads at `tilt`. Finds where the film holds pressure, and keeps it in `wetted`."""
        bands, wedge = self._system(tilt)
        for _ in range(4 * _CELLS_AROUND):
            pressure = self._solve(bands, wedge)
            inflow = wedge - _times(bands, pressure)
            wetted = np.where(self.wetted, pressure > 0, inflow > 1e-12 * np.abs(wedge).max())
            if np.array_equal(wetted, self.wetted):
                return np.asarray(self._loads @ pressure)
            self.wetted = wetted
        raise RuntimeError("the edge of the pad's oil film was not found")

    def tilt_slope(self, tilt: float, loads: Real) -> Real:
        """Derivative of the `loads` that `steady` just gave, by the tilt."""
        step = 1e-6 * self.film
        nearby: Real = self._loads @ self._solve(*self._system(tilt - step))
        return (loads - nearby) / step

    def squeeze(self, tilt: float) -> tuple[Real, Real]:
        """Derivatives of the loads by the rate of the film, and by the rate of the tilt."""
        bands, _ = self._system(tilt)
        cos, sin = 12 * self._nodes * self._cell_angle
        by_film = self._solve(bands, np.outer(-cos, self._cell_axial).ravel())
        by_tilt = self._solve(bands, np.outer(sin, self._cell_axial).ravel())
        return self._loads @ by_film, self._loads @ by_tilt

    def _system(self, tilt: float) -> tuple[Real, Real]:
        """The matrix's diagonal and its two bands below it, and the wedge's inflow."""
        shape = np.array([1 - self.film, tilt])
        at_faces, at_nodes = 1 - shape @ self._faces, 1 - shape @ self._nodes
        around = (at_faces**3 / self._d_angle)[:, None] * self._cell_axial
        along = (at_nodes**3 * self._cell_angle)[:, None] / self._d_axial
        bands = np.zeros((3, *along.shape))
        bands[0] = around[1:] + around[:-1] + along
        bands[0, :, 1:] += along[:, :-1]
        bands[1, :, :-1] = -along[:, :-1]
        bands[2, :-1] = -around[1:-1]
        wedge = (6 * (at_faces[:-1] - at_faces[1:]))[:, None] * self._cell_axial
        return bands.reshape(3, -1), wedge.ravel()

    def _solve(self, bands: Real, inflow: Real) -> Real:
        from scipy.linalg.lapack import dpbsv

        wet, n = self.wetted, _CELLS_ALONG
        matrix = np.zeros((n + 1, wet.size), order="F")
        matrix[0] = bands[0]
        matrix[1, :-1] = bands[1, :-1] * (wet[1:] & wet[:-1])
        matrix[n, :-n] = bands[2, :-n] * (wet[n:] & wet[:-n])
        _, pressure, failed = dpbsv(matrix, inflow * wet, lower=1, overwrite_ab=1)
        if failed:
            raise RuntimeError("the pad touches the journal")
        return np.asarray(pressure)


def _times(bands: Real, pressure: Real) -> Real:
    product: Real = bands[0] * pressure
    for band, n in ((bands[1], 1), (bands[2], _CELLS_ALONG)):
        product[n:] += band[:-n] * pressure[:-n]
        product[:-n] += band[:-n] * pressure[n:]
    return product
