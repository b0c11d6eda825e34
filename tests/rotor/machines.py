"""Invented rotors for the tests."""

import math
from dataclasses import replace

import numpy as np

from bearings import Bearing, FilmTable, Pads
from rotor import Disc, Gauge, Guide, Rotor, Shaft, ShaftSection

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


def spring(stiffness):
    """A linear bearing, at 20 rad/s."""
    u = np.array([0, 1e-2])
    return Bearing(film=FilmTable(u, stiffness * u, 20.0, np.zeros(2)), clearance=1e-2)


def unit(bearings=3, gauges=(3.0,), unprobed=(), probe_offset=0.15):
    guides = tuple(
        Guide(f"b{i}", z, pad_bearing(), None if i in unprobed else z + probe_offset)
        for i, z in enumerate(HEIGHTS[bearings])
    )
    stations = tuple(Gauge(f"g{i}", z) for i, z in enumerate(gauges))
    runner, generator = Disc(0, 20e3, 15e3, 25e3), Disc(7.2, 90e3, 150e3, 280e3)
    return Rotor(SHAFT, runner, generator, guides, 20.0, stations)


def mirrored(machine):
    """The image in the xz plane."""
    guides = tuple(
        replace(guide, bearing=pad_bearing(first_pivot=-0.2)) for guide in machine.guides
    )
    return replace(machine, guides=guides, speed=-machine.speed)
