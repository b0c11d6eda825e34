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

    def _cantilever(self, at: Real) -> Real:
        """Deflection and rotation at each of `at` from a force and a moment on the free end."""
        sheared = at * self.bending_stiffness / self.shear_stiffness
        by_force = [at**2 * (self.length / 2 - at / 6) + sheared, at * (self.length - at / 2)]
        return np.asarray(np.array([by_force, [at**2 / 2, at]]).T / self.bending_stiffness)

    def _strain(self) -> tuple[Real, Real]:
        """The far end's motion relative to the near one, and the stiffness against it."""
        relative = np.array([[-1, -self.length, 1, 0], [0, -1, 0, 1]])
        stiffness = np.linalg.inv(self._cantilever(np.array([self.length]))[0])
        return relative, stiffness.astype(float)

    def stiffness_matrix(self) -> Real:
        relative, stiffness = self._strain()
        return relative.T @ stiffness @ relative

    def shapes(self, at: Real) -> Real:
        """Deflection and rotation at each of `at`, for unit values at the ends: (n, 2, 4)."""
        relative, stiffness = self._strain()
        shapes = self._cantilever(at) @ stiffness @ relative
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
