import math
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

from uncertainty import Input, check_linearity, damage_ratio, linear_budget, propagate

UNIT = [Input(name, 1.0) for name in "abc"]
ISHIGAMI_INPUTS = [Input(name, math.pi / math.sqrt(3), distribution="uniform") for name in "abc"]


def ishigami(p):
    return math.sin(p["a"]) * (1 + 0.1 * p["c"] ** 4) + 7 * math.sin(p["b"]) ** 2


def lognormal(p):
    """Its logarithm has a standard deviation of 0.07."""
    return 100 * math.exp(0.01 * (2 * p["a"] + 3 * p["b"] - 6 * p["c"]))


@pytest.mark.parametrize("samples", [4096, 5000])
def test_ishigami_function_gives_its_analytic_variances(samples):
    alone_a, alone_b = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8
    together = 0.01 * math.pi**8 * 8 / 225
    variance = alone_a + alone_b + together
    result = propagate(ishigami, ISHIGAMI_INPUTS, samples, sobol=True)
    assert result.mean == pytest.approx(3.5, abs=0.01)
    assert result.uncertainty**2 == pytest.approx(variance, rel=0.01)
    assert (result.evaluations, result.index_samples) == (5 * samples, samples)
    expected = {"a": (alone_a, alone_a + together), "b": (alone_b, alone_b), "c": (0, together)}
    assert [index.name for index in result.indexes] == list(expected)
    for index in result.indexes:
        first, total = (part / variance for part in expected[index.name])
        assert (index.first_order, index.total) == pytest.approx((first, total), abs=0.015)
        for (low, high), true in (index.first_order_interval, first), (index.total_interval, total):
            assert low < true < high < low + 0.1


@pytest.mark.parametrize(
    ("model", "value", "uncertainty"),
    [
        (lambda p: p["V"] / p["I"] * math.cos(p["phi"]), 127.732, 0.071),
        (lambda p: p["V"] / p["I"] * math.sin(p["phi"]), 219.847, 0.295),
        (lambda p: p["V"] / p["I"], 254.260, 0.236),
    ],
)
def test_gum_example_h2(model, value, uncertainty):
    """JCGM 100:2008, tables H.2 and H.3, to a unit in the last printed digit."""
    observed = {
        "V": [5.007, 4.994, 5.005, 4.990, 4.999],
        "I": [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3],
        "phi": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
    }
    inputs = [Input(name, stats.sem(x), value=np.mean(x)) for name, x in observed.items()]
    pairs = {
        (a, b): np.corrcoef(observed[a], observed[b])[0, 1] for a, b in combinations(observed, 2)
    }
    budget = linear_budget(model, inputs, correlations=pairs)
    sampled = propagate(model, inputs, 4096, correlations=pairs)
    assert (budget.value, budget.uncertainty) == pytest.approx((value, uncertainty), abs=1e-3)
    assert (sampled.mean, sampled.uncertainty) == pytest.approx((value, uncertainty), abs=1e-3)
    assert check_linearity(budget, sampled).holds


@pytest.mark.parametrize(
    ("distribution", "reference"),
    [
        ("normal", stats.norm(10, 3)),
        ("lognormal", stats.lognorm(math.sqrt(math.log(1.09)), scale=10 / math.sqrt(1.09))),
        ("uniform", stats.uniform(10 - 3 * 3**0.5, 6 * 3**0.5)),
        ("triangular", stats.triang(0.5, 10 - 3 * 6**0.5, 6 * 6**0.5)),
    ],
)
def test_distributions_equal_scipys_with_the_same_mean_and_deviation(distribution, reference):
    assert (reference.mean(), reference.std()) == pytest.approx((10, 3))
    source = Input("a", 3, value=10, distribution=distribution)
    result = propagate(lambda p: p["a"], [source], 2048)
    assert stats.kstest(result.values, reference.cdf).statistic < 1e-3
    assert result.interval == pytest.approx(reference.interval(0.95), rel=5e-3)


@pytest.mark.parametrize("samples", [3, 37, 100, 128])
def test_exactly_the_asked_number_of_evaluations(samples):
    seen = []
    result = propagate(lambda p: seen.append(p) or lognormal(p), UNIT, samples)
    assert len(seen) == result.evaluations == len(result.values) == samples
    assert (result.interval is None) == (samples < 40)


def test_the_seed_alone_fixes_the_result():
    plain = propagate(lognormal, UNIT, 100, seed=7, sobol=True)
    with ThreadPoolExecutor(3) as pool:
        threaded = propagate(lognormal, UNIT, 100, seed=7, sobol=True, mapper=pool.map)
    assert (plain.cov, plain.indexes) == (threaded.cov, threaded.indexes)
    assert plain.cov == propagate(lognormal, UNIT, 100, seed=7).cov
    assert plain.cov != propagate(lognormal, UNIT, 100, seed=8).cov


def test_sampling_errors_cover_the_truth_without_being_idle():
    runs = [propagate(lognormal, UNIT, 100, seed=seed) for seed in range(100)]
    upper = 100 * math.exp(0.07 * NormalDist().inv_cdf(0.975))
    for pairs, true in (
        ([(r.mean, r.mean_error) for r in runs], 100 * math.exp(0.07**2 / 2)),
        ([(r.cov, r.cov_error) for r in runs], math.sqrt(math.expm1(0.07**2))),
        ([(r.interval[1], r.interval_error[1]) for r in runs], upper),
    ):
        estimates, errors = np.array(pairs).T
        assert np.mean(abs(estimates - true) < 2 * errors) >= 0.9
        assert errors.mean() < 5 * np.sqrt(np.mean((estimates - true) ** 2))


def test_small_uncertainties_agree_with_the_linear_budget():
    inputs = [Input(name, 1e-3, value=0.5 + i) for i, name in enumerate("abc")]
    budget, sampled = linear_budget(ishigami, inputs), propagate(ishigami, inputs, 2048, sobol=True)
    assert sampled.cov == pytest.approx(budget.cov, rel=5e-3)
    for term, index in zip(budget.terms, sampled.indexes, strict=True):
        assert (index.first_order, index.total) == pytest.approx(
            [term.variance_share] * 2, abs=0.01
        )


def test_ratios_from_samples_where_they_reach():
    result = propagate(lognormal, UNIT, 2000)
    assert result.damage_ratio(0.1, 100, 5) == pytest.approx(damage_ratio(0.07, 0.1, 5), rel=0.01)
    assert result.load_ratio(0.005, 100) > result.load_ratio(0.1, 100)
    assert result.load_ratio(0.004, 100) is result.damage_ratio(0.999, 100, 5) is None


def test_full_correlation_is_sampled():
    result = propagate(lambda p: p["a"] + p["b"], UNIT, 64, correlations={("a", "b"): -1})
    assert abs(result.values).max() < 1e-12


def fragile(p):
    if p["a"] > 0 and p["b"] > 0:
        raise RuntimeError("the film is too thin")
    return math.nan if p["a"] < NormalDist().inv_cdf(1 / 16) else lognormal(p)


def test_failures_are_counted_with_their_reasons():
    result = propagate(fragile, UNIT, 256)
    assert result.failures == (
        ("the film is too thin", 64),
        ("the result is not a finite number", 16),
    )
    assert (result.failed, len(result.values)) == (80, 176)
    assert result.load_ratio(0.1, 100) is None
    verdict = check_linearity(linear_budget(fragile, UNIT), result)
    assert not verdict.holds
    assert "80 of 256 samples failed" in verdict.reason
    indexed = propagate(fragile, UNIT, 256, sobol=True)
    assert indexed.failed == 80
    assert 0 < indexed.index_samples < 176
    assert sum(count for _, count in indexed.failures) > 300


def test_a_mistake_in_the_model_is_no_failed_sample():
    with pytest.raises(KeyError):
        propagate(lambda p: p["typo"], UNIT, 8)
    with pytest.raises(RuntimeError, match=r"8 of 8 evaluations failed.*division"):
        propagate(lambda _: 1 / 0, UNIT, 8)


def test_a_constant_has_no_spread():
    result = propagate(lambda _: 0.1, UNIT, 50, sobol=True)
    assert (result.mean, result.cov, result.cov_error) == (0.1, 0, 0)
    assert {(index.first_order, index.total) for index in result.indexes} == {(0, 0)}
    assert check_linearity(linear_budget(lambda _: 0.1, UNIT), result).holds


@pytest.mark.parametrize(
    ("model", "samples", "holds", "words"),
    [
        (lognormal, 256, True, "holds"),
        (lognormal, 8, None, "too few"),
        (lognormal, 32, None, "too few"),
        (lambda p: 100 + p["a"] ** 3, 256, False, "times as widely"),
        (lambda p: 100 + p["a"] + p["b"] ** 2, 256, False, "sampled mean"),
        (lambda p: 100 + p["a"] * p["b"], 256, False, "finds no uncertainty"),
        (lambda p: 100 + p["a"] + 0.8 * (p["a"] > 1.8), 4096, False, "interval ends"),
    ],
)
def test_verdict_on_the_linear_budget(model, samples, holds, words):
    budget = linear_budget(model, UNIT, extra={"repeats": 8})
    verdict = check_linearity(budget, propagate(model, UNIT, samples))
    assert verdict.holds is holds
    assert words in verdict.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 2}, "at least 3"),
        ({"samples": 8, "seed": -1}, "seed"),
        ({"samples": 8, "sobol": True, "correlations": {("a", "b"): 0.5}}, "independent"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        propagate(lognormal, UNIT, **options)
