import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fatigue.weakest_link import METHODS, CyclicStress, ElementTable, effective_stress
from tests.fatigue.weakest_link.meshes import bending, block, uniaxial

# Qvale (2016), section 2.5.1: two HEX20 over the height, in per cent for β = 10, 25 and 40.
DEVIATIONS = {"constant-mean": (-36.45, -43.04, -45.14), "constant-max": (27.10, 13.92, 9.73)}


def one_element(values, method, beta):
    table, stress = ElementTable([1.0], [0] * len(values)), CyclicStress(uniaxial(values))
    return effective_stress(table, stress, beta=beta, reference_volume=1, method=method).amplitude


@pytest.mark.parametrize("method", METHODS[1:])
def test_beam_gives_the_published_deviations(method):
    mesh = block("hexahedron20", (3, 2, 1))
    for beta, expected in zip((10, 25, 40), DEVIATIONS.get(method, (0, 0, 0)), strict=True):
        stress = CyclicStress(bending(mesh))
        result = effective_stress(mesh, stress, beta=beta, reference_volume=1, method=method)
        deviation = result.amplitude / (200e6 * (beta + 1) ** (-1 / beta)) - 1
        assert 100 * deviation == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("method", "distribution", "tolerance"),
    [
        ("linear-mean-spread", lambda s: 3 + 8 * (s - 0.5), 1e-7),
        ("linear-extremes", lambda s: 1 + 8 * s, 1e-7),
        ("linear-mean-max", lambda s: 3 + 6 * (2 * s - 1), 1e-7),
        ("quadratic", lambda s: 12 * s * s - 4 * s + 1, 1e-3),  # in twenty straight parts
    ],
)
def test_distributions_are_clipped_below_zero(method, distribution, tolerance):
    """Least 1, mean 3 and largest 9, in the source's equations 2.12 to 2.22."""
    expected = quad(lambda s: max(distribution(s), 0) ** 8.5, 0, 1)[0] ** (1 / 8.5)
    assert one_element([1, 1, 9, 1], method, 8.5) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("method", METHODS[1:])
@given(exponent=st.floats(-17, -5))
def test_tiny_spread_does_not_cancel(method, exponent):
    spread = 10**exponent
    result = one_element(3e8 * np.array([1, 1 + spread]), method, 43)
    assert -1e-10 < result / 3e8 - 1 < spread + 1e-10


def test_rows_may_come_in_any_order_and_a_part_can_be_taken():
    table = ElementTable([1.0, 2.0, 4.0], [2, 0, 1, 0, 2, 1]).take(np.array([True, False, True]))
    stress = CyclicStress(uniaxial([3, 1, np.nan, 2, 1, 9]))
    result = effective_stress(table, stress, beta=2, reference_volume=1, method="constant-max")
    assert result.amplitude == pytest.approx((1 * 2**2 + 4 * 3**2) ** 0.5)


def test_exact_method_needs_geometry():
    with pytest.raises(ValueError, match="choose a shortcut"):
        one_element([1, 2], "exact", 10)
