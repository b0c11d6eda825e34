"""Uneven pads, drifting films and thinning. Each is held against a bearing that must act alike."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bearings import Bearing, Drift, FilmTable, Pads, Supports

CLEARANCE, SPEED, COUNT = 2e-4, 15.0, 8
RING = math.tau * np.arange(COUNT) / COUNT
UNEVEN = 1.5e-5 * np.sin(np.arange(COUNT) ** 2)
TIME = np.arange(400) * 2e-3
ORBIT = 1.1e-4 * np.exp(9j * TIME) * np.sin(7 * TIME) + 2e-5
BOTH_METHODS = pytest.mark.parametrize("step", [None, 2e-3], ids=["steady", "moving"])


def pads(wider=0.0, viscosity=0.03, pivot=4e9, **more):
    """`wider` is added to the clearance, at the same machined clearance of 1 mm."""
    shape = {"count": COUNT, "diameter": 1.0, "length": 0.25, "arc": 0.5, "pivot_offset": 0.6}
    film = Pads(**shape, preload=1 - (CLEARANCE + wider) / 1e-3, viscosity=viscosity, **more)
    return Bearing(film=film, clearance=CLEARANCE + wider, structure_stiffness=pivot)


def table(wider=0.0, viscosity=0.03):
    u = np.linspace(0, 1.8e-4, 19)
    film = FilmTable(u, 4e8 * u / (1 - u / 2e-4), SPEED, 3e7 / (1 - u / 2e-4))
    film = film.scaled(viscosity=viscosity / 0.03, clearance=1 + wider / CLEARANCE)
    return Bearing(film=film, clearance=CLEARANCE + wider, structure_stiffness=4e9)


def forces(bearing, step=None, orbit=ORBIT, drift=None):
    return Supports([bearing], step=step).solve(orbit[:, None], SPEED, drift)[1][:, 0]


def constant(viscosity, wider):
    return Drift(np.full((TIME.size, 1), viscosity), np.full((TIME.size, 1), wider))


def assert_alike(found, expected, within=1e-8):
    assert np.abs(found - expected).max() < within * np.abs(expected).max()


@BOTH_METHODS
def test_a_constant_deviation_is_a_change_of_clearance(step):
    assert_alike(forces(pads(deviations=[2e-5] * COUNT), step), forces(pads(2e-5), step))


@BOTH_METHODS
def test_a_first_harmonic_only_says_where_the_shaft_stood(step):
    off_centre = pads(deviations=UNEVEN + 4e-5 * np.cos(RING - 1))
    assert_alike(forces(off_centre, step), forces(pads(deviations=UNEVEN), step))


@BOTH_METHODS
def test_turning_the_ring_turns_the_force(step):
    expected = forces(pads(deviations=UNEVEN), step)
    turned = pads(deviations=UNEVEN, first_pivot=0.7)
    assert_alike(forces(turned, step, ORBIT * np.exp(0.7j)), expected * np.exp(0.7j))
    renumbered = pads(deviations=np.roll(UNEVEN, -1), first_pivot=RING[1])
    assert_alike(forces(renumbered, step), expected)


def test_a_tight_pad_presses_on_a_centred_journal():
    """By symmetry, the force of the journal on the bearing points at that pad."""
    force = pads(deviations=-3e-5 * np.eye(COUNT)[1]).force(0, SPEED)[0]
    assert np.angle(force) == pytest.approx(RING[1])


@pytest.mark.parametrize(
    ("deviations", "words"),
    [([0.0] * 7, "8 numbers"), ([math.nan] * 8, "8 numbers"), (3e-4 * np.cos(2 * RING), "close")],
)
def test_bad_deviations(deviations, words):
    with pytest.raises(ValueError, match=words):
        pads(deviations=deviations)


@BOTH_METHODS
@pytest.mark.parametrize("make", [pads, table])
def test_a_constant_drift_is_the_changed_bearing(make, step):
    """Newton's method starts from different films, so they agree to its tolerance."""
    drifted = forces(make(), step, drift=constant(1.7, 2e-5))
    assert_alike(drifted, forces(make(2e-5, 0.03 * 1.7), step), 1e-3 if step else 1e-7)


@pytest.mark.parametrize("make", [pads, table])
def test_each_steady_sample_has_its_own_drift(make):
    warmth = np.linspace(0, 1, TIME.size)[:, None]
    found = forces(make(), drift=Drift(2 - warmth, -2e-5 * warmth))
    for n in (0, 133, 399):
        changed = make(-2e-5 * warmth[n, 0], 0.03 * (2 - warmth[n, 0]))
        assert found[n] == pytest.approx(changed.force(ORBIT[n], SPEED)[0], rel=1e-6)


def test_a_drift_ends_with_its_call():
    supports = Supports([pads()])
    supports.solve(ORBIT[:, None], SPEED, constant(1.7, 2e-5))
    assert_alike(supports.solve(ORBIT[:, None], SPEED)[1][:, 0], forces(pads()), 1e-7)


def test_bad_drifts():
    with pytest.raises(ValueError, match="above zero"):
        constant(0.0, 0.0)
    with pytest.raises(ValueError, match="a row for each sample"):
        forces(pads(), orbit=ORBIT[:5], drift=constant(1.0, 0.0))
    with pytest.raises(ValueError, match="closes"):
        forces(table(), drift=constant(1.0, -CLEARANCE))
    with pytest.raises(ValueError, match="closes"):  # only at the tightest pads
        forces(pads(deviations=5e-5 * np.cos(2 * RING)), drift=constant(1.0, -1.6e-4))


def test_thinning_lowers_a_loaded_films_viscosity_as_the_formula_says():
    """On rigid pivots the film is the gap. The other two of three pads are then alike, and nearly
    unloaded, so the force falls by the loaded pad's factor in `Pads`."""

    def force(thinning):
        film = replace(pads().film, count=3, preload=0.0, pivot_offset=0.5, thinning=thinning)
        return Bearing(film=film, clearance=CLEARANCE).force(0.8 * CLEARANCE, SPEED)[0]

    expected = 1 / math.sqrt(1 + 0.01 * SPEED * (5**2 - 1))
    assert force(0.01) / force(0.0) == pytest.approx(expected, rel=1e-3)


def test_a_film_at_standstill_does_not_warm():
    """Without shear there is no heat, so only the first, steady sample may differ a little."""
    found, expected = (
        pads(thinning=thinning).force(ORBIT - ORBIT[0], 0.0, step=2e-3) for thinning in (0.01, 0.0)
    )
    assert_alike(found, expected, 1e-4)
