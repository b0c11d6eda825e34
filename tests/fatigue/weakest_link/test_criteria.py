"""The closed forms against a plain search over planes and phases."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh
from scipy.spatial.transform import Rotation

from fatigue.weakest_link import Criterion, CyclicStress, ElementTable, effective_stress

TREATMENTS = ["proportional", "asme", "largest-mises"]
SEEDS = st.integers(0, 2**32)
STRENGTH = 1800.0


def equivalent(amplitude, mean=None, imaginary=None, name="sines", **options):
    real, mean, imaginary = (None if x is None else [x] for x in (amplitude, mean, imaginary))
    return effective_stress(
        ElementTable([1.0], [0]),
        CyclicStress(real, mean=mean, imaginary=imaginary),
        beta=10,
        reference_volume=1,
        method="constant-max",
        criterion=Criterion(name, fatigue_strength_coefficient=STRENGTH, **options),
    ).peak


def tensors(seed):
    return np.random.default_rng(seed).uniform(-250, 250, (3, 6))


def matrix(s):
    return s[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def mises(s):
    normal = ((s[..., :3] - s[..., [1, 2, 0]]) ** 2).sum(axis=-1)
    return np.sqrt(normal / 2 + 3 * (s[..., 3:] ** 2).sum(axis=-1))


def over_cycle(real, imaginary, count):
    phase = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, None]
    return real * np.cos(phase) - imaginary * np.sin(phase)


@given(SEEDS)
def test_sines_with_morrow(seed):
    amplitude, mean, _ = tensors(seed)
    expected = mises(amplitude) / (1 - (mean[:3].sum() + 100) / STRENGTH)
    assert equivalent(amplitude, mean, residual_stress=100) == pytest.approx(expected)


@given(SEEDS, st.booleans())
def test_normal_stress_is_that_of_the_worst_plane(seed, out_of_phase):
    real, mean, imaginary = tensors(seed) * [[1], [2], [out_of_phase]]
    normals = np.random.default_rng(0).normal(size=(40_000, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    a, m, b = (((normals @ matrix(s)) * normals).sum(axis=1) for s in (real, mean, imaginary))
    searched = np.max(np.hypot(a, b) / (1 - (m + 50) / STRENGTH))
    ours = equivalent(real, mean, imaginary, "normal-stress", residual_stress=50)
    assert searched * (1 - 1e-6) <= ours <= searched * 1.001


@given(SEEDS)
def test_normal_stress_matches_lapack(seed):
    amplitude, mean, _ = tensors(seed)
    roots = eigh(matrix(amplitude), np.eye(3) - matrix(mean) / STRENGTH, eigvals_only=True)
    assert equivalent(amplitude, mean, name="normal-stress") == pytest.approx(abs(roots).max())


@given(SEEDS)
def test_asme_is_the_worst_pair_of_phases(seed):
    real, mean, imaginary = tensors(seed)
    cycle = mean + over_cycle(real, imaginary, 240)
    means = (cycle[:, None, :3] + cycle[:, :3]).sum(axis=-1) / 2
    searched = np.max(mises((cycle[:, None] - cycle) / 2) / (1 - means / STRENGTH))
    assert equivalent(real, mean, imaginary, out_of_phase="asme") == pytest.approx(searched, 3e-4)


@given(SEEDS)
def test_largest_mises_of_the_cycle(seed):
    real, _, imaginary = tensors(seed)
    searched = mises(over_cycle(real, imaginary, 2000)).max()
    ours = equivalent(real, None, imaginary, out_of_phase="largest-mises")
    assert ours == pytest.approx(searched, rel=1e-5)


def test_proportional_takes_tension_and_torsion_as_if_in_phase():
    tension, torsion = np.eye(6)[0] * 200, np.eye(6)[3] * 100
    assert equivalent(tension, None, torsion) == pytest.approx(np.sqrt(200**2 + 3 * 100**2))


@pytest.mark.parametrize("treatment", TREATMENTS)
@given(SEEDS, st.floats(0, 7))
def test_treatments_agree_in_phase(treatment, seed, phase):
    amplitude, mean, _ = tensors(seed)
    real, imaginary = amplitude * np.cos(phase), amplitude * np.sin(phase)
    ours = equivalent(real, mean, imaginary, out_of_phase=treatment)
    assert ours == pytest.approx(equivalent(amplitude, mean))


@pytest.mark.parametrize(
    "options", [{"name": "normal-stress"}, *({"out_of_phase": t} for t in TREATMENTS)]
)
@given(SEEDS)
def test_no_criterion_hangs_on_the_axes(options, seed):
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    turned = (turn @ matrix(tensors(seed)) @ turn.T)[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    assert equivalent(*turned, **options) == pytest.approx(equivalent(*tensors(seed), **options))


def test_hydrostatic_amplitude():
    assert equivalent([5, 5, 5, 0, 0, 0]) == 0
    assert equivalent([5, 5, 5, 0, 0, 0], name="normal-stress") == pytest.approx(5)


@pytest.mark.parametrize(
    "options", [{"name": "tresca"}, {"out_of_phase": "x"}, {"residual_stress": 2e9}]
)
def test_bad_criterion_is_refused(options):
    with pytest.raises(ValueError, match=r"none of|must be below"):
        Criterion(**options)
