"""What follows from a budget: its load factor, its damage ratios and its JSON."""

from typing import Any

import uncertainty
from runnerload.factors.ratio_rows import ratios
from runnerload.factors.safety_factors import STATUS
from uncertainty import Budget


def gamma_f(budget: Budget) -> float | None:
    """The proposed load factor, with k = cov; None beyond the proposal's table."""
    try:
        return uncertainty.load_factor(budget.cov or 0.0)
    except ValueError:
        return None


def halved_damage_ratio(term: uncertainty.Term, exponent: float) -> float:
    """The damage ratio that is exceeded with 10 %, if the term's uncertainty were halved."""
    return uncertainty.damage_ratio(term.cov_if_halved or 0.0, 0.1, exponent)


def exponents_with(exponent: float) -> list[float]:
    return sorted({*uncertainty.EXPONENTS, exponent})


def budget_json(budget: Budget, exponent: float) -> dict[str, Any]:
    return {
        "elrf_N": budget.value,
        "uncertainty_N": budget.uncertainty,
        "cov": budget.cov,
        "doubtful": budget.doubtful,
        "sources": [
            {
                "name": term.name,
                "plus_N": term.plus,
                "minus_N": term.minus,
                "delta_N": term.delta,
                "index": term.index,
                "variance_share": term.variance_share,
                "doubtful": term.doubtful,
                "doubt": term.doubt,
                "cov_if_halved": term.cov_if_halved,
                "damage_ratio_if_halved": halved_damage_ratio(term, exponent),
            }
            for term in budget.terms
        ],
        "covariances": [
            {
                "between": list(row.names),
                "correlation": row.correlation,
                "variance_N2": row.variance,
                "variance_share": row.variance_share,
            }
            for row in budget.covariances
        ],
        "ratios": ratios(budget.cov or 0.0, exponents=exponents_with(exponent)).to_json()["rows"],
        "gamma_f": gamma_f(budget),
        "gamma_f_status": STATUS,
    }
