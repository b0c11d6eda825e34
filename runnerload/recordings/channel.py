"""What reading a recording gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Doubles = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal as the file has it: `values` in `unit`, NaN where a sample is blank.

    `time` is in seconds and unrepaired, so it may be rounded, gapped or backward; channels on one
    time base share the array. It is None if the file gives none. Where the file has a date and a
    time of day, `started` is the first sample's, in POSIX seconds, and `time` counts from it.
    """

    name: str
    unit: str | None
    values: Floats
    time: Doubles | None
    started: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class ChannelInfo:
    """`first` and `last` are in `unit`: None where blank, and ISO text for timestamps."""

    name: str
    unit: str | None
    length: int
    rate_hz: float | None
    first: float | str | None
    last: float | str | None
