"""Competing failure modes: a surface line, a knee, and a subsurface line (Qvale 2016, 3.5)."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from fatigue._checks import Floats
from fatigue.curve import SNCurve
from fatigue.fitting import intervals
from fatigue.fitting.intervals import TAILS, Interval
from fatigue.fitting.likelihood import Distribution, Flags, flags, log_terms, specimens
from fatigue.fitting.line import ANCHOR, Measure, SNFit, fit_sn


@dataclass(frozen=True, kw_only=True)
class ThreePartFit:
    """Two lines, and the median stress `knee` below which no crack starts at the surface.

    `knee_interval` takes the scatter of the surface line as known.
    """

    surface: SNFit
    subsurface: SNFit
    knee: float
    knee_interval: Interval

    @property
    def plateau(self) -> tuple[float, float]:
        """The lives at which the two lines reach the knee."""
        first, last = (
            ANCHOR * math.pow(fit.median_strength_1e7 / self.knee, fit.exponent)
            for fit in (self.surface, self.subsurface)
        )
        return first, last

    def curve(self, *, measure: Measure) -> SNCurve:
        """The three parts, for constant amplitude. Under a spectrum use `surface.curve`."""
        start, end = self.plateau
        return self.surface.curve(measure=measure).with_knee(
            start, self.subsurface.exponent, flat_until=end, scatter=self.subsurface.scatter
        )


def fit_three_part(
    stress: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike,
    surface: ArrayLike,
    *,
    distribution: Distribution = "weibull",
    exponent: float | None = None,
) -> ThreePartFit:
    """`surface` marks the failures that began there; the other failures began below it.

    The surface line comes from surface failures alone: the other specimens lay below their own
    limit, and censoring them would flatten it. For the subsurface line, surface failures and
    run-outs are censored. A given `exponent` fixes the surface line's.
    """
    x, y, failed = specimens(stress, cycles, runout)
    marked = flags(surface, "surface")
    if marked.size != failed.size or (marked & ~failed).any():
        raise ValueError("each specimen needs a surface flag, and that of a run-out must be false")
    inner = failed & ~marked
    if not (marked.any() and inner.any()):
        raise ValueError("a three-part curve needs both surface and subsurface failures")
    levels, lives = np.exp(x), np.exp(y)
    line = "surface"
    try:
        first = fit_sn(levels[marked], lives[marked], distribution=distribution, exponent=exponent)
        line = "subsurface"
        last = fit_sn(levels, lives, ~inner, distribution=distribution)
    except ValueError as error:
        raise ValueError(f"the {line} line: {error}") from error
    knee, interval = _knee(x, marked, first, distribution)
    fit = ThreePartFit(surface=first, subsurface=last, knee=knee, knee_interval=interval)
    if fit.plateau[1] <= fit.plateau[0]:
        raise ValueError(
            f"at the knee, {knee:.4g}, the subsurface line gives a shorter life than the surface "
            "line, so these tests do not make a three-part curve"
        )
    return fit


def _knee(
    x: Floats, at_surface: Flags, line: SNFit, distribution: Distribution
) -> tuple[float, Interval]:
    """Each specimen has a limit, with the line's scatter in stress, and fails at the surface if
    its stress exceeds it. Returns the median limit.
    """
    from scipy.optimize import minimize_scalar

    parameter = line.scatter.parameter
    scale = (1 / parameter if distribution == "weibull" else parameter) / line.exponent

    def likelihood(log_knee: float) -> float:
        z = (x - log_knee) / scale
        survival = log_terms(z, np.zeros(z.size, bool), distribution)[0]
        if distribution == "lognormal":
            failure = log_terms(-z, np.zeros(z.size, bool), distribution)[0]
        else:  # far down, 1 − S equals −ln S, which would underflow
            failure = np.log(-np.expm1(np.minimum(survival, -1e-200))) + np.minimum(z + 460, 0)
        return float(np.where(at_surface, failure, survival).sum())

    bounds = (x.min() - 10 * scale, x.max() + 10 * scale)
    best = minimize_scalar(lambda k: -likelihood(k), bounds=bounds, options={"xatol": 1e-10})
    if not best.success:
        raise RuntimeError("the search for the knee did not converge")
    criticals = (-NormalDist().inv_cdf(tail) for tail in TAILS)
    ends = (intervals.limit(likelihood, best.x, scale / 2, c, 10.0) for c in criticals)
    return math.exp(best.x), Interval(*map(intervals.exp, ends))
