"""A Timoshenko beam element in one plane, with deflection and rotation at each end."""

from dataclasses import dataclass

import numpy as np

from bearings.arrays import Real


@dataclass(frozen=True)
class Element:
    """Stiffnesses are EI in N m² and κGA in N; `mass` is ρA and `rotary_inertia` ρI, per metre."""

    length: float
    bending_stiffness: float
    shear_stiffness: float
    mass: float
    rotary_inertia: float

    def cantilever(self, a: Real, b: Real) -> Real:
        """Deflection and rotation at `a` from a force and a moment at `b`, clamped at the start.

        Exact. `a` and `b` broadcast, and the result has two more axes, each of length 2.
        """
        a, b = np.broadcast_arrays(a, b)
        near = np.minimum(a, b)
        bent = near * (a * b - near * (a + b) / 2 + near**2 / 3)
        sheared = near * self.bending_stiffness / self.shear_stiffness
        block = [[bent + sheared, near * (a - near / 2)], [near * (b - near / 2), near]]
        return np.moveaxis(np.array(block), (0, 1), (-2, -1)) / self.bending_stiffness

    def _strain(self) -> tuple[Real, Real]:
        """The far end's motion relative to the near one, and the stiffness against it."""
        end = np.array(self.length)
        relative = np.array([[-1, -self.length, 1, 0], [0, -1, 0, 1]])
        return relative, np.asarray(np.linalg.inv(self.cantilever(end, end)), dtype=float)

    def stiffness_matrix(self) -> Real:
        relative, stiffness = self._strain()
        return relative.T @ stiffness @ relative

    def shapes(self, at: Real) -> Real:
        """Deflection and rotation at each of `at`, for unit values at the ends: (n, 2, 4)."""
        relative, stiffness = self._strain()
        shapes = self.cantilever(at, np.array(self.length)) @ stiffness @ relative
        shapes[:, 0, 0] += 1
        shapes[:, 0, 1] += at
        shapes[:, 1, 1] += 1
        return shapes

    def inertia_matrices(self) -> tuple[Real, Real]:
        """The consistent mass matrix, and the polar one that gives the gyroscopic moments."""
        points, weights = np.polynomial.legendre.leggauss(4)  # exact for the cubic shapes
        shapes = self.shapes((points + 1) * self.length / 2)
        moved, turned = np.einsum("n,nki,nkj->kij", weights * self.length / 2, shapes, shapes)
        return self.mass * moved + self.rotary_inertia * turned, 2 * self.rotary_inertia * turned
