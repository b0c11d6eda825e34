import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearings import Bearing, Pads, oil_viscosity
from bearings.reynolds import PadFilm

HYDRO = {"count": 8, "diameter": 1.0, "length": 0.25, "arc": math.radians(30)}
HYDRO |= {"pivot_offset": 0.6, "preload": 0.8}
CLASSIC = {"count": 5, "diameter": 0.1, "length": 0.05, "arc": math.radians(60)}
CLASSIC |= {"pivot_offset": 0.5, "preload": 0.5}
SPEED = 150 * math.pi / 30


def hydro(viscosity=0.03, pivot=5e9, first_pivot=0.0):
    pads = Pads(**HYDRO, viscosity=viscosity, first_pivot=first_pivot)
    return Bearing(film=pads, clearance=2e-4, structure_stiffness=pivot)


def ross_points(reference):
    with (reference / "bearings" / "ross310_reference.csv").open() as file:
        for row in csv.DictReader(file):
            pads, clearance, rpm = {"hydro": (HYDRO, 2e-4, 150), "classic": (CLASSIC, 75e-6, 3000)}[
                row["bearing"]
            ]
            first = 0 if row["config"] == "LOP" else math.pi / pads["count"]
            film = Pads(**pads, viscosity=float(row["mu_Pa_s"]), first_pivot=first)
            position = float(row["ecc_over_cb"]) * clearance
            yield row, Bearing(film=film, clearance=clearance), position, rpm * math.pi / 30


def test_viscosity_meets_the_data_sheet_and_the_check_value():
    oil = {"viscosity_40": 68e-6, "viscosity_100": 8.7e-6, "density": 870}
    assert oil_viscosity(313.15, **oil) == pytest.approx(68e-6 * 870)
    assert oil_viscosity(373.15, **oil) == pytest.approx(8.7e-6 * 870)
    assert oil_viscosity(328.15, **oil) == pytest.approx(0.03029, abs=5e-6)
    with pytest.raises(ValueError, match="outside"):
        oil_viscosity(55, **oil)


def test_a_long_narrow_pad_is_reynolds_slider():
    """Per length: 6B²/h₂²·(ln K − 2(K − 1)/(K + 1))/(K − 1)², less what leaks at the two ends."""
    arc, ratio = 0.02, 2.2
    tilt, outlet = (ratio - 1) / (ratio + 1) * 2 / arc, 2 / (ratio + 1)
    short, long = (PadFilm(arc, 0.5, half, 1.0).steady(tilt)[0] for half in (0.1, 0.2))
    exact = 6 * arc**2 / outlet**2 * (math.log(ratio) - 2 * (ratio - 1) / (ratio + 1))
    assert (long - short) / 0.2 == pytest.approx(exact / (ratio - 1) ** 2, rel=3e-3)


def test_squeeze_of_a_flat_rectangle():
    """A square plate of side a resists with 0.4217·μ·a⁴/h³ (the torsion constant's series)."""
    side = 0.02
    assert -PadFilm(side, 0.5, side / 2, 1.0).squeeze(0.0)[0][0] == pytest.approx(
        0.4217 * side**4, rel=5e-3
    )


def test_force_agrees_with_ross(reference):
    for row, bearing, position, speed in ross_points(reference):
        tolerance = 0.01 if row["bearing"] == "hydro" else 0.03
        assert bearing.force(position, speed)[0] == pytest.approx(float(row["F_N"]), rel=tolerance)


def test_stiffness_and_damping_at_running_frequency_agree_with_ross(reference):
    for row, bearing, position, speed in ross_points(reference):
        phase = np.arange(600) * math.tau / 100
        for direction, axis in ((1, "yy"), (1j, "xx")):
            motion = position + direction * 1e-8 * np.sin(phase)
            force = (bearing.force(motion, speed, step=phase[1] / speed) / direction).real
            response = 2e8 * np.mean((force * 1j * np.exp(-1j * phase))[300:])
            assert response.real == pytest.approx(float(row[f"k{axis}_N_per_m"]), rel=0.05)
            assert response.imag / speed == pytest.approx(float(row[f"c{axis}_Ns_per_m"]), rel=0.05)


def test_sommerfeld_number_agrees_with_someya(reference):
    pads = CLASSIC | {"count": 4, "arc": math.radians(80), "preload": 0.0}
    bearing = Bearing(film=Pads(**pads, viscosity=0.02, first_pivot=math.pi / 4), clearance=1e-4)
    with (reference / "bearings" / "someya_4pad.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if 0.4 <= float(row["ecc"]) <= 1.0]
    assert len(rows) == 7
    for row in rows:
        force = bearing.force(float(row["ecc"]) * 1e-4, math.tau * 50)[0].real
        assert 0.02 * 50 * 0.05 * 0.1 * 500**2 / force == pytest.approx(float(row["S"]), rel=0.04)


@given(st.floats(0.01, 1.3), st.floats(0, math.tau), st.integers(0, 7), st.floats(0.2, 5))
def test_force_has_the_ring_s_symmetry_and_hangs_on_viscosity_times_speed(size, angle, pads, ratio):
    position, turn = 2e-4 * size * np.exp(1j * angle), np.exp(1j * pads * math.tau / 8)
    force = hydro().force(position, SPEED)[0]
    assert hydro().force(position * turn, -SPEED)[0] == pytest.approx(force * turn, rel=1e-6)
    assert hydro().force(position.conjugate(), SPEED)[0] == pytest.approx(force.conjugate())
    assert hydro(0.03 * ratio).force(position, SPEED / ratio)[0] == pytest.approx(force, rel=1e-6)
    assert (force / position).real > 0


def test_film_and_pivots_act_in_series():
    curve = hydro().curve(SPEED)
    known = ~np.isnan(curve.film_force)
    assert (np.diff(curve.force) > 0).all()
    assert (curve.force[1:] < curve.structure_force[1:]).all()
    assert (curve.force[known][1:] < curve.film_force[known][1:]).all()


def test_at_standstill_the_oil_is_squeezed_out_until_the_pivot_carries_the_overlap():
    position = np.minimum(np.arange(20_000) * 1e-6, 220e-6)
    force = hydro().force(position, 0.0, step=0.1).real
    assert force[-1] == pytest.approx(5e9 * 20e-6, rel=0.1)
    assert (np.diff(force[300:]) <= 1e-6).all()


def test_a_pad_lifts_off_rather_than_pull():
    """The journal leaps back to the centre: only the far pads, which it meets, can push."""
    position = np.r_[np.full(50, 180e-6), np.linspace(180e-6, 0, 4), np.zeros(2000)]
    force = hydro().force(position, SPEED, step=1e-3).real
    locked = sum(5e9 * 180e-6 * np.cos(np.radians(a)) ** 2 for a in (-45, 0, 45))
    assert -locked < force.min() < 0
    assert abs(force[-1]) < 1e-3 * force[0]


def test_slow_motion_is_steady():
    position = 150e-6 * np.sin(np.linspace(0, 3, 300)) * np.exp(0.3j)
    moving, steady = hydro().force(position, SPEED, step=1.0), hydro().force(position, SPEED)
    assert np.abs(moving - steady).max() < 2e-3 * np.abs(steady).max()


def test_noise_from_standstill_stays_bounded_and_takes_energy():
    noise = 3e-6 * (np.random.default_rng(0).standard_normal((4000, 2)) @ [1, 1j])
    force = hydro().force(noise, np.linspace(0, 1, 4000) ** 4, step=1 / 300)
    assert np.abs(force).max() < 4 * 5e9 * np.abs(noise).max()
    assert np.sum((force[1:] * np.diff(noise).conj()).real) > 0


def test_between_rigid_pivots_the_journal_may_pass_the_clearance():
    pads = Pads(**CLASSIC | {"count": 4}, viscosity=0.02)
    bearing = Bearing(film=pads, clearance=150e-6)
    position = 160e-6 * np.exp(0.25j * math.pi)
    assert bearing.approach(np.array([position]))[0] == pytest.approx(113e-6, abs=0.5e-6)
    assert np.angle(bearing.force(position, 10.0)[0]) == pytest.approx(math.pi / 4)
    with pytest.raises(ValueError, match="sample 1 lies beyond"):
        bearing.force([0, 160e-6], 10.0)


@pytest.mark.parametrize("arc", [10, 60, 110])
@pytest.mark.parametrize("offset", [0.4, 0.5, 0.52, 0.75])
def test_any_pad_stiffens(arc, offset):
    shape = {"count": 3, "arc": math.radians(arc), "pivot_offset": offset, "preload": 0.3}
    force = Bearing(film=Pads(**HYDRO | shape, viscosity=0.03), clearance=2e-4).curve(SPEED).force
    assert (np.diff(force) > 0).all()
    assert np.diff(force)[-1] > 5 * np.diff(force)[0]


def test_the_search_for_the_tilt_keeps_the_leading_edge_off_the_journal():
    """This shape unloads in a thick film, where the search runs toward a negative tilt."""
    shape = {"arc": 0.45613771532602926, "pivot_offset": 0.55, "length": 0.16740457565511846}
    forces = [
        Bearing(film=Pads(**HYDRO | shape | nearby, viscosity=0.03), clearance=2e-4).force(1e-4, 9)
        for nearby in ({}, {"arc": 0.4562})
    ]
    assert forces[0] == pytest.approx(forces[1], rel=2e-3)
