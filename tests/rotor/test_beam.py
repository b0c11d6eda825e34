import math
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy.signal import butter, sosfiltfilt

from rotor import Disc, Gauge, Guide, Rotor, Shaft, ShaftSection, forward, low_pass, natural_modes
from rotor.element import Element
from tests.rotor.machines import SHAFT, STEEL, spring


def test_element_matrices_equal_a_symbolic_derivation():
    """Shapes solve EI·θ'' + κGA·(w' − θ) = 0 with constant shear; matrices are their energies."""
    z, length, bending, shear, mass, rotary = sp.symbols("z L EI kGA m J", positive=True)
    c = sp.symbols("c0:4")
    w = sum(c[i] * z**i for i in range(4))
    theta = w.diff(z) + bending / shear * w.diff(z, 3)
    ends = sp.Matrix([f.subs(z, at) for at in (0, length) for f in (w, theta)]).jacobian(c)
    values = {length: sp.Rational(7, 10), bending: 5, shear: 30, mass: 4, rotary: sp.Rational(1, 5)}
    to_ends = ends.subs(values).inv()
    w, theta = (sp.Matrix([f]).jacobian(c).subs(values) * to_ends for f in (w, theta))

    def energy(weight, row):
        integral = (weight * row.T * row).subs(values).expand().integrate((z, 0, values[length]))
        return np.array(integral, dtype=float)

    element = Element(0.7, 5.0, 30.0, 4.0, 0.2)
    stiffness = energy(bending, theta.diff(z)) + energy(shear, w.diff(z) - theta)
    assert element.stiffness_matrix() == pytest.approx(stiffness, rel=1e-12)
    inertia, polar = element.inertia_matrices()
    assert inertia == pytest.approx(energy(mass, w) + energy(rotary, theta), rel=1e-12)
    assert polar == pytest.approx(energy(2 * rotary, theta), rel=1e-12)


def test_flexibility_is_the_inverse_of_the_assembled_elements():
    z = np.array([0, 2.0, 5.5, 8, 8.3, 9.5])
    stiffness = np.zeros((12, 12))
    for i in range(5):
        element = SHAFT.element(SHAFT.section_at(z[i]), z[i + 1] - z[i])
        stiffness[2 * i : 2 * i + 4, 2 * i : 2 * i + 4] += element.stiffness_matrix()
    assert SHAFT.flexibility(z[1:]) @ stiffness[2:, 2:] == pytest.approx(np.eye(10), abs=1e-8)


def test_cantilever_of_a_tube():
    """FL³/3EI + FL/κGA, with Cowper's κ, which is 0.8864 for a solid and 0.53 for a thin tube."""
    section = ShaftSection(0, 2, 0.5)
    ei, ga = 210e9 * math.pi * 0.5**4 / 64, 210e9 / 2.6 * math.pi * 0.5**2 / 4
    tip = Shaft((section,), *STEEL).flexibility(np.array([2.0]))
    expected = [[8 / (3 * ei) + 2 / (7.8 / 8.8 * ga), 2 / ei], [2 / ei, 2 / ei]]
    assert tip == pytest.approx(np.array(expected), rel=1e-12, abs=0)
    tube = ShaftSection(0, 1, 1, 0.9999)
    shear = Shaft((tube,), *STEEL).element(tube, 1).shear_stiffness
    assert shear / (210e9 / 2.6 * tube.area) == pytest.approx(2 * 1.3 / 4.9, rel=1e-3)


def simple(stiffness=1e9, diameter=0.3, **parts):
    shaft = Shaft((ShaftSection(0, 6, diameter),), *STEEL)
    guides = (Guide("a", 0, spring(stiffness), 3.0), Guide("b", 6, spring(stiffness)))
    return replace(Rotor(shaft, Disc(3.0), Disc(5.0), guides, 20.0), **parts)


def test_beam_on_two_springs():
    machine = simple(gauges=(Gauge("g", 2.0),))
    beam = machine.shaft.element(machine.shaft.sections[0], 6)
    response = forward(machine, {"runner_force": 1e4j})
    middle = 6**3 / (48 * beam.bending_stiffness) + 6 / (4 * beam.shear_stiffness) + 1 / 2e9
    curvature = -1e4 / 2 * 2.0 / beam.bending_stiffness  # it bulges toward the force
    assert response.readings[0] == pytest.approx([1e4j * middle, 0.15j * curvature], rel=1e-9)
    assert response.bearing_force[0] == pytest.approx([5e3j, 5e3j])


def test_a_positive_moment_increases_the_slope():
    response = forward(simple(), {"generator_moment": 6e3})
    assert response.bearing_force[0] == pytest.approx([-1e3, 1e3])


def test_first_frequency_of_a_slender_beam():
    """π²/L²·√(EI/ρA), on stiff supports."""
    exact = math.pi**2 / 36 * math.sqrt(210e9 * 0.02**2 / 16 / 7850) / math.tau
    modes = natural_modes(simple(1e12, 0.02), count=2)
    assert [mode.frequency for mode in modes] == pytest.approx([exact, exact], rel=2e-4)


def test_a_spinning_disc_splits_its_rocking():
    """J_d·ω² − J_p·Ω·ω = k, for a heavy disc in the middle of a rigid shaft."""
    stiff = Shaft((ShaftSection(0, 6, 3.0),), 210e9, 0.3, 1e-6)
    modes = natural_modes(simple(1e6, shaft=stiff, runner=Disc(3.0, 1.0, 1e4, 1.5e4)), count=2)
    backward, whirl = sorted(np.roots([1e4, -1.5e4 * 20, -2 * 1e6 * 9]))
    assert [mode.forward for mode in modes] == [False, True]
    assert [m.frequency * math.tau for m in modes] == pytest.approx([-backward, whirl], rel=1e-4)


def test_motion_in_time_amplifies_like_a_mass_on_a_spring():
    stiff = Shaft((ShaftSection(0, 6, 3.0),), 210e9, 0.3, 1e-6)
    time = np.arange(6000) * 1e-3
    load = 1e3 * np.exp(20j * time) * np.sin(np.pi / 2 * np.minimum(time / 5, 1)) ** 2
    machine = simple(1e6, shaft=stiff, runner=Disc(3.0, 1e3))
    journal = forward(machine, {"runner_force": load}, step=1e-3).journal[-1, 0]
    assert journal / load[-1] == pytest.approx(1 / (2e6 - 1e3 * 400), rel=1e-3)


def test_the_filter_is_scipy_s_and_shifts_no_phase():
    signal = np.random.default_rng(1).standard_normal((3000, 2))
    expected = sosfiltfilt(butter(4, 30, fs=600, output="sos"), signal, axis=0, padlen=80)
    assert low_pass(signal, 30, 600) == pytest.approx(expected, abs=1e-10)
    wave = np.exp(1j * math.tau * 30 * np.arange(3000) / 600)
    assert low_pass(wave, 30, 600)[1000:2000] == pytest.approx(wave[1000:2000] / 2, abs=1e-9)
    with pytest.raises(ValueError, match="more than 600 samples"):
        low_pass(wave, 300, 600)
