"""Skew brackets, magnetic pull and the thrust bearing, mostly against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bearings import Drift
from rotor import LOADS, Disc, ThrustBearing, forward, invert, low_pass, natural_modes
from rotor.linear import MagneticPullError
from tests.rotor.machines import (
    as_built,
    error,
    jeffcott,
    mirrored,
    spring,
    tones,
    unit,
    with_bearings,
)

FILM, ALONG, ACROSS, ANGLE, MASS = 1e9, 2e9, 5e8, 0.6, 1e4
SKEW = replace(
    spring(FILM), bracket_stiffness=ALONG, bracket_stiffness_across=ACROSS, bracket_angle=ANGLE
)
TIME = np.arange(3000) / 1000


def in_series(*stiffnesses):
    return 1 / sum(1 / stiffness for stiffness in stiffnesses)


def frequencies(machine, count):
    return [mode.frequency for mode in natural_modes(machine, count=count)]


def hertz(stiffness, mass=MASS):
    return math.sqrt(stiffness / mass) / math.tau


@pytest.mark.parametrize(("turn", "bracket"), [(1, ALONG), (1j, ACROSS)])
def test_a_skew_bracket_has_its_own_stiffness_along_each_axis(turn, bracket):
    """The pull shows where the housings are: it adds k_m·x to the load, and x = load / k."""
    load, pull, holding = 1e4 * turn * np.exp(1j * ANGLE), 2e8, 2 * in_series(FILM, bracket)
    response = forward(jeffcott(SKEW, magnetic_stiffness=pull), {"runner_force": load})
    carried = load / (1 - pull / holding) / 2
    assert response.bearing_force[0] == pytest.approx([carried] * 2, rel=1e-6)
    assert response.readings[0] == pytest.approx([carried / FILM] * 2, rel=1e-6)


def test_the_thrust_bearing_takes_its_share_of_a_moment():
    """Two springs k, a length L apart, resist a tilt with k·L²/2."""
    machine = jeffcott(spring(FILM), thrust_bearing=ThrustBearing(0.7, 3e9))
    slope = 1e4 / (FILM * 2.0**2 / 2 + 3e9)
    journal = forward(machine, {"runner_moment": 1e4}).journal[0]
    assert journal == pytest.approx([-slope, slope], rel=1e-6)


def test_the_pull_lowers_the_natural_frequency():
    machine = jeffcott(spring(FILM), magnetic_stiffness=1.2e9)
    assert frequencies(machine, 2) == pytest.approx([hertz(2 * FILM - 1.2e9)] * 2, rel=1e-6)


def test_the_thrust_bearing_raises_the_frequency_of_tilting():
    machine = jeffcott(spring(FILM), thrust_bearing=ThrustBearing(0.7, 3e9))
    machine = replace(machine, generator=Disc(1.0, MASS, 1e5))
    expected = hertz(FILM * 2.0**2 / 2 + 3e9, 1e5)
    assert frequencies(machine, 2) == pytest.approx([expected] * 2, rel=1e-6)


@pytest.mark.parametrize(
    ("bearing", "most"), [(spring(FILM), 2 * FILM), (SKEW, 2 * in_series(FILM, ACROSS))]
)
def test_a_pull_beyond_the_softest_direction_is_refused(bearing, most):
    assert frequencies(jeffcott(bearing, magnetic_stiffness=0.99 * most), 1) == pytest.approx(
        [hertz(0.01 * most)], rel=1e-4
    )
    with pytest.raises(MagneticPullError) as caught:
        natural_modes(jeffcott(bearing, magnetic_stiffness=1.01 * most))
    assert caught.value.most == pytest.approx(most, rel=1e-6)


def test_a_mass_on_skew_brackets_has_a_frequency_along_each_axis():
    expected = [hertz(2 * in_series(FILM, bracket)) for bracket in (ACROSS, ALONG)]
    assert frequencies(jeffcott(SKEW), 2) == pytest.approx(expected, rel=1e-6)


def test_oval_pads_give_a_frequency_along_each_axis():
    """The stiffnesses are the bearing's own secants, at a tenth of its travel as in the modes.
    One ellipse is fitted to all pivots, so these two agree only closely."""
    bearing = replace(unit().guides[0].bearing, bracket_stiffness=math.inf)
    oval = 1e-5 * np.cos(2 * math.tau * np.arange(12) / 12)
    bearing = replace(bearing, film=replace(bearing.film, count=12, deviations=oval))
    axes = 0.1 * bearing.travel(20.0) * np.exp(0.2j) * np.array([1, 1j])
    expected = [hertz(2 * abs(secant)) for secant in bearing.force(axes, 20.0) / axes]
    assert expected[1] > 1.05 * expected[0]
    assert frequencies(jeffcott(bearing), 2) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("speed", [20.0, -20.0])
def test_a_tiny_skew_gives_the_round_modes(speed):
    machine = replace(unit(), speed=speed)
    skew = with_bearings(machine, lambda b: replace(b, bracket_stiffness_across=2.500001e9))
    assert frequencies(skew, 6) == pytest.approx(frequencies(machine, 6), rel=1e-6)
    assert [m.forward for m in natural_modes(skew)] == [m.forward for m in natural_modes(machine)]


def test_the_mirror_image_has_the_same_modes():
    machine = as_built(unit())
    assert frequencies(mirrored(machine), 6) == pytest.approx(frequencies(machine, 6), rel=1e-6)


def cold_start():
    cold = np.outer(1 - TIME / 4, [1.0, 0.5, 0.2])
    return Drift(1 + cold, 2e-5 * cold)


def test_forward_then_inverse_returns_steady_loads_as_built():
    machine, drift = as_built(unit()), cold_start()
    loads = {name: tones(TIME + 2, 4e4, seed) for seed, name in enumerate(LOADS)}
    found = invert(machine, forward(machine, loads, drift=drift).readings, drift=drift).loads
    assert max(error(found[name], loads[name]) for name in LOADS) < 1e-6


@pytest.mark.parametrize("bearings", [3, 2])
def test_forward_then_inverse_returns_a_moving_load_as_built(bearings):
    machine, force, drift = as_built(unit(bearings)), tones(TIME, 3e4, 0), cold_start()
    drift = Drift(drift.viscosity[:, :bearings], drift.clearance[:, :bearings])
    readings = forward(machine, {"runner_force": force}, step=1e-3, drift=drift).readings
    readings = low_pass(readings, 60, 1000)
    found = invert(machine, readings, step=1e-3, cutoff=30.0, bandwidth=60.0, drift=drift)
    assert error(found.loads["runner_force"][:-200], force[:-200]) < 0.01


@pytest.mark.parametrize("step", [None, 1e-3])
def test_the_mirror_image_reads_the_mirrored_motion(step):
    machine, force = as_built(unit()), tones(TIME[:1500], 3e4, 0)
    readings = forward(machine, {"runner_force": force}, step=step).readings
    image = forward(mirrored(machine), {"runner_force": force.conj()}, step=step).readings
    assert error(image, readings.conj()) < 1e-6
