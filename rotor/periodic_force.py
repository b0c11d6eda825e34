"""The part of the generator's force that is steady or repeats each turn.

It has three complex amplitudes: a steady pull, a pull that turns with the shaft, and an unbalance,
which also grows with the square of the speed.
"""

import numpy as np

from bearings.arrays import Complex, Real
from rotor.block_filter import BlockFilter

_DISTINCT = 1e-6  # at a steady speed the last two parts are alike, and share their amplitude


class PeriodicForce:
    """`remainder` is the response that infers the rest of the generator's force. Its last input
    is this force."""

    def __init__(self, blocks: BlockFilter, remainder: Real, speeds: Real, nominal: float) -> None:
        self._blocks, self._remainder = blocks, remainder
        speeds = np.pad(speeds, blocks.margin, "edge")
        turning = np.exp(1j * blocks.step * (np.cumsum(speeds) - speeds / 2))
        unbalance = (speeds / nominal) ** 2 * turning
        self._parts = np.column_stack([np.ones(len(speeds)), turning, unbalance])
        echoes = [blocks.apply(remainder[..., -1:], part[:, None]) for part in self._parts.T]
        self._by_amplitudes = self._content(np.hstack(echoes))

    def _content(self, histories: Complex) -> Complex:
        """How much of each part the `histories` hold."""
        margin = self._blocks.margin
        return np.asarray(self._parts[margin:-margin].conj().T @ histories)

    def fit(self, inputs: Complex) -> None:
        """Fills the last of the extended `inputs`, so that the remainder holds none of it."""
        inputs[:, -1] = 0
        left = self._content(self._blocks.apply(self._remainder, inputs))
        inputs[:, -1:] = self._parts @ np.linalg.lstsq(self._by_amplitudes, -left, _DISTINCT)[0]
