"""The linear tools of the regularized inversion."""

import math

import numpy as np
import pytest

from rotor import LOADS, low_pass
from rotor.block_filter import BlockFilter
from rotor.frequency_response import frequency_response
from rotor.linear import linear_model
from rotor.record_ends import RecordEnds
from tests.rotor.machines import as_built, error, unit

STEP = 1 / 300


@pytest.mark.parametrize("speed", [0.0, 20.0, -20.0])
@pytest.mark.parametrize("machine", [unit(2), as_built(unit())], ids=["plain", "as built"])
@pytest.mark.parametrize(("band", "within"), [(1000.0, 1e-5), (60.0, 5e-3)])
def test_the_frequency_response_is_that_of_a_direct_solve(machine, speed, band, within):
    """The inertia load is (ω²M − ωΩP)·shape. A narrow band leaves out the stiffer modes."""
    model, omega = linear_model(machine), math.tau * np.array([0, 1.3, -4.1, 13.0, -27.0])
    width = model.shape.shape[1]
    columns = np.r_[: len(LOADS), len(model.mass) : width]
    readings, journal = frequency_response(model, omega, speed, band)
    for i, w in enumerate(omega):
        loop = np.eye(width)
        loop[model.on_points] -= (w**2 * model.mass - w * speed * model.polar) @ model.shape
        causes = np.linalg.inv(loop)[:, columns]
        assert error(readings[i], model.readings @ causes) < within
        assert error(journal[i], model.journal @ causes) < within


def noise(count, columns=1):
    return np.random.default_rng(0).standard_normal((count, columns, 2)) @ np.array([1, 1j])


def steady(count):
    return BlockFilter(np.full(count, 20.0), 20.0, STEP, 0.6, 0.25)


@pytest.mark.parametrize("count", [359, 360, 361, 30_000])
def test_the_block_filter_with_the_low_pass_gain_is_low_pass(count):
    """The counts lie around one block, and beyond one batch of blocks. `low_pass` mirrors only
    four periods at the ends."""
    blocks, history = steady(count), noise(count, 2)
    found = blocks.apply((blocks.low_pass(30.0) * np.eye(2))[None], blocks.extended(history))
    expected = low_pass(history, 30.0, 1 / STEP)
    assert np.abs(found - expected)[60:-60].max() < 1e-9
    assert np.abs(found - expected).max() < 1e-3


def test_a_delay_moves_the_history():
    blocks, history = steady(1000), noise(1000)
    delay = np.exp(-7j * STEP * blocks.omega)[None, :, None, None]
    assert blocks.apply(delay, blocks.extended(history))[7:] == pytest.approx(history[:-7])
    assert blocks.pulse_response(delay, 0)[7] == pytest.approx(1)
    assert not blocks.reaches_too_far(delay, 0.01)
    assert blocks.reaches_too_far(delay**40, 0.01)  # 280 samples, and the margin is 180


@pytest.mark.parametrize("sense", [1, -1])
def test_a_gain_in_proportion_to_the_speed_is_blended_exactly(sense):
    speeds, history = sense * np.linspace(0, 20, 2000), noise(2000)
    blocks = BlockFilter(speeds, sense * 20.0, STEP, 0.6, 0.25)
    gain = np.multiply.outer(blocks.speeds, np.ones((blocks.omega.size, 1, 1)))
    extended, expected = blocks.extended(history), speeds[:, None] * history
    assert blocks.apply(gain, extended) == pytest.approx(expected)
    assert blocks.apply(gain, extended[500:1500], 500) == pytest.approx(expected[500:1140])


def test_a_record_is_continued_in_the_way_that_is_most_likely():
    """If curvature is unlikely, a constant record goes on as it is, and does not drop to zero."""
    blocks = steady(1000)
    curvature = (2 * np.cos(blocks.omega * STEP) - 2)[None, :, None, None]
    extended = np.pad(np.ones((1000, 1), dtype=complex), ((blocks.margin,) * 2, (0, 0)))
    assert np.abs(blocks.apply(curvature, extended)).max() == pytest.approx(1)
    RecordEnds(blocks, curvature, 1, 1000, 150.0).mend(extended)
    assert np.abs(blocks.apply(curvature, extended)).max() < 0.05
