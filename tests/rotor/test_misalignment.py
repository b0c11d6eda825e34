"""A bearing whose centre lies off the line of the others."""

import math
from dataclasses import replace

import numpy as np
import pytest

import rotor
from tests.rotor.machines import STEEL, spring, unit

OFF = 3e-5 - 4e-5j


def out_of_line(machine):
    first, middle, last = machine.guides
    return replace(machine, guides=(first, replace(middle, misalignment=OFF), last))


def test_on_springs_the_forces_balance_each_other_as_in_a_continuous_beam():
    """The force method: the middle force closes the gap over beam, shear and the three springs."""
    stiffness, diameter, a, b = 2e9, 0.5, 3.0, 5.0
    (young, poisson, _), span = STEEL, a + b
    guides = tuple(rotor.Guide(str(z), z, spring(stiffness), z) for z in (1.0, 1 + a, 1 + span))
    shaft = rotor.Shaft((rotor.ShaftSection(0, 10, diameter),), *STEEL)
    machine = out_of_line(rotor.Rotor(shaft, rotor.Disc(0), rotor.Disc(7), guides, 20.0))
    forces = rotor.forward(machine, {"runner_force": np.zeros(3)}).bearing_force[-1]

    area, second_moment = math.pi * diameter**2 / 4, math.pi * diameter**4 / 64
    shear = 6 * (1 + poisson) / (7 + 6 * poisson) * young / (2 + 2 * poisson) * area  # Cowper
    beam = a**2 * b**2 / (3 * young * second_moment * span) + a * b / (shear * span)
    shares = np.array([b / span, -1, a / span])
    assert forces == pytest.approx(OFF * shares / (beam + shares @ shares / stiffness), rel=1e-4)


@pytest.mark.parametrize("dynamic", [False, True])
def test_forward_then_inverse_finds_no_load_in_it(dynamic):
    straight, time = unit(), np.arange(3000) / 1000
    machine = out_of_line(straight)
    motion = {"speed": np.full(time.size, 20.0), "step": 1e-3} if dynamic else {}
    force = 3e4 * np.exp(9j * time) * np.sin(np.pi / 2 * np.minimum(time, 1)) ** 2
    readings = rotor.forward(machine, {"runner_force": force}, **motion).readings
    motion |= {"cutoff": 20.0} if dynamic else {}
    right, wrong = (rotor.invert(m, readings, **motion).loads for m in (machine, straight))
    settled = slice(1500, 2500)
    assert right["runner_force"][settled] == pytest.approx(force[settled], abs=150)
    assert right["generator_force"][settled] == pytest.approx(0, abs=150)
    assert np.abs(wrong["generator_force"][settled]).mean() > 1500
