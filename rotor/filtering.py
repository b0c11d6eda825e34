"""The zero-phase low-pass filter."""

import math
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

from bearings.arrays import Real

Sample = TypeVar("Sample", np.float64, np.complex128)


def low_pass(signal: NDArray[Sample], cutoff: float, rate: float) -> NDArray[Sample]:
    """A fourth-order Butterworth filter, run forward and backward along the first axis.

    It shifts no phase, and halves the amplitude at `cutoff`. Both frequencies are in Hz.
    """
    if not 0 < cutoff < rate / 2:
        raise ValueError(
            f"a cut-off of {cutoff:g} Hz needs more than {2 * cutoff:g} samples a second, "
            f"and there are {rate:.6g}"
        )
    values = np.ascontiguousarray(signal, dtype=np.result_type(signal, float))
    columns = values.reshape(len(values), -1).view(float)
    padding = min(len(values) - 1, math.ceil(4 * rate / cutoff))
    filtered = _both_ways(_sections(cutoff / rate), columns, padding)
    return filtered.view(values.dtype).reshape(values.shape)


@lru_cache(maxsize=64)
def _sections(cutoff: float) -> Real:
    from scipy.signal import butter

    return np.asarray(butter(4, cutoff, fs=1.0, output="sos"))


@njit(cache=True, nogil=True, fastmath={"contract"})
def _both_ways(sections: Real, signal: Real, padding: int) -> Real:
    """As scipy's sosfiltfilt, but on all columns at once and without copies, for speed."""
    count, width = signal.shape
    padded = np.empty((count + 2 * padding, width))
    padded[padding : padding + count] = signal
    for i in range(1, padding + 1):
        for j in range(width):
            padded[padding - i, j] = 2 * signal[0, j] - signal[i, j]
            padded[padding + count - 1 + i, j] = 2 * signal[-1, j] - signal[-1 - i, j]
    b0, b1, b2, _, a1, a2 = sections[0]
    d0, d1, d2, _, c1, c2 = sections[1]
    for first, last, stride in ((0, len(padded), 1), (len(padded) - 1, -1, -1)):
        level, state = padded[first].copy(), np.zeros((4, width))
        for i in range(first, last, stride):
            for j in range(width):
                x = padded[i, j] - level[j]
                y = b0 * x + state[0, j]
                state[0, j], state[1, j] = b1 * x + state[1, j] - a1 * y, b2 * x - a2 * y
                z = d0 * y + state[2, j]
                state[2, j], state[3, j] = d1 * y + state[3, j] - c1 * z, d2 * y - c2 * z
                padded[i, j] = z + level[j]
    return padded[padding : padding + count]
