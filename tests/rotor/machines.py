"""Invented rotors for the tests."""

import math
from dataclasses import replace

import numpy as np

from bearings import Bearing, FilmTable, Pads
from rotor import Disc, Gauge, Guide, Rotor, Shaft, ShaftSection, ThrustBearing

STEEL = (210e9, 0.3, 7850.0)
SHAFT = Shaft(
    (ShaftSection(0, 5.5, 0.7, 0.2), ShaftSection(5.5, 8, 0.9, 0.2), ShaftSection(8, 9.5, 0.6)),
    *STEEL,
)
HEIGHTS = {2: (1.4, 8.8), 3: (1.4, 6.0, 9.0), 4: (1.4, 3.8, 6.0, 9.0)}


def pad_bearing(count=10, first_pivot=0.2):
    shape = {"diameter": 0.9, "length": 0.22, "arc": math.radians(24), "pivot_offset": 0.58}
    pads = Pads(count=count, preload=0.7, viscosity=0.025, first_pivot=first_pivot, **shape)
    return Bearing(film=pads, clearance=1.8e-4, structure_stiffness=3e9, bracket_stiffness=2.5e9)


def spring(stiffness, damping=0.0):
    """A linear bearing, at 20 rad/s."""
    u = np.array([0, 1e-2])
    return Bearing(film=FilmTable(u, stiffness * u, 20.0, np.full(2, damping)), clearance=1e-2)


def unit(bearings=3, gauges=(3.0,), unprobed=(), probe_offset=0.15):
    guides = tuple(
        Guide(f"b{i}", z, pad_bearing(), None if i in unprobed else z + probe_offset)
        for i, z in enumerate(HEIGHTS[bearings])
    )
    stations = tuple(Gauge(f"g{i}", z) for i, z in enumerate(gauges))
    runner, generator = Disc(0, 20e3, 15e3, 25e3), Disc(7.2, 90e3, 150e3, 280e3)
    return Rotor(SHAFT, runner, generator, guides, 20.0, stations)


def with_bearings(machine, change):
    guides = tuple(replace(guide, bearing=change(guide.bearing)) for guide in machine.guides)
    return replace(machine, guides=guides)


def as_built(machine):
    """With uneven pads, skew brackets, magnetic pull and a thrust bearing."""

    def change(bearing):
        deviations = 1e-5 * np.sin(np.arange(bearing.film.count) ** 2)
        film = replace(bearing.film, deviations=deviations, thinning=0.005)
        return replace(bearing, film=film, bracket_stiffness_across=1.5e9, bracket_angle=0.6)

    springs = {"magnetic_stiffness": 3e7, "thrust_bearing": ThrustBearing(6.5, 5e8)}
    return replace(with_bearings(machine, change), **springs)


def mirrored(machine):
    """The image in the xz plane."""

    def image(bearing):
        film, deviations = bearing.film, bearing.film.deviations
        reversed_ring = deviations[:1] + deviations[:0:-1]
        film = replace(film, first_pivot=-film.first_pivot, deviations=reversed_ring)
        return replace(bearing, film=film, bracket_angle=-bearing.bracket_angle)

    return replace(with_bearings(machine, image), speed=-machine.speed)


def jeffcott(bearing, mass=1e4, length=2.0, **more):
    """A point mass midway between two bearings, on a shaft that is as good as rigid and massless.

    The mass is the generator's. The runner's loads act at the same point.
    """
    shaft = Shaft((ShaftSection(0, length, 1.0),), 1e17, 0.3, 1e-3)
    guides = (Guide("lower", 0.0, bearing, 0.0), Guide("upper", length, bearing, length))
    return Rotor(shaft, Disc(length / 2), Disc(length / 2, mass), guides, 20.0, **more)


def tones(time, size, seed, highest=6.0):
    """A complex load with the RMS `size`, made of whirls up to `highest` Hz. It rises from zero."""
    random = np.random.default_rng(seed)
    frequencies, phases = random.uniform(-highest, highest, 25), random.uniform(size=25)
    whirls = np.exp(1j * math.tau * (np.outer(time, frequencies) + phases))
    return size / 5 * whirls.sum(axis=1) * np.sin(np.pi / 2 * np.clip(time - 0.2, 0, 1)) ** 2


def error(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)
