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
    count, width = massive.shape
    load = np.zeros_like(massive)
    m, s, per_second, per_first = massive, spinning, 1 / (12 * step**2), 1 / (12 * step)
    for i in range(2, count - 2):
        for j in range(width):
            second = 16 * (m[i - 1, j] + m[i + 1, j]) - 30 * m[i, j] - m[i - 2, j] - m[i + 2, j]
            first = 8 * (s[i + 1, j] - s[i - 1, j]) + s[i - 2, j] - s[i + 2, j]
            load[i, j] = complex(0, speed[i] * per_first) * first - per_second * second
    load[:2], load[-2:] = load[2], load[-3]
    return load
