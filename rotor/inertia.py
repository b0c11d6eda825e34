"""The inertia of the moving shaft, from its recovered shape.

The shape hangs a little on the inertia itself, where the readings do not pin it down. Those few
ways of yielding are carried as further columns of what is known, and iterated.
"""

import math

import numpy as np

from bearings.arrays import Complex, Real
from rotor.estimator import Estimator
from rotor.filtering import low_pass
from rotor.histories import inertia_load, relative_change

_NEGLIGIBLE = 0.02  # of the shape, at the cut-off
_MAX_SWEEPS, _TOLERANCE = 20, 0.02


def yielding(motion: Estimator, cutoff: float) -> tuple[Real, Real, float]:
    """Shapes that inertia adds, the maps to their sizes, and the resolution in Hz.

    At the resolution, the inertia changes the inferred shape as much as the readings do.
    """
    mass, flexibility = motion.model.mass, motion.maps(motion.model.shape)[1]
    heavy = np.flatnonzero(np.diag(mass))
    root = np.linalg.cholesky(mass[np.ix_(heavy, heavy)])
    scaled = root.T @ flexibility[np.ix_(heavy, heavy)] @ root
    left, sizes, right = np.linalg.svd(scaled)
    kept = max(1, int((sizes * (math.tau * cutoff) ** 2 > _NEGLIGIBLE).sum()))
    shapes, amounts = np.zeros((len(mass), kept)), np.zeros((kept, len(mass)))
    shapes[heavy] = np.linalg.solve(root.T, left[:, :kept] * sizes[:kept])
    amounts[:, heavy] = np.linalg.solve(root.T, right[:kept].T).T
    leading = min(len(sizes), max(kept, 8))
    slowest = np.abs(np.linalg.eigvals(right[:leading] @ left[:, :leading] * sizes[:leading])).max()
    return shapes, amounts, 1 / (math.tau * math.sqrt(slowest))


class Inertia:
    """`known` histories have columns for readings, excess forces and the sizes of the yielding."""

    def __init__(self, motion: Estimator, speeds: Real, step: float, cutoff: float) -> None:
        self._speeds, self._step = speeds, step
        shapes, self.amounts, self.resolution = yielding(motion, cutoff)
        shape = np.hstack([motion.maps(motion.model.shape)[0], shapes])
        self._massive, self._spinning = motion.model.mass @ shape, motion.model.polar @ shape

    def effect(self, known: Complex, by_inertia: Real) -> Complex:
        """What the inertia loads add to a response."""
        mass, polar = by_inertia @ self._massive, by_inertia @ self._spinning
        return inertia_load(known, mass, polar, self._speeds, self._step)

    def settle_yielding(self, known: Complex, band: float) -> None:
        """Fills the last columns of `known`."""
        # What a sweep leaves is its change times the gain of the loop.
        tolerance = _TOLERANCE * (self.resolution / band) ** 2
        sizes = known[:, -len(self.amounts) :]
        for _ in range(_MAX_SWEEPS):
            found = self.smoothed(self.effect(known, self.amounts), band)
            change = relative_change(sizes, found, found)
            sizes[:] = found
            del found
            if change < tolerance:
                return
        raise RuntimeError("the shape of the shaft did not settle")

    def smoothed(self, history: Complex, cutoff: float) -> Complex:
        return low_pass(history, cutoff, 1 / self._step)
