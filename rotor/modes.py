"""Natural frequencies of the rotor on its bearings."""

import math
from dataclasses import dataclass

import numpy as np

from rotor.linear import linear_model
from rotor.machine import Rotor

_NEAR_CENTRE = 0.1


@dataclass(frozen=True)
class Mode:
    """`frequency` in Hz, in the stationary frame; a `forward` mode whirls with the rotation."""

    frequency: float
    forward: bool


def natural_modes(rotor: Rotor, *, count: int = 6) -> tuple[Mode, ...]:
    """The lowest undamped modes at nominal speed, with the journals near their centres.

    With the flexibility F, (ω²M − ωΩP)·q is the load that gives q, a quadratic problem in 1/ω.
    """
    model = linear_model(rotor, _NEAR_CENTRE)
    flexibility, unit = model.shape[:, model.on_points], np.eye(len(model.mass))
    gyroscopic = -abs(rotor.speed) * flexibility @ model.polar
    periods = np.linalg.eigvals(
        np.block([[0 * unit, unit], [flexibility @ model.mass, gyroscopic]])
    )
    longest = periods[np.argsort(-np.abs(periods))[:count]]
    return tuple(Mode(float(1 / (math.tau * abs(p))), bool(p.real > 0)) for p in longest)
