"""The parts of a shaft line, and where its sensors are. Positions are z in m."""

import math
from dataclasses import dataclass

from bearings import Bearing
from rotor.shaft import Shaft

LOADS = ("runner_force", "runner_moment", "generator_force", "generator_moment")


@dataclass(frozen=True)
class Disc:
    """Runner or generator: a rigid body at `z`. Its load acts at `z + force_offset`."""

    z: float
    mass: float = 0.0
    diametral_inertia: float = 0.0
    polar_inertia: float = 0.0
    force_offset: float = 0.0


@dataclass(frozen=True)
class Guide:
    """A guide bearing whose pads are at `z`, and whose force acts at `z + force_offset`.

    Probes on its housing, if any, are at `probe_z`. `probe_noise` in m weights their reading.
    `misalignment`, x + iy in m, is how far its centre lies from the line on which the others do.
    """

    name: str
    z: float
    bearing: Bearing
    probe_z: float | None = None
    force_offset: float = 0.0
    probe_noise: float = 1e-6
    misalignment: complex = 0j


@dataclass(frozen=True)
class Gauge:
    """A station that reads the bending strain r·κ. `noise`, a strain, weights its reading."""

    name: str
    z: float
    noise: float = 1e-6


@dataclass(frozen=True)
class ThrustBearing:
    """A spring against the shaft's slope at `z`, in N m/rad."""

    z: float
    tilting_stiffness: float


@dataclass(frozen=True)
class Rotor:
    """`speed` is the nominal one in rad/s, positive counter-clockwise.

    `magnetic_stiffness`, in N/m, is the generator's pull per eccentricity: a negative spring.
    Its readings are ordered: the guides that have probes, then the gauges.
    """

    shaft: Shaft
    runner: Disc
    generator: Disc
    guides: tuple[Guide, ...]
    speed: float
    gauges: tuple[Gauge, ...] = ()
    magnetic_stiffness: float = 0.0
    thrust_bearing: ThrustBearing | None = None

    def __post_init__(self) -> None:
        heights = [guide.z for guide in self.guides]
        if len(heights) < 2 or max(heights) - min(heights) < 1e-3:
            raise ValueError("a shaft needs at least two guide bearings, at different heights")
        if not abs(self.speed) > 0:
            raise ValueError("the nominal speed must not be zero")
        tilting = self.thrust_bearing.tilting_stiffness if self.thrust_bearing else 0.0
        if not (0 <= self.magnetic_stiffness < math.inf and 0 <= tilting < math.inf):
            raise ValueError("the magnetic and the tilting stiffness must be zero or more")

    @property
    def probed(self) -> tuple[Guide, ...]:
        return tuple(guide for guide in self.guides if guide.probe_z is not None)
