from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fatigue
from fatigue import MeanStressRule, Scatter, SNCurve

MPA = 1e6
LINE = SNCurve.line(amplitude=100 * MPA, cycles=1e6, exponent=5)
LIVES = np.geomspace(10, 1e13, 200)


@st.composite
def curves(draw):
    exponents = st.floats(2, 25)
    curve = SNCurve.line(amplitude=100 * MPA, cycles=1e4, exponent=draw(exponents))
    for knee in (1e5, 1e7, 1e9)[: draw(st.integers(0, 3))]:
        flat_until = draw(st.sampled_from([None, 10 * knee]))
        curve = curve.with_knee(knee, draw(exponents), flat_until=flat_until)
    if draw(st.booleans()):
        curve = curve.with_endurance_limit(amplitude=curve.amplitude(draw(st.floats(1e5, 1e11))))
    return curve


def test_amplitude_and_range_are_never_confused():
    cycle = fatigue.rainflow(np.array([-100, 100, -100]) * MPA)
    for curve in (LINE, SNCurve.line(range=200 * MPA, cycles=1e6, exponent=5)):
        assert fatigue.miner_sum(cycle, curve).total == pytest.approx(1e-6)
    for both_or_none in ({}, {"amplitude": 1, "range": 2}):
        with pytest.raises(ValueError, match="amplitude or as a range"):
            SNCurve.line(cycles=1e6, exponent=5, **both_or_none)


@pytest.mark.parametrize(
    ("loading", "constant", "exponent"), [("constant", 9.064e46, 22), ("variable", 1.207e16, 5)]
)
def test_fat_112_has_the_constants_of_iiw(loading, constant, exponent):
    curve = fatigue.fat_curve(112, loading=loading)
    assert curve.life(100 * MPA) * 200**3 == pytest.approx(2.810e12, rel=1e-4)
    # Beyond the knee the printed constants meet the first line only to the three digits of its
    # stress, 65.5 MPa. Ours meet it exactly, so they are compared as stresses, to those digits.
    for cycles in (1e7, 1e9):
        printed = (constant / cycles) ** (1 / exponent)
        assert 2 * curve.amplitude(cycles) / MPA == pytest.approx(printed, abs=0.05)
    assert not curve.is_median


def test_the_weld_curve_has_qvales_constants():
    constant, variable = fatigue.weld_curve(loading="constant"), fatigue.weld_curve()
    assert variable.life(np.array([339, 100]) * MPA) == pytest.approx([1e7, 1e7 * 3.39**8.99])
    assert constant.life(500 * MPA) == pytest.approx(1e7 * (339 / 500) ** 8.99)
    assert constant.amplitude([1.59e6, 1e8, 6.84e8]) == pytest.approx(416 * MPA, rel=2e-4)
    assert constant.amplitude(1e10) == pytest.approx(477 * MPA * 1e-3 ** (1 / 30.88), rel=2e-4)
    lowered = constant.at_probability(0.01).amplitude([1e5, 1e10]) / constant.amplitude([1e5, 1e10])
    assert lowered == pytest.approx((-np.log(0.99) / np.log(2)) ** (1 / np.array([23, 24])))
    assert variable.reference_volume == pytest.approx(1000e-9)
    cycle = fatigue.rainflow([0, 500 * MPA])
    assert "unsafe in water" in fatigue.miner_sum(cycle, variable.design_curve()).warnings[0]
    assert "constant amplitude" in fatigue.miner_sum(cycle, constant).warnings[1]


@given(curves())
def test_life_and_amplitude_are_inverse_and_monotone(curve):
    amplitudes = curve.amplitude(LIVES)
    assert (np.diff(amplitudes) <= 0).all()
    assert (curve.life(amplitudes * (1 + 1e-9)) <= LIVES).all()
    assert (curve.life(amplitudes * (1 - 1e-9)) >= LIVES).all()


@given(curves())
def test_the_design_curve_is_the_lower_of_half_the_stress_and_a_twentieth_of_the_life(curve):
    expected = np.minimum(curve.amplitude(LIVES) / 2, curve.amplitude(20 * LIVES))
    assert curve.design_curve().amplitude(LIVES) == pytest.approx(expected, rel=1e-8)


def test_endurance_limit():
    curve = LINE.with_endurance_limit(range=100 * MPA)
    assert curve.life([0, 49 * MPA, 50 * MPA]).tolist() == [np.inf, np.inf, 32e6]
    assert curve.without_endurance_limit() == LINE
    assert curve.with_partial_factors(material=1.25).endurance_limit == pytest.approx(40 * MPA)


def test_a_table_is_straight_between_its_points_on_log_axes():
    curve = SNCurve.from_points(ranges=[400, 800, 100, 100], cycles=[1e4, 1e3, 1e8, 1e9])
    assert curve.life([400, 200, 100, 50]) == pytest.approx([1e3, 1e4, 1e6, 1e8])
    assert curve.life(49) == np.inf
    assert curve.without_endurance_limit().life(25) == pytest.approx(1e10)
    assert "above the top" in fatigue.miner_sum(fatigue.rainflow([0, 900]), curve).warnings[0]
    with pytest.raises(ValueError, match="must fall"):
        SNCurve.from_points(amplitudes=[1, 2], cycles=[1e3, 1e4])


@pytest.mark.parametrize(
    ("probability", "alpha"),
    [(0.05, 1.645), (0.01, 2.33), (1e-3, 3.09), (1e-4, 3.72), (1e-5, 4.26)],
)
def test_normal_scatter_has_savins_factors(probability, alpha):
    curve = replace(LINE, scatter=Scatter("normal", 0.15)).at_probability(probability)
    assert (1 - curve.amplitude(1e6) / (100 * MPA)) / 0.15 == pytest.approx(alpha, abs=0.005)


@pytest.mark.parametrize(
    ("scatter", "lives"),
    [
        (Scatter("lognormal", 0.5), stats.lognorm(0.5)),
        (Scatter("weibull", 2.5), stats.weibull_min(2.5, scale=np.log(2) ** -0.4)),
    ],
)
def test_scatter_in_life_agrees_with_scipy(scatter, lives):
    curve = replace(LINE, scatter=scatter).at_probability(0.01)
    assert curve.life(100 * MPA) == pytest.approx(1e6 * lives.ppf(0.01))
    variance = lives.expect(lambda n: np.log10(n) ** 2) - lives.expect(np.log10) ** 2
    assert scatter.sigma_log10_life(5) == pytest.approx(variance**0.5)


def test_a_probability_needs_a_median_with_scatter_that_reaches_it():
    with pytest.raises(ValueError, match="no scatter"):
        LINE.at_probability(0.01)
    scattered = replace(LINE, scatter=Scatter("normal", 0.25))
    with pytest.raises(ValueError, match="not a median"):
        scattered.at_probability(0.05).at_probability(0.05)
    with pytest.raises(ValueError, match="leaves no strength"):
        scattered.at_probability(1e-5)


def test_a_last_part_with_wide_scatter_never_undercuts_the_first():
    wide = Scatter("lognormal", 5.0)
    curve = replace(LINE, scatter=Scatter("lognormal", 0.1))
    curve = curve.with_knee(1e7, 10, flat_until=2e7, scatter=wide)
    lowered = curve.at_probability(0.01)
    assert (np.diff(lowered.amplitude(LIVES)) < 0).all()
    factor = lowered.amplitude(1e12) / curve.amplitude(1e12)
    assert factor == pytest.approx(np.exp(stats.norm.ppf(0.01) * 0.5))


def test_scaling_keeps_a_median_and_factors_do_not():
    scaled = LINE.scaled(modulus_ratio=200 / 206.8, corrosion_factor=1.5)
    assert scaled.amplitude(1e6) == pytest.approx(100 * MPA * 200 / 206.8 / 1.5)
    factored = LINE.with_partial_factors(load=1.2, material=1.3)
    assert factored.amplitude(1e6) == pytest.approx(100 * MPA / 1.56)
    assert scaled.is_median
    assert not factored.is_median


def test_goodman_gives_savins_table():
    rule = MeanStressRule("goodman", strength=804)
    assert rule.equivalent_amplitude([52, 37], 204) == pytest.approx([69.7, 49.6], abs=0.05)


@pytest.mark.parametrize(
    ("rule", "tension", "compression"),
    [
        (MeanStressRule("goodman", strength=600), 200, 200 / 3),
        (MeanStressRule("goodman", strength=600, credit_compression=False), 200, 100),
        (MeanStressRule("gerber", strength=600), 400 / 3, 100),
        (MeanStressRule("morrow", strength=1800), 120, 600 / 7),
        (MeanStressRule("walker", gamma=0.75), 100 * 2**0.5, 0),
        (MeanStressRule("smith-watson-topper"), 200, 0),
    ],
)
def test_mean_stress_rules_by_their_formulas(rule, tension, compression):
    found = rule.equivalent_amplitude(100, [300, 0, -300])
    assert found == pytest.approx([tension, 100, compression])


def test_a_mean_at_the_strength_is_refused():
    cycles = fatigue.rainflow(np.array([800, 808]) * MPA)
    with pytest.raises(ValueError, match="804 MPa is at or above the strength"):
        fatigue.miner_sum(cycles, LINE, mean_stress=MeanStressRule("goodman", strength=804 * MPA))


def test_the_damage_of_a_sine_is_the_closed_form():
    stress = (200 + 50 * np.cos(np.linspace(0, 2 * np.pi * 40, 40 * 16 + 1))) * MPA
    rule = MeanStressRule("goodman", strength=800 * MPA)
    damage = fatigue.miner_sum(fatigue.rainflow(stress), LINE, mean_stress=rule)
    assert damage.total == pytest.approx(40 / 1e6 * (50 / 0.75 / 100) ** 5)
    assert damage.per_cycle.sum() == pytest.approx(damage.total)
    assert fatigue.miner_sum(fatigue.rainflow([1, 1]), LINE).total == 0


def test_damage_of_a_random_record_agrees_with_fatpack():
    fatpack, peer = pytest.importorskip("fatpack"), pytest.importorskip("rainflow")
    stress = np.random.default_rng(2).normal(0, 25, 5000)
    theirs = fatpack.BiLinearEnduranceCurve(112)
    theirs.Nc, theirs.Nd, theirs.m1, theirs.m2 = 2e6, 1e7, 3, 5
    expected = theirs.find_miner_sum(np.array(peer.count_cycles(stress)))
    found = fatigue.miner_sum(fatigue.rainflow(stress * MPA), fatigue.fat_curve(112))
    assert found.total == pytest.approx(expected, rel=1e-10)
