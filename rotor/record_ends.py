"""The most likely continuation of a record beyond its ends.

A filter with a long memory needs samples that were never recorded, and a mirrored end makes it
ring. So pulses are added beyond each end, sized to make the estimate inside the record most likely.
"""

import numpy as np

from bearings.arrays import Complex, Real
from rotor.block_filter import BlockFilter

_REACH = 6.0  # periods of the band, over which the pulses lie
_RIDGE = 0.01  # keeps neighbouring pulses from growing large and cancelling


class RecordEnds:
    """`unlikely` is a response whose outputs should be small; the first `inputs` are continued."""

    def __init__(
        self, blocks: BlockFilter, unlikely: Real, inputs: int, samples: int, band: float
    ) -> None:
        self._blocks, self._unlikely, self._inputs = blocks, unlikely, inputs
        self._near = near = min(blocks.margin, samples // 2)
        period = 1 / (band * blocks.step)
        offsets = np.arange(0, _REACH * period, max(period / 2, 1)).astype(int)
        offsets = offsets[offsets < near]
        self._ends = []
        for first, places in ((0, -offsets), (samples - near, samples - 1 + offsets)):
            pulse = blocks.pulse_response(unlikely, first and samples - 1)[..., :inputs]
            echoes = pulse[first + np.arange(near)[:, None] - places].transpose(0, 2, 1, 3)
            echoes = echoes.reshape(-1, len(places) * inputs)
            normal = echoes.conj().T @ echoes
            normal += _RIDGE * np.diag(np.diag(normal))
            self._ends.append((first, places, np.linalg.solve(normal, echoes.conj().T)))

    def mend(self, extended: Complex) -> None:
        margin = self._blocks.margin
        for first, places, to_pulses in self._ends:
            stretch = extended[first : first + self._near + 2 * margin]
            pulses = to_pulses @ self._blocks.apply(self._unlikely, stretch, first).ravel()
            extended[margin + places, : self._inputs] -= pulses.reshape(len(places), -1)
