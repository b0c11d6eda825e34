import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncertainty import Input, linear_budget

UNIT = [Input(name, 1.0) for name in "abc"]


def linear(point):
    return 100 + 3 * point["a"] - 4 * point["b"]


def test_a_linear_model_gives_the_root_sum_of_squares():
    budget = linear_budget(linear, UNIT)
    assert (budget.value, budget.uncertainty, budget.cov) == (100, 5, 0.05)
    assert [(t.name, t.plus, t.minus, t.delta) for t in budget.terms] == [
        ("b", 96, 104, 4),
        ("a", 103, 97, 3),
        ("c", 100, 100, 0),
    ]
    assert [t.index for t in budget.terms] == pytest.approx([4 / 7, 3 / 7, 0])
    assert [t.variance_share for t in budget.terms] == pytest.approx([16 / 25, 9 / 25, 0])
    assert not budget.doubtful


def test_extra_terms_join_the_ranking():
    budget = linear_budget(linear, UNIT, extra={"repeats": 12})
    first = budget.terms[0]
    assert budget.uncertainty == 13
    assert (first.name, first.plus, first.minus, first.rerun) == ("repeats", 112, 88, False)
    assert linear_budget(lambda _: 50.0, [], extra={"repeats": 5}).cov == 0.1


@given(st.lists(st.floats(-5, 5).map(lambda x: round(x, 2)), min_size=3, max_size=3), st.data())
def test_correlated_budget_is_the_quadratic_form_and_halving_equals_a_rerun(slopes, data):
    rows = np.random.default_rng(data.draw(st.integers(0, 999))).normal(size=(3, 5))
    matrix = np.corrcoef(rows)
    pairs = {("a", "b"): matrix[0, 1], ("c", "a"): matrix[0, 2], ("b", "c"): matrix[1, 2]}

    def model(point):
        return 10 + np.dot(slopes, list(point.values()))

    budget = linear_budget(model, UNIT, correlations=pairs, extra={"repeats": 0.5})
    assert budget.uncertainty**2 == pytest.approx(slopes @ matrix @ slopes + 0.25)
    assert sum(t.variance_share for t in budget.terms + budget.covariances) == pytest.approx(1)
    halved = [Input("a", 0.5), *UNIT[1:]]
    rerun = linear_budget(model, halved, correlations=pairs, extra={"repeats": 0.5})
    assert {t.name: t for t in budget.terms}["a"].cov_if_halved == pytest.approx(rerun.cov)


@pytest.mark.parametrize(("correlation", "expected"), [(1, 1), (-1, 7)])
def test_full_correlation_adds_signed_terms(correlation, expected):
    assert (
        linear_budget(linear, UNIT, correlations={("a", "b"): correlation}).uncertainty == expected
    )


def test_terms_that_cancel_leave_no_uncertainty():
    budget = linear_budget(
        lambda p: 1 + 0.1 * (p["a"] - p["b"]), UNIT, correlations={("a", "b"): 1}
    )
    assert budget.uncertainty == 0
    assert {term.variance_share for term in budget.terms} == {0}


@pytest.mark.parametrize(
    ("response", "doubt"),
    [
        (lambda a: a * a, "both sides raise"),
        (lambda a: -abs(a), "both sides lower"),
        (lambda a: max(a, 0), "only one side"),
        (lambda a: 46 * a if a > 0 else 2 * a, "23.0 times"),
    ],
)
def test_a_nonlinear_source_is_flagged(response, doubt):
    budget = linear_budget(lambda p: 100 + response(p["a"]), UNIT)
    assert budget.doubtful
    assert doubt in budget.terms[0].doubt


def test_negligible_sources_raise_no_doubt():
    assert not linear_budget(lambda p: linear(p) + 0.1 * p["c"] ** 2, UNIT).doubtful
    assert not linear_budget(lambda p: 100 + 1e-12 * p["c"] ** 2, UNIT).doubtful


def test_zeros_give_no_nan():
    flat = linear_budget(lambda _: 0.0, UNIT)
    assert flat.cov == 0
    assert {(t.index, t.variance_share, t.cov_if_halved) for t in flat.terms} == {(0, 0, 0)}
    assert linear_budget(lambda p: p["a"], UNIT).cov is None


def test_a_failed_side_is_named():
    with pytest.raises(ValueError, match="'b' at -1 standard uncertainty"):
        linear_budget(lambda p: math.sqrt(0.5 + p["b"]), UNIT)
    with pytest.raises(RuntimeError, match=r"'c' at \+1 standard.*not a finite"):
        linear_budget(lambda p: math.nan if p["c"] > 0 else 1, UNIT)


def test_the_mapper_gets_one_picklable_call_without_certain_inputs():
    calls = []

    def mapper(function, items):
        calls.append(len(items))
        return map(*pickle.loads(pickle.dumps((function, items))))

    inputs = [*UNIT[:2], Input("c", 0.0)]
    assert linear_budget(linear, inputs, mapper=mapper) == linear_budget(linear, inputs)
    assert calls == [5]
    with pytest.raises(RuntimeError, match="0 results for 5"):
        linear_budget(linear, inputs, mapper=lambda *_: [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlations": {("a", "b"): 0.9, ("b", "c"): 0.9}}, "positive semi-definite"),
        ({"correlations": {("a", "b"): 1.1}}, "from -1 to 1"),
        ({"correlations": {("a", "b"): math.nan}}, "from -1 to 1"),
        ({"correlations": {("a", "x"): 0.1}}, "'x' is not among"),
        ({"correlations": {("a", "a"): 0.1}}, "two different"),
        ({"correlations": {("a", "b"): 0.1, ("b", "a"): 0.2}}, "twice"),
        ({"extra": {"a": 1}}, "two sources are named 'a'"),
        ({"extra": {"x": -1}}, "zero or more"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        linear_budget(linear, UNIT, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uncertainty": -1}, "zero or more"),
        ({"uncertainty": 1, "value": math.inf}, "finite"),
        ({"uncertainty": 1, "distribution": "lognormal"}, "above zero"),
        ({"uncertainty": 1, "distribution": "gauss"}, "choose from"),
    ],
)
def test_bad_inputs_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Input("a", **options)
