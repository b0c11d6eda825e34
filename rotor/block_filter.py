"""Filters that are given by their frequency response, and that change with the shaft's speed.

A history is cut into overlapping blocks, of which only the middles are kept. The response is
known at a few speeds, between which the results are blended sample by sample.
"""

import math

import numpy as np

from bearings.arrays import Complex, Real

_STEADY = 0.02  # of the nominal speed: a smaller change is taken as none
_BLOCKS_AT_ONCE = 64


class BlockFilter:
    """A response has the shape [speed in `speeds`, frequency in `omega`, output, input].

    `memory`, in s, is how far the response to a pulse may reach to either side; that is `margin`
    samples. The `speeds` are at most the share `spacing` of the nominal one apart.
    """

    def __init__(
        self, speeds: Real, nominal: float, step: float, memory: float, spacing: float
    ) -> None:
        from scipy.fft import next_fast_len

        self.step, self.margin = step, next_fast_len(math.ceil(memory / step))
        self.omega = math.tau * np.fft.fftfreq(4 * self.margin, step)
        low, high = speeds.min(), speeds.max()
        steps = math.ceil((high - low) / abs(nominal) / spacing)
        if high - low < _STEADY * abs(nominal):
            self.speeds, self._places = np.array([speeds.mean()]), np.zeros(len(speeds))
        else:
            self.speeds = np.linspace(low, high, steps + 1)
            self._places = (speeds - low) / (high - low) * steps

    def low_pass(self, cutoff: float) -> Real:
        """The gain of `filtering.low_pass` at each frequency, ready to multiply a response."""
        ratio = np.tan(self.omega * self.step / 2) / math.tan(math.pi * cutoff * self.step)
        return np.asarray(1 / (1 + ratio**8))[:, None, None]

    def pulse_response(self, response: Real, sample: int) -> Complex:
        """[lag, output, input] at the speed of `sample`; a negative lag counts from the end."""
        shares = np.maximum(1 - np.abs(self._places[sample] - np.arange(len(response))), 0)
        return np.asarray(np.fft.ifft(np.tensordot(shares, response, 1), axis=0), dtype=complex)

    def reaches_too_far(self, response: Real, allowed: float) -> bool:
        """Does more than the share `allowed` of a pulse's echo lie beyond the memory?"""
        power = np.abs(np.fft.ifft(response, axis=1)) ** 2
        beyond = power[:, self.margin : -self.margin].sum(axis=1)
        return bool((beyond > allowed**2 * power.sum(axis=1)).any())

    def extended(self, history: Complex) -> Complex:
        """The history with a margin at each end, mirrored through its last sample."""
        return np.pad(history, ((self.margin,) * 2, (0, 0)), "reflect", reflect_type="odd")

    def apply(self, response: Real | Complex, extended: Complex, first: int = 0) -> Complex:
        """The response to an `extended` history, or to a stretch that starts at `first`."""
        from scipy.fft import fft, ifft

        margin, kept = self.margin, 2 * self.margin
        count = len(extended) - kept
        places = np.pad(self._places[first : first + count], (0, -count % kept), "edge")
        places = places.reshape(-1, kept)
        padded = np.pad(extended, ((0, -count % kept), (0, 0)), "edge")
        blocks = np.lib.stride_tricks.sliding_window_view(padded, 2 * kept, axis=0)[::kept]
        result = np.zeros((*places.shape, response.shape[2]), dtype=complex)
        for start in range(0, len(blocks), _BLOCKS_AT_ONCE):
            some = slice(start, start + _BLOCKS_AT_ONCE)
            spectra = fft(blocks[some]).transpose(2, 1, 0)  # [frequency, input, block]
            for i, at_speed in enumerate(response):
                shares = np.maximum(1 - np.abs(places[some] - i), 0)
                if (used := np.flatnonzero(shares.any(axis=1))).size:
                    filtered = ifft(_product(at_speed, spectra[:, :, used]), axis=0)[margin:-margin]
                    result[start + used] += shares[used, :, None] * filtered.transpose(2, 0, 1)
        return result.reshape(places.size, response.shape[2])[:count]


def _product(response: Real | Complex, spectra: Complex) -> Complex:
    if np.iscomplexobj(response):
        return np.asarray(response @ spectra, dtype=complex)
    return np.asarray(response @ np.ascontiguousarray(spectra).view(float)).view(complex)
