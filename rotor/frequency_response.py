"""The linear model with its inertia, frequency by frequency."""

import math

import numpy as np

from bearings.arrays import Real
from rotor.linear import LinearModel
from rotor.machine import LOADS

_HIGHEST_MODE = 4.0  # times the band; stiffer modes follow their loads statically


def frequency_response(
    model: LinearModel, omega: Real, speed: float, band: float
) -> tuple[Real, Real]:
    """Readings and journals from the four loads and the columns `by_bearings`.

    Each is [frequency, response, cause], for a whirl exp(iωt). The shape is Φ·a in the slow modes
    Φ, so its inertia load is (ω²M − ωΩP)·Φ·a. With λ = 1/ω that is a linear problem of twice the
    size, which is solved for all frequencies at once through its eigenvectors.
    """
    heavy = np.flatnonzero(np.diag(model.mass))
    mass, polar, flexibility = (
        matrix[np.ix_(heavy, heavy)] for matrix in (model.mass, model.polar, model.shape)
    )
    root = np.linalg.cholesky(mass)
    left, periods, _ = np.linalg.svd(root.T @ flexibility @ root)  # the periods are 1/ω²
    slow = left[:, : max(1, int((periods * (math.tau * _HIGHEST_MODE * band) ** 2 > 1).sum()))]
    modes, amounts, count = np.linalg.solve(root.T, slow), (root @ slow).T, slow.shape[1]

    columns = np.r_[: len(LOADS), len(model.mass) : model.shape.shape[1]]
    static = np.vstack([amounts @ model.shape[heavy], model.readings, model.journal])
    # Each row's share of the inertia is ω·by_state·[a, ω·a·scale].
    scale = math.sqrt(periods[0])
    by_state = static[:, heavy] @ np.hstack([-speed * polar @ modes, mass @ modes / scale])
    companion = np.vstack([by_state[:count], scale * np.eye(count, 2 * count)])
    roots, vectors = np.linalg.eig(companion)
    driven = np.linalg.solve(vectors, np.eye(2 * count, count) @ static[:count, columns])
    parts = (by_state[count:] @ vectors).T[:, :, None] * driven[:, None, :]
    gains = omega[:, None] / (1 - omega[:, None] * roots)
    response = static[count:, columns] + np.tensordot(gains, parts, 1).real
    return response[:, : len(model.readings)], response[:, len(model.readings) :]
