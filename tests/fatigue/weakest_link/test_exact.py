"""The exact method against closed forms, and its error estimate against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fatigue.weakest_link import Criterion, CyclicStress, Mesh, effective_stress
from tests.fatigue.weakest_link import meshes
from tests.fatigue.weakest_link.meshes import QUADRATIC, SHAPES, bending, block, uniaxial


def effective(mesh, amplitude, beta, volume=1.0, mean=None, **options):
    stress = CyclicStress(amplitude, mean=mean)
    return effective_stress(mesh, stress, beta=beta, reference_volume=volume, **options)


def assert_within_estimate(result, expected, tolerance=5e-4):
    assert abs(result.amplitude / expected - 1) <= result.error + 1e-11
    assert result.error <= tolerance


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("layers", [1, 2, 3])
def test_beam_meets_its_closed_form(shape, layers):
    """With an odd number of layers the neutral axis lies inside elements. 2e8^43 overflows."""
    mesh = block(shape, (2, layers, 1))
    for beta in (8, 8.5, 10, 17.3, 25, 40, 42.7, 43):
        result = effective(mesh, bending(mesh), beta)
        assert_within_estimate(result, 200e6 * (beta + 1) ** (-1 / beta))
        assert result.peak == pytest.approx(200e6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("corner", [(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 1)])
@pytest.mark.parametrize("tolerance", [5e-4, 1e-6])
def test_peak_at_a_corner_is_found(shape, corner, tolerance):
    """σ = 1 − s/3, with s the sum of the distances along the axes: integrate three times."""
    mesh, beta = block(shape), 43
    stress = uniaxial(1 - np.abs(mesh.points - corner).sum(axis=1) / 3)
    powers = 1 - 3 * (2 / 3) ** (beta + 3) + 3 * (1 / 3) ** (beta + 3)
    integral = 27 * powers / ((beta + 1) * (beta + 2) * (beta + 3))
    result = effective(mesh, stress, beta, tolerance=tolerance)
    assert_within_estimate(result, integral ** (1 / beta), tolerance)


@pytest.mark.parametrize("shape", QUADRATIC)
def test_peak_between_the_nodes_is_found(shape):
    mesh, beta = block(shape), 43

    def parabola(x):
        return 1 - 1.8 * (x - 0.27) ** 2

    result = effective(mesh, uniaxial(parabola(mesh.points[:, 0])), beta)
    assert_within_estimate(result, quad(lambda x: parabola(x) ** beta, 0, 1)[0] ** (1 / beta))


@given(
    shape=st.sampled_from(QUADRATIC),
    seed=st.integers(0, 2**32),
    beta=st.floats(8, 43),
    name=st.sampled_from(["sines", "normal-stress"]),
)
def test_error_estimate_holds_against_a_dense_rule(shape, seed, beta, name):
    """Every quadratic shape holds a quadratic field exactly, so NumPy can integrate it apart."""
    coefficients = np.random.default_rng(seed).normal(0, 1e8, (3, 4, 4))

    def principal(points):
        x = np.column_stack([2 * points - 1, np.ones(len(points))])
        return np.einsum("pi,kij,pj->pk", x, coefficients, x, optimize=True)

    x, w = np.polynomial.legendre.leggauss(48)
    s = principal(np.stack(np.meshgrid(*[(x + 1) / 2] * 3), axis=-1).reshape(-1, 3)) / 1e8
    mises = np.sqrt(((s - np.roll(s, 1, axis=1)) ** 2).sum(axis=1) / 2)
    dense = mises if name == "sines" else np.abs(s).max(axis=1)
    integral = np.einsum("i,j,k->ijk", w, w, w).ravel() / 8 @ dense**beta
    mesh = block(shape)
    tensors = np.pad(principal(mesh.points), ((0, 0), (0, 3)))
    result = effective(mesh, tensors, beta, criterion=Criterion(name))
    assert_within_estimate(result, 1e8 * integral ** (1 / beta))


def test_negligible_elements_are_skipped_only_by_their_bound():
    """A small element at a high stress, and a huge one at a low stress with the same risk."""
    cube = block("hexahedron")
    cells = cube.cells["hexahedron"]
    points = np.vstack([cube.points, 1e3 * cube.points + 2])
    mesh = Mesh(points, {"hexahedron": np.vstack([cells, cells + 8])})
    result = effective(mesh, np.vstack([bending(cube, 10), bending(cube, 1)]), 9)
    assert_within_estimate(result, 10 * (2 / 10) ** (1 / 9))
    assert result.shares == pytest.approx([0.5, 0.5], abs=2e-3)


@pytest.mark.parametrize("shape", ["hexahedron20", "tetra10", "wedge15", "pyramid13"])
@pytest.mark.parametrize("beta", [10, 40])
def test_disc_converges_to_its_integral(shape, beta):
    """Lamé's solution, on curved elements (Qvale 2016, section 2.5.2)."""
    sizes = 0.6, 1.0

    def integrand(r):
        return meshes.plane_mises(*meshes.lame(r, *sizes, 1)) ** beta * r * 0.5 * 0.1

    errors = []
    for n in (2, 4, 8):
        mesh = block(shape, (n, n, 1), meshes.ring(*sizes, 0.1, 0.5))
        stress = meshes.from_polar(mesh, *meshes.lame(np.hypot(*mesh.points.T[:2]), *sizes, 1))
        result = effective(mesh, stress, beta, tolerance=2e-6)
        errors.append(abs(result.amplitude / quad(integrand, *sizes)[0] ** (1 / beta) - 1))
    assert errors[2] < 1e-4
    assert errors[2] < errors[0] / 16


@pytest.mark.parametrize("shape", ["hexahedron20", "tetra10"])
@pytest.mark.parametrize("beta", [10, 40])
def test_clamped_plate_converges_to_its_integral(shape, beta):
    """Kirchhoff's solution (Qvale 2016, section 2.5.3), without the very centre."""

    def surface(r):
        return 1.3 - 3.3 * r**2, 1.3 - 1.9 * r**2

    integral = quad(lambda r: meshes.plane_mises(*surface(r)) ** beta * r, 0.01, 1)[0]
    expected, errors = (integral * 0.3 * 0.01 / (beta + 1)) ** (1 / beta), []
    for n in (1, 2, 4):
        mesh = block(shape, (4 * n, n, n), meshes.ring(0.01, 1, 0.01, 0.3))
        x, y, z = mesh.points.T
        stress = meshes.from_polar(mesh, *surface(np.hypot(x, y))) * (200 * z - 1)[:, None]
        errors.append(abs(effective(mesh, stress, beta, tolerance=1e-5).amplitude / expected - 1))
    assert errors[2] < 5e-4
    assert errors[2] < errors[0] / 8


@pytest.mark.parametrize("name", ["sines", "normal-stress"])
def test_mean_stress_is_interpolated_before_morrows_rule(name):
    mesh = block("tetra10", (1, 3, 1))
    result = effective(mesh, bending(mesh), 20, mean=bending(mesh, 9e8), criterion=Criterion(name))
    integral = quad(lambda y: (abs(y) / (1 - y / 2)) ** 20 / 2, -1, 1)[0]
    assert_within_estimate(result, 200e6 * integral ** (1 / 20))


@pytest.mark.parametrize("shape", QUADRATIC)
def test_stress_at_corners_only_is_linear_between_them(shape):
    mesh = block(shape, (1, 3, 2))
    stress = bending(mesh)
    stress[mesh.midside_nodes()] = np.nan
    assert_within_estimate(effective(mesh, stress, 25), 200e6 * 26 ** (-1 / 25))


@given(size=st.floats(1e-4, 1e3), level=st.floats(1e-6, 1e12), offset=st.floats(-1e3, 1e3))
def test_result_scales_with_stress_and_size(size, level, offset):
    cube = block("tetra10")
    mesh = Mesh((cube.points + offset) * size, cube.cells)
    result = effective(mesh, bending(cube, level), 43, volume=1e-6)
    assert_within_estimate(result, level * (size**3 / 1e-6 / 44) ** (1 / 43))


def test_no_stress_gives_zero():
    mesh = block("wedge15")
    result = effective(mesh, bending(mesh, 0), 20)
    assert (result.amplitude, result.error, result.shares.sum()) == (0, 0, 0)


def test_nan_at_a_corner_is_refused_by_element():
    cubes = block("hexahedron20", (3, 1, 1))
    mesh, stress = Mesh(cubes.points, cubes.cells, numbers=[7, 8, 9]), bending(cubes)
    stress[-1, 4] = np.nan
    with pytest.raises(ValueError, match="element 9 has a node whose stress is missing"):
        effective(mesh, stress, 20)


@pytest.mark.parametrize("name", ["sines", "normal-stress"])
@pytest.mark.parametrize("centre", [1.0, 0.875], ids=["at a node", "between nodes"])
def test_mean_beyond_the_strength_coefficient_is_refused_by_element(name, centre):
    mesh = block("hexahedron20", (2, 1, 1))
    mean = uniaxial(1810e6 * (1 - (mesh.points[:, 0] - centre) ** 2))
    with pytest.raises(ValueError, match="in element 1 the mean stress reaches"):
        effective(mesh, bending(mesh), 20, mean=mean, criterion=Criterion(name))


@pytest.mark.parametrize(
    "options", [{"beta": 0}, {"beta": np.nan}, {"volume": 0}, {"tolerance": 0}, {"method": "x"}]
)
def test_bad_arguments_are_refused(options):
    mesh = block("tetra")
    with pytest.raises(ValueError, match=next(iter(options))):
        effective(mesh, bending(mesh), **{"beta": 20, **options})
