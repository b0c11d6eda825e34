"""The pads' part of one Newton step. With h the film at its pivot, each pad obeys

    film force(h) = pivot · max(0, h − gap),    gap = its clearance − the journal's approach,

so it lifts off its pivot when the film would have to pull. `pad_table` gives the film force.
An iteration calls `locate`, `look_up`, `set_gaps`, `linearize` and `add_up`; then the journals
move, and `set_gaps` and `move` let the films follow. `advance` ends a sample.

The pads of all bearings lie side by side in one flat array, in their tables' units. Quantity Q of
pad p is `pads[Q + p]`. Such fixed offsets, and loops whose bounds show that no index is negative,
let the compiler work on several pads at once.
"""

import math

import numpy as np

from bearings import pad_table as column
from bearings.arrays import Real
from bearings.pad_table import BY_LAG, FIRST_ROOT, ROWS, ROWS_PER_ROOT, THICKEST, THINNEST
from bearings.stepping import (
    BACK_1,
    BACK_2,
    BACK_3,
    CLEARANCE,
    FORCE,
    FX,
    FY,
    KXX,
    KXY,
    KYY,
    LENGTH,
    NOW,
    THICKENING,
    THINNING,
    WIDENING,
    compiled,
)

MOST_PADS = ROW = 584
# The map of the array. First, what never changes:
COS, SIN = 0 * ROW, 1 * ROW  # the direction toward the pivot
DEVIATION = 2 * ROW  # the pad's clearance less the bearing's
PIVOT = 3 * ROW  # the pivot's stiffness
# What each iteration works out:
GAP = 4 * ROW
PLACE, PER_FILM = 5 * ROW, 6 * ROW  # the film's place among the table's rows, and its derivative
VISCOSITY, VISCOSITY_SLOPE = 7 * ROW, 8 * ROW  # a factor on the stated one, and its derivative
PUSH, GIVE = 9 * ROW, 10 * ROW  # the film's force, and its fall as the film opens
TILT_SLOPE = 11 * ROW  # the tilt's derivative by the film
LOAD, TANGENT = 12 * ROW, 13 * ROW  # the force on the pivot, and its derivative by the approach
# The state. Each is followed by its three past values, a ROW apart:
FILM, TILT = 14 * ROW, 18 * ROW
# The table's row below the film, and the start of the row above, a ROW for each column:
_BELOW = 22 * ROW
_ABOVE = _BELOW + column.COLUMNS * ROW
_INTERPOLATED = column.DAMPING + 1

_MOST_LAG = 4.0  # times the lag at which the table's slopes were taken
_LEAST_SHARE = 0.3  # of its value in balance, that the lag leaves of a coefficient


def idle_pads() -> Real:
    """The array, filled with pads that carry nothing."""
    pads = np.zeros(_ABOVE + _INTERPOLATED * ROW)
    pads[PIVOT : GAP + ROW] = pads[VISCOSITY : VISCOSITY + ROW] = pads[FILM:TILT] = 1.0
    return pads


@compiled
def locate(pads: Real, count: int) -> None:
    """The table's rows are evenly spaced in the root of the film."""
    for p in range(min(count, ROW)):
        root = math.sqrt(pads[FILM + p])
        pads[PLACE + p] = (root - FIRST_ROOT) * ROWS_PER_ROOT
        pads[PER_FILM + p] = 0.5 * ROWS_PER_ROOT / root


@compiled
def look_up(pads: Real, first: int, last: int, table: Real) -> None:
    """Copies the rows on both sides of each film, and leaves in PLACE the share between them."""
    for p in range(max(first, 0), min(last, ROW)):
        row = max(0, min(int(pads[PLACE + p]), ROWS - 2))
        pads[PLACE + p] -= row
        for k in range(column.COLUMNS):
            pads[_BELOW + k * ROW + p] = table[row, k]
        for k in range(_INTERPOLATED):
            pads[_ABOVE + k * ROW + p] = table[row + 1, k]


@compiled
def set_gaps(pads: Real, first: int, last: int, properties: Real, journal: complex) -> None:
    x, y = journal.real / properties[LENGTH], journal.imag / properties[LENGTH]
    clearance = (properties[CLEARANCE] + properties[WIDENING]) / properties[LENGTH]
    for p in range(max(first, 0), min(last, ROW)):
        pads[GAP + p] = clearance + pads[DEVIATION + p] - x * pads[COS + p] - y * pads[SIN + p]


@compiled
def set_viscosities(pads: Real, first: int, last: int, properties: Real, speed: float) -> None:
    """factor = thickening / √(1 + thinning·Ω·((c/h)² − 1)), as `Pads` explains."""
    heating = min(properties[THINNING] * speed, 0.9)
    clearance = (properties[CLEARANCE] + properties[WIDENING]) / properties[LENGTH]
    for p in range(max(first, 0), min(last, ROW)):
        film = pads[FILM + p]
        shear = heating * (clearance / film) ** 2
        warmth = 1 - heating + shear
        pads[VISCOSITY + p] = factor = properties[THICKENING] / math.sqrt(warmth)
        pads[VISCOSITY_SLOPE + p] = factor * shear / (warmth * film)


@compiled
def _entry(pads: Real, p: int, k: int) -> float:
    return float(pads[_BELOW + k * ROW + p])


@compiled
def _interpolated(pads: Real, p: int, k: int) -> tuple[float, float]:
    """Column `k` at the pad's film, and its derivative by the film."""
    rise = pads[_ABOVE + k * ROW + p] - _entry(pads, p, k)
    return _entry(pads, p, k) + pads[PLACE + p] * rise, rise * pads[PER_FILM + p]


@compiled
def _past(pads: Real, i: int) -> float:
    """The past's part of a backward difference."""
    return float(BACK_1 * pads[i + ROW] + BACK_2 * pads[i + 2 * ROW] + BACK_3 * pads[i + 3 * ROW])


@compiled
def _lagged(pads: Real, p: int, k: int, in_balance: float, lagging: float) -> float:
    """The coefficient of column `k`, for a tilt that is off its balance."""
    return in_balance + lagging * _entry(pads, p, k + BY_LAG)


@compiled
def _solve_tilt(
    pads: Real, p: int, lagging: float, opening: float, speed: float, rate: float
) -> tuple[float, float]:
    """The massless pad's moment balance, d(tilt)/dt = −Ω·relaxation·lag − squeeze_tilt·dh/dt.

    Sets the tilt. Gives its lag behind the balance, and the lag's derivative by the film.
    """
    balance, balance_slope = _interpolated(pads, p, column.TILT)
    in_balance = _entry(pads, p, column.RELAXATION)
    relaxation = _lagged(pads, p, column.RELAXATION, in_balance, lagging)
    relaxation = max(relaxation, _LEAST_SHARE * in_balance)
    in_balance = _entry(pads, p, column.SQUEEZE_TILT)
    squeeze_tilt = _lagged(pads, p, column.SQUEEZE_TILT, in_balance, lagging)

    now = rate * NOW
    softness = 1 / (now + speed * relaxation + 1e-100)
    lag = -(now * balance + rate * _past(pads, TILT + p) + squeeze_tilt * opening) * softness
    lag_slope = -now * (balance_slope + squeeze_tilt) * softness
    pads[TILT + p], pads[TILT_SLOPE + p] = balance + lag, balance_slope + lag_slope
    return lag, lag_slope


@compiled
def _film_force(pads: Real, p: int, speed: float, rate: float) -> tuple[float, float]:
    """push = viscosity·(Ω·(load + lag_force·lag) − damping·dh/dt), and give = −d(push)/dh."""
    now = rate * NOW
    opening = now * pads[FILM + p] + rate * _past(pads, FILM + p)  # dh/dt
    last_lag = pads[TILT + p] - _interpolated(pads, p, column.TILT)[0]
    lagging = min(max(last_lag * _entry(pads, p, column.PER_LAG), -_MOST_LAG), _MOST_LAG)
    lag, lag_slope = _solve_tilt(pads, p, lagging, opening, speed, rate)

    load, load_slope = _interpolated(pads, p, column.LOAD)
    in_balance, lag_force_slope = _interpolated(pads, p, column.LAG_FORCE)
    lag_force = _lagged(pads, p, column.LAG_FORCE, in_balance, lagging)
    in_balance, damping_slope = _interpolated(pads, p, column.DAMPING)
    damping = max(_lagged(pads, p, column.DAMPING, in_balance, lagging), _LEAST_SHARE * in_balance)

    push = speed * (load + lag_force * lag) - damping * opening
    wedge_slope = speed * (load_slope + lag_force_slope * lag + lag_force * lag_slope)
    give = damping * now + damping_slope * opening - wedge_slope
    viscosity = pads[VISCOSITY + p]
    give = give * viscosity - push * pads[VISCOSITY_SLOPE + p]
    # Newton's step needs a force that falls as the film opens.
    return push * viscosity, max(give, 0.2 * viscosity * damping * now)


@compiled
def linearize(pads: Real, count: int, speed: float, rate: float) -> None:
    """Each film as a straight line around its present thickness, in series with its pivot:

    load = max(0, (push + give·(h − gap)) · pivot / (pivot + give))
    """
    for p in range(min(count, ROW)):
        push, give = _film_force(pads, p, speed, rate)
        pads[PUSH + p], pads[GIVE + p] = push, give
        film, pivot, gap = pads[FILM + p], pads[PIVOT + p], pads[GAP + p]
        share = pivot / (pivot + give)
        load = max(share * (push + give * (film - gap)), 0.0)
        # At standstill the oil is squeezed out, and the pivot alone carries the overlap.
        on_metal = (pivot * (THINNEST - gap) > load) & (film <= THINNEST)
        pads[LOAD + p] = pivot * (THINNEST - gap) if on_metal else load
        pads[TANGENT + p] = pivot if on_metal else share * give if load > 0 else 0.0


@compiled
def add_up(pads: Real, first: int, last: int, properties: Real, present: Real) -> None:
    """A bearing's force and tangent stiffness, in SI: each pad acts along its pivot line."""
    fx = fy = kxx = kxy = kyy = 0.0
    for p in range(max(first, 0), min(last, ROW)):
        cos, sin, load, tangent = pads[COS + p], pads[SIN + p], pads[LOAD + p], pads[TANGENT + p]
        fx, fy = fx + load * cos, fy + load * sin
        kxx, kxy = kxx + tangent * cos * cos, kxy + tangent * cos * sin
        kyy += tangent * sin * sin
    unit = properties[FORCE] / properties[LENGTH]
    present[FX], present[FY] = fx * properties[FORCE], fy * properties[FORCE]
    present[KXX], present[KXY], present[KYY] = kxx * unit, kxy * unit, kyy * unit


@compiled
def move(pads: Real, count: int, tolerance: float) -> int:
    """Newton's step Δh in each film: push − give·Δh = pivot·max(0, h + Δh − gap).

    Gives how many films changed by more than the share `tolerance`.
    """
    unsettled = 0
    for p in range(min(count, ROW)):
        film, push, give, pivot = pads[FILM + p], pads[PUSH + p], pads[GIVE + p], pads[PIVOT + p]
        on_pivot = (push + pivot * (pads[GAP + p] - film)) / (pivot + give)
        # Where the film would pull, the pad floats so that it has no force.
        change = push / give if push < give * on_pivot else on_pivot
        moved = min(max(film + change, 0.5 * film, THINNEST), THICKEST)
        pads[FILM + p] = moved
        pads[TILT + p] += pads[TILT_SLOPE + p] * (moved - film)
        unsettled += abs(moved - film) > tolerance * film
    return unsettled


@compiled
def advance(pads: Real, count: int, steady: bool) -> None:
    """Makes the present the past, and guesses the next sample on the parabola through three."""
    for p in range(min(count, ROW)):
        film, tilt = pads[FILM + p], pads[TILT + p]
        film_1, film_2 = pads[FILM + ROW + p], pads[FILM + 2 * ROW + p]
        tilt_1, tilt_2 = pads[TILT + ROW + p], pads[TILT + 2 * ROW + p]
        if steady:
            film_1, film_2, tilt_1, tilt_2 = film, film, tilt, tilt
        pads[FILM + ROW + p], pads[TILT + ROW + p] = film, tilt
        pads[FILM + 2 * ROW + p], pads[TILT + 2 * ROW + p] = film_1, tilt_1
        pads[FILM + 3 * ROW + p], pads[TILT + 3 * ROW + p] = film_2, tilt_2
        guess = 3 * (film - film_1) + film_2
        pads[FILM + p] = min(max(guess, 0.7 * film, THINNEST), 1.4 * film, THICKEST)
        pads[TILT + p] = 3 * (tilt - tilt_1) + tilt_2
