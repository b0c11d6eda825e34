import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from uncertainty import FatigueProblem, Strength, calibrate, reliability

ONE_SLOPE = Strength(60e6, 1e7, (5,), sigma_log10=0.2)
FIT = ((0.36, 0.008), (0.008, 0.0006))
TWO_SLOPES = Strength(80e6, 2e6, (5, 9), knees=(5e6,), sigma_log10=0.2, covariance=FIT)
LIMITED = replace(ONE_SLOPE, exponents=(5, math.inf), knees=(1e7,))
AMPLITUDES = np.array([90e6, 70e6, 55e6, 40e6, 25e6])
COUNTS = np.array([1e3, 1e4, 5e4, 3e5, 5e6])


def problem(strength=ONE_SLOPE, amplitudes=AMPLITUDES, counts=COUNTS, **changes):
    settings = {"years": 10, "cov_load": 0.1, "cov_miner": 0.3, **changes}
    return FatigueProblem(amplitudes, counts, strength, **settings)


def closed_form(m, sigma, cov_load, cov_miner, factor, share_of_life, deviations=2):
    """With one slope, ln(life) is normal. Gives β, and the variances of Δ, load and scatter."""
    miner, load, scatter = math.log1p(cov_miner**2), math.log1p(cov_load**2), sigma * math.log(10)
    margin = m * math.log(factor) + deviations * scatter - math.log(share_of_life)
    variances = np.array([miner, m**2 * load, scatter**2])
    return (margin - miner / 2 + m * load / 2) / math.sqrt(variances.sum()), variances


def yearly_damage(strength, stresses, counts, m, log_strength=0.0, log_life=0.0):
    """Miner's sum line by line, with no table, for columns of random values."""
    first = strength.exponents[0]
    pivot = strength.amplitude * (strength.cycles / 1e7) ** (1 / first) * np.exp(log_strength)
    lives = 1e7 * np.exp(log_life) * (pivot / stresses) ** m
    if strength.knees:
        knee = pivot * (1e7 * np.exp(log_life) / strength.knees[0]) ** (1 / m)
    ends = (*strength.knees[1:], math.inf)
    for slope, start, end in zip(strength.exponents[1:], strength.knees, ends, strict=False):
        lives = np.where(stresses < knee, start * (knee / stresses) ** slope, lives)
        knee = knee if slope == math.inf else knee * (start / end) ** (1 / slope)
    return (counts / lives).sum(axis=-1)


def years_to_failure(case, scores):
    """The limit state written out, for rows of five standard normal scores."""

    def lognormal(cov, score):
        return np.exp(math.sqrt(math.log1p(cov**2)) * score) / math.sqrt(1 + cov**2)

    strength, columns = case.strength, scores.T[..., None]
    fit = np.zeros_like(columns[3:])
    if np.any(strength.covariance):
        fit = np.tensordot(np.linalg.cholesky(strength.covariance), columns[3:], 1)
    if shape := strength.weibull_shape:
        life = stats.weibull_min(shape)
        log_life = np.log(life.ppf(stats.norm.cdf(columns[2])) / life.median())
    else:
        log_life = math.log(10) * strength.sigma_log10 * columns[2]
    stresses = lognormal(case.cov_load, columns[1]) * case.amplitudes
    m = strength.exponents[0] + fit[0]
    damage = yearly_damage(strength, stresses, case.counts, m, fit[1], log_life)
    with np.errstate(divide="ignore"):
        return lognormal(case.cov_miner, scores[:, 0]) / damage


def some(high):
    return st.just(0.0) | st.floats(0.01, high)


@given(st.floats(2, 20), some(0.6), some(0.5), some(0.6), st.floats(0.5, 5), st.integers(1, 4))
def test_form_equals_the_closed_form(m, sigma, cov_load, cov_miner, factor, years):
    cov_miner = cov_miner if sigma or cov_load or cov_miner else 0.3
    strength = Strength(60e6, 1e7, (m,), sigma_log10=sigma)
    case = problem(strength, years=years, cov_load=cov_load, cov_miner=cov_miner)
    result = reliability(case, safety_factor=factor)
    for year in result.years:
        beta, variances = closed_form(m, sigma, cov_load, cov_miner, factor, year.year / years)
        assert year.beta == pytest.approx(beta, abs=1e-6)
    shares = result.importance.miner, result.importance.load, result.importance.scatter
    assert shares == pytest.approx(variances / variances.sum(), abs=1e-5)
    assert result.years[0].annual_beta == pytest.approx(result.years[0].beta, abs=1e-6)
    assert abs(result.checks[0].beta - beta) < 5 * result.checks[0].beta_error


@pytest.mark.parametrize("factor", [0.7, 1.5])
@pytest.mark.parametrize("collapse", [1, 0.1])
def test_annual_probability_is_conditional_on_survival(factor, collapse):
    result = reliability(problem(collapse_probability=collapse), safety_factor=factor)
    betas = [closed_form(5, 0.2, 0.1, 0.3, factor, t / 10)[0] for t in range(1, 11)]
    failed = np.append(0, stats.norm.sf(betas))
    expected = collapse * np.diff(failed) / (1 - failed[:-1])
    assert [year.annual_probability for year in result.years] == pytest.approx(expected, rel=1e-6)
    assert [year.probability for year in result.years] == pytest.approx(failed[1:], rel=1e-6)


@pytest.mark.parametrize(("curve", "deviations"), [("mean", 0), ("5%", 1.644854), ("mean-2sd", 2)])
def test_characteristic_curves(curve, deviations):
    result = reliability(problem(characteristic=curve), safety_factor=1.2)
    expected = closed_form(5, 0.2, 0.1, 0.3, 1.2, 1, deviations)[0]
    assert result.years[-1].beta == pytest.approx(expected, abs=1e-6)


def test_load_and_stress_uncertainty_combine_as_lognormals():
    apart = reliability(problem(cov_load=0.05, cov_stress=0.1))
    joined = reliability(problem(cov_load=math.sqrt(1.0025 * 1.01 - 1)))
    assert apart.years[-1].beta == pytest.approx(joined.years[-1].beta)
    assert apart.importance.load + apart.importance.stress == pytest.approx(joined.importance.load)


@pytest.mark.parametrize("factor", [0.5, 1, 3, 100])
def test_weibull_scatter_alone_gives_the_weibull_probability(factor):
    strength = Strength(60e6, 1e7, (5,), weibull_shape=2.5)
    case = problem(strength, cov_load=0, cov_miner=0, characteristic="5%")
    expected = -math.expm1(math.log(0.95) * factor ** (-5 * 2.5))
    probability = reliability(case, safety_factor=factor).years[-1].probability
    assert probability == pytest.approx(expected, rel=1e-6, abs=0)


def test_beta_of_zero_has_importance_factors():
    case = problem(cov_load=0, cov_miner=0, characteristic="mean")
    result = reliability(case, safety_factor=1)
    assert result.years[-1].beta == pytest.approx(0, abs=1e-9)
    assert result.importance.scatter == 1


CURVES = {
    "two slopes, uncertain exponent": TWO_SLOPES,
    "weibull": replace(TWO_SLOPES, sigma_log10=None, weibull_shape=2.5),
    "endurance limit": LIMITED,
    "plateau": replace(TWO_SLOPES, exponents=(5, math.inf, 20), knees=(5e6, 1e8)),
}


@pytest.mark.parametrize("name", CURVES)
def test_sampling_and_form_agree_with_plain_monte_carlo(name):
    case = problem(CURVES[name], years=4, counts=10 * COUNTS, amplitudes=0.75 * AMPLITUDES)
    result = reliability(case)
    scores = np.random.default_rng(1).standard_normal((400_000, 5))
    lives = years_to_failure(case, scores)
    check = result.checks[0]
    for sampled, error, events in (
        (check.beta, check.beta_error, lives <= 4),
        (check.annual_beta, check.annual_beta_error, lives[lives > 3] <= 4),
    ):
        beta = stats.norm.isf(events.mean())
        assert abs(sampled - beta) < 4 * math.hypot(error, stats.sem(events) / stats.norm.pdf(beta))
    assert np.linalg.norm(scores[lives <= 4], axis=1).min() >= result.years[-1].beta
    if math.inf not in case.strength.exponents:  # a flat part bends the surface too sharply
        assert result.years[-1].beta == pytest.approx(check.beta, abs=0.05)


@pytest.mark.parametrize("name", ["two slopes, uncertain exponent", "weibull"])
@pytest.mark.parametrize("scale", [0.7, 1.8])
def test_design_point_equals_that_of_a_general_optimiser(name, scale):
    case = problem(CURVES[name], amplitudes=scale * AMPLITUDES)
    result = reliability(case)

    def margin(scores):
        return math.log(years_to_failure(case, scores[None])[0] / 10)

    on_surface = {"type": "eq", "fun": margin}
    found = optimize.minimize(lambda u: u @ u, np.zeros(5), constraints=on_surface, tol=1e-10)
    beta = math.copysign(math.sqrt(found.fun), margin(np.zeros(5)))
    assert result.years[-1].beta == pytest.approx(beta, abs=1e-4)
    assert result.importance.fit == pytest.approx(found.x[3:] @ found.x[3:] / found.fun, abs=1e-3)
    assert sum(astuple(result.importance)) == pytest.approx(1)
    at = result.design_point
    logs = math.log(at.strength_ratio), math.log(at.life_ratio)
    damage = yearly_damage(
        case.strength, at.load_ratio * case.amplitudes, COUNTS, at.exponent, *logs
    )
    assert 10 * damage == pytest.approx(at.miner_sum)


def test_an_endurance_limit_decides_where_cycles_are_many():
    """Any stress above the limit fails within a year, so β is that of stress against limit."""
    result = reliability(problem(LIMITED, [40e6], [1e10]))
    load = math.log(1.01)
    expected = (math.log(1.5) + load / 2) / math.sqrt(load + (0.2 * math.log(10) / 5) ** 2)
    assert [year.beta for year in result.years] == pytest.approx([expected] * 10)
    assert [year.annual_beta for year in result.years[1:]] == [None] * 9
    assert result.weakest_year.year == 1


def test_assessment_reports_the_factor_that_designs_the_same_detail():
    case = problem(TWO_SLOPES)
    assessed = reliability(case)
    stresses, weak = assessed.safety_factor * AMPLITUDES, -0.4 * math.log(10)
    assert 10 * yearly_damage(TWO_SLOPES, stresses, COUNTS, 5, 0, weak) == pytest.approx(1)
    designed = reliability(case, safety_factor=2 * assessed.safety_factor)
    halved = reliability(replace(case, amplitudes=AMPLITUDES / 2))
    assert (assessed.design_parameter, designed.design_parameter) == pytest.approx((1, 2))
    assert designed.years[-1].beta == pytest.approx(halved.years[-1].beta)


@pytest.mark.parametrize(("name", "tolerance"), [("weibull", 1e-5), ("endurance limit", 1e-3)])
def test_merging_a_long_spectrum_keeps_the_safety_factor(name, tolerance):
    amplitudes = np.random.default_rng(2).rayleigh(12e6, 100_000)
    strength = CURVES[name]
    factor = reliability(
        problem(strength, amplitudes, np.full(100_000, 500), years=1)
    ).safety_factor
    weak = -0.4 * math.log(10)
    if strength.weibull_shape:
        life = stats.weibull_min(strength.weibull_shape)
        weak = math.log(life.ppf(stats.norm.sf(2)) / life.median())
    low, high = (
        yearly_damage(strength, factor * (1 + off) * amplitudes, 500, 5, 0, weak)
        for off in (-tolerance, tolerance)
    )
    assert low < 1 < high


@pytest.mark.parametrize(("years", "target"), [(1, 3.3), (25, 3.3), (25, 2), (25, 8)])
def test_calibration_inverts_the_closed_form(years, target):
    factor = calibrate(problem(years=years), target)
    now, before = (
        stats.norm.sf(closed_form(5, 0.2, 0.1, 0.3, factor, t / years)[0]) if t else 0
        for t in (years, years - 1)
    )
    assert stats.norm.isf((now - before) / (1 - before)) == pytest.approx(target, abs=1e-6)


def test_calibration_with_two_slopes_and_an_uncertain_exponent():
    case = problem(TWO_SLOPES)
    check = reliability(case, safety_factor=calibrate(case, 3.3)).checks[0]
    assert check.annual_beta == pytest.approx(3.3, abs=0.05)


def test_searches_that_cannot_end_name_the_cause():
    with pytest.raises(RuntimeError, match=r"does not converge.*even 1000"):
        calibrate(problem(), 100)
    with pytest.raises(RuntimeError, match=r"does not converge.*any factor"):
        calibrate(problem(LIMITED, [40e6], [1e10]), 3.3)
    with pytest.raises(RuntimeError, match=r"does not converge.*endurance limit"):
        reliability(problem(replace(LIMITED, sigma_log10=0), [40e6], [1e6], cov_load=0))
    with pytest.raises(ValueError, match="collapse alone"):
        calibrate(problem(collapse_probability=1e-4), 3.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigma_log10": None}, "needs the curve's scatter"),
        ({"weibull_shape": 2}, "either"),
        ({"exponents": (5, 9)}, "one exponent more"),
        ({"exponents": (5, 9, 9), "knees": (1e8, 1e7)}, "rising"),
        ({"exponents": (5, -9), "knees": (1e7,)}, "above zero"),
        ({"covariance": ((1, 1), (1, 0.1))}, "semi-definite"),
        ({"covariance": ((1, 0.1), (0, 1))}, "symmetric"),
        ({"covariance": ((4, 0), (0, 0.1))}, "too uncertain"),
    ],
)
def test_bad_curves_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        replace(ONE_SLOPE, **changes)


@pytest.mark.parametrize(
    ("amplitudes", "counts", "message"),
    [([1, 2], [1], "same length"), ([math.nan], [1], "finite"), ([0, 1], [1, 0], "no stress")],
)
def test_bad_spectra_are_refused(amplitudes, counts, message):
    with pytest.raises(ValueError, match=message):
        reliability(problem(ONE_SLOPE, amplitudes, counts))
