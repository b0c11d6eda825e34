"""Compiled steps on long histories, with a row a sample.

BLAS would spread such thin products over threads, which costs more than it gains.
"""

import math

import numpy as np
from numba import njit

from bearings.arrays import Complex, Real

_compiled = njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})


@_compiled
def times(history: Complex, matrix: Real) -> Complex:
    """`matrix` applied to each row; columns beyond its own are left out."""
    result = np.empty((len(history), len(matrix)), dtype=np.complex128)
    for n in range(len(history)):
        for i in range(len(matrix)):
            x = y = 0.0
            for j in range(matrix.shape[1]):
                x += matrix[i, j] * history[n, j].real
                y += matrix[i, j] * history[n, j].imag
            result[n, i] = complex(x, y)
    return result


@_compiled
def relative_change(old: Complex, new: Complex, scale: Complex) -> float:
    """The norm of new − old over that of `scale`."""
    change = size = 0.0
    for n in range(len(old)):
        for j in range(old.shape[1]):
            step = new[n, j] - old[n, j]
            change += step.real**2 + step.imag**2
            size += scale[n, j].real ** 2 + scale[n, j].imag ** 2
    return math.sqrt(change / size if size else change)


@_compiled
def inertia_load(massive: Complex, spinning: Complex, speed: Real, step: float) -> Complex:
    """−d²/dt² of `massive` + i·speed·d/dt of `spinning`, by fourth-order central differences."""
    load = np.zeros_like(massive)
    # Flat and real, so that the loops run on vectors: `w` numbers lie between two samples.
    m, s = massive.ravel().view(np.float64), spinning.ravel().view(np.float64)
    flat, w = load.ravel().view(np.float64), 2 * massive.shape[1]
    inner, rate = flat[2 * w : -2 * w], np.empty(flat.size - 4 * w)
    m0, m1, m2, m3, m4 = m, m[w:], m[2 * w :], m[3 * w :], m[4 * w :]
    s0, s1, s3, s4 = s, s[w:], s[3 * w :], s[4 * w :]
    for k in range(inner.size):
        inner[k] = (30 * m2[k] + m0[k] + m4[k] - 16 * (m1[k] + m3[k])) * (1 / (12 * step**2))
    for k in range(inner.size):
        rate[k] = (8 * (s3[k] - s1[k]) + s0[k] - s4[k]) * (1 / (12 * step))
    for n in range(len(massive) - 4):
        for k in range(n * w, n * w + w, 2):
            inner[k] -= speed[n + 2] * rate[k + 1]
            inner[k + 1] += speed[n + 2] * rate[k]
    for k in range(2 * w):
        flat[k], flat[-1 - k] = inner[k % w], inner[-1 - k % w]
    return load
