"""Probability and life against Qvale's (2016) equations 2.2 to 2.4 and A.13."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatigue import Cycles, SNCurve, fat_curve, weld_curve
from fatigue.weakest_link import Chain, Link

LINE = SNCurve.line(amplitude=300e6, cycles=1e7, exponent=9)


@given(stress=st.floats(5e7, 9e8), beta=st.floats(8, 43), probability=st.floats(1e-12, 0.999))
def test_one_link_follows_the_closed_form(stress, beta, probability):
    chain, median = Chain([Link(stress, beta, LINE)]), 1e7 * (300e6 / stress) ** 9
    life = median * (-math.log1p(-probability) / math.log(2)) ** (9 / beta)
    assert chain.life() == pytest.approx(median)
    assert chain.life(probability) == pytest.approx(life)
    assert chain.failure_probability(life) == pytest.approx(probability, rel=1e-9, abs=0)


def test_zones_multiply_their_survival():
    other = SNCurve.line(amplitude=200e6, cycles=1e7, exponent=5)
    chain = Chain([Link(280e6, 23, LINE), Link(190e6, 12, other)])
    risks = np.array([(280 / 300) ** 23, (190 / 200) ** 12])
    assert chain.failure_probability(1e7) == pytest.approx(1 - 2 ** -risks.sum())
    assert chain.shares(1e7) == pytest.approx(risks / risks.sum())
    assert chain.failure_probability(chain.life()) == pytest.approx(0.5)


def test_spectrum_is_summed_on_the_first_line_extended():
    factors, counts = np.array([1.0, 0.5]), np.array([10.0, 1e5])
    link = Link(400e6, 23, weld_curve(loading="constant"))
    chain = Chain([link.under(Cycles(2 * factors, 0 * factors, counts))])
    damage = counts @ (400 * factors / 339) ** 8.99 / 1e7
    assert chain.life() == pytest.approx(1 / damage)
    assert chain.failure_probability(50) == pytest.approx(1 - 2 ** -((50 * damage) ** (23 / 8.99)))


def test_below_the_endurance_limit_only_the_weak_specimens_fail():
    chain = Chain([Link(270e6, 20, LINE.with_endurance_limit(amplitude=300e6))])
    assert chain.life() == math.inf
    assert chain.failure_probability(1e12) == pytest.approx(1 - 2 ** -(0.9**20))


def test_no_stress_gives_no_risk():
    chain = Chain([Link(0.0, 20, LINE)])
    assert (chain.life(), chain.failure_probability(1e9), chain.shares(1e9)[0]) == (math.inf, 0, 0)


def test_design_curve_is_refused():
    with pytest.raises(ValueError, match="needs a median"):
        Link(1e8, 20, fat_curve(112))
