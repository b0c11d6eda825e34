"""One pad's film, tabulated against its thickness at the pivot.

With e the tilt's lag behind its balance, and no dimensions (see `reynolds`):

    force = Ω·(LOAD + LAG_FORCE·e) − DAMPING·dh/dt
    d(tilt)/dt = −Ω·RELAXATION·e − SQUEEZE_TILT·dh/dt,    e = tilt − TILT

The second line is the massless pad's moment balance. In a start the lag reaches a quarter of the
tilt, so the four coefficients change with it: each by its BY_LAG column, times e·PER_LAG.
The table hangs only on the pad's proportions, and serves every speed, temperature and clearance.
"""

import math
from functools import lru_cache

import numpy as np

from bearings.arrays import Real
from bearings.reynolds import PadFilm

LOAD, TILT, LAG_FORCE, DAMPING, RELAXATION, SQUEEZE_TILT, PER_LAG = range(7)
BY_LAG = 5  # added to one of the four coefficients' columns
COLUMNS, ROWS = 11, 2048
THINNEST, THICKEST = 5e-4, 4.0
# Rows are evenly spaced in the root of the film: dense where it is thin, and quick to index.
FIRST_ROOT = math.sqrt(THINNEST)
ROWS_PER_ROOT = (ROWS - 1) / (math.sqrt(THICKEST) - FIRST_ROOT)
FILMS = (FIRST_ROOT + np.arange(ROWS) / ROWS_PER_ROOT) ** 2

# Around a film of 1, a pad with a central pivot unloads, and its force has a corner.
_SOLVED_FILMS = np.concatenate(
    [
        np.geomspace(THINNEST, 0.02, 9)[:-1],
        np.geomspace(0.02, 0.7, 18),
        [0.8, 0.9, 0.96, 0.995, 1.05, 1.15, 1.3, 1.5, 1.8, 2.2, 2.7, 3.3, THICKEST],
    ]
)
# Each column is close to this power of the film; what is left is interpolated.
_POWERS = np.array([-1.5, 1, -2.5, -2.5, 0, 0, -1, -2.5, -2.5, 0, 0])


@lru_cache(maxsize=64)
def pad_table(arc: float, pivot_offset: float, half_length: float) -> Real:
    """The table at `FILMS`, for a pad whose length is 2·`half_length` journal radii."""
    from scipy.interpolate import PchipInterpolator

    rows: list[Real] = []
    tilt, wetted = 0.0, None
    for film in _SOLVED_FILMS:
        pad = PadFilm(arc, pivot_offset, half_length, film)
        if wetted is not None:
            pad.wetted = wetted
        if len(rows) > 1:
            tilt = _continued([row[TILT] for row in rows], film)
        if (balance := _balanced(pad, tilt)) is None:
            break
        tilt, wetted = balance, pad.wetted
        rows.append(_row(pad, tilt))
    solved = _SOLVED_FILMS[: len(rows)]
    if not rows or solved[-1] < 0.7:
        raise RuntimeError("no tilt balances the pad; check its arc and pivot offset")

    smooth = PchipInterpolator(np.log(solved), np.array(rows) / solved[:, None] ** _POWERS)
    held = np.minimum(FILMS, solved[-1])
    table: Real = smooth(np.log(held)) * held[:, None] ** _POWERS
    if len(rows) < _SOLVED_FILMS.size:  # beyond, the pad carries nothing
        fading = np.interp(FILMS, _SOLVED_FILMS[len(rows) - 1 : len(rows) + 1], [1.0, 0.0])
        table[:, [LOAD, LAG_FORCE, LAG_FORCE + BY_LAG]] *= fading[:, None]
    table.flags.writeable = False
    return table


def _continued(tilts: list[float], film: float) -> float:
    before, last = _SOLVED_FILMS[len(tilts) - 2 : len(tilts)]
    return float(tilts[-1] + (tilts[-1] - tilts[-2]) * (film - last) / (last - before))


def _balanced(pad: PadFilm, guess: float) -> float | None:
    """The stable tilt at which the moment vanishes; None if the pad unloads.

    A pad without pressure has no moment either. That is not a balance, but too little tilt.
    """
    low, high = -pad.touching_tilt, pad.touching_tilt
    tilt = guess if low < guess < high else high / 2
    for _ in range(60):
        if tilt <= pad.least_tilt:
            low, tilt = pad.least_tilt, (pad.least_tilt + high) / 2
        force, moment = loads = pad.steady(tilt)
        slope = pad.tilt_slope(tilt, loads)
        # Newton's method on the centre of pressure, moment/force, which must rise with the tilt.
        rise = slope[1] - moment * slope[0] / force if force > 0 else 0.0
        step = -moment / rise if rise > 0 else math.inf
        if abs(step) < 1e-4 * pad.film:
            return float(tilt + step)
        low, high = (low, tilt) if moment > 0 and rise > 0 else (tilt, high)
        if high - low < 1e-5 * pad.film:
            return None
        tilt = tilt + step if low < tilt + step < high else (low + high) / 2
    raise RuntimeError("the search for the pad's tilt did not converge")


def _row(pad: PadFilm, tilt: float) -> Real:
    loads = pad.steady(tilt)
    coefficients = _coefficients(pad, tilt, pad.tilt_slope(tilt, loads))
    lag = 0.1 * min(max(abs(tilt), 1e-3 * pad.film), pad.touching_tilt - tilt)
    more, less = (
        _coefficients(pad, tilt + e, (pad.steady(tilt + e) - loads) / e) for e in (lag, -lag)
    )
    return np.hstack([loads[0], tilt, coefficients, 1 / lag, (more - less) / 2])


def _coefficients(pad: PadFilm, tilt: float, by_lag: Real) -> Real:
    """LAG_FORCE to SQUEEZE_TILT, from the steady loads' change `by_lag`."""
    by_film, by_tilt = pad.squeeze(tilt)
    if by_tilt[1] <= 0:  # no film is left
        return np.zeros(4)
    relaxation, squeeze_tilt = by_lag[1] / by_tilt[1], by_film[1] / by_tilt[1]
    lag_force = by_lag[0] - by_tilt[0] * relaxation
    return np.array([lag_force, by_tilt[0] * squeeze_tilt - by_film[0], relaxation, squeeze_tilt])
