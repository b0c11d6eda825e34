"""The pads' part of one Newton step. Each pad obeys

    pivot stiffness · max(0, film − gap) = film force,    gap = clearance − the journal's approach,

so it lifts off its pivot when the film would have to pull. A `rate` of zero gives the steady state.

The pads of all bearings lie side by side in one flat array, in their tables' units, with each
quantity at a fixed offset. That, and loops whose bounds show that no index is negative, lets the
compiler work on several pads at once.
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
    compiled,
)

MOST_PADS = ROW = 584
# FILM and LEAN (the tilt) are followed by three past values. PUSH is the film's force and GIVE its
# fall as the film opens. LOOKED_UP starts the pad's row of its table, then the next row's start.
COS, SIN, PIVOT, GAP, PLACE, PER_FILM, PUSH, GIVE, LEAN_SLOPE, LOAD, TANGENT = range(
    0, 11 * ROW, ROW
)
FILM, LEAN, LOOKED_UP = 11 * ROW, 15 * ROW, 19 * ROW
_INTERPOLATED = column.DAMPING + 1
_NEXT = LOOKED_UP + column.COLUMNS * ROW


def idle_pads() -> Real:
    """The array, filled with pads that carry nothing."""
    pads = np.zeros(_NEXT + _INTERPOLATED * ROW)
    pads[PIVOT : GAP + ROW] = pads[FILM:LEAN] = 1.0
    return pads


@compiled
def locate(pads: Real, count: int) -> None:
    for p in range(min(count, ROW)):
        root = math.sqrt(pads[FILM + p])
        pads[PLACE + p] = (root - FIRST_ROOT) * ROWS_PER_ROOT
        pads[PER_FILM + p] = 0.5 * ROWS_PER_ROOT / root


@compiled
def look_up(pads: Real, first: int, last: int, table: Real) -> None:
    for p in range(max(first, 0), min(last, ROW)):
        i = max(0, min(int(pads[PLACE + p]), ROWS - 2))
        pads[PLACE + p] -= i
        for k in range(column.COLUMNS):
            pads[LOOKED_UP + k * ROW + p] = table[i, k]
        for k in range(_INTERPOLATED):
            pads[_NEXT + k * ROW + p] = table[i + 1, k]


@compiled
def set_gaps(pads: Real, first: int, last: int, constants: Real, journal: complex) -> None:
    x, y = journal.real / constants[LENGTH], journal.imag / constants[LENGTH]
    clearance = constants[CLEARANCE] / constants[LENGTH]
    for p in range(max(first, 0), min(last, ROW)):
        pads[GAP + p] = clearance - x * pads[COS + p] - y * pads[SIN + p]


@compiled
def _entry(pads: Real, p: int, k: int) -> float:
    return float(pads[LOOKED_UP + k * ROW + p])


@compiled
def _past(pads: Real, i: int) -> float:
    """The past's part of a backward difference."""
    return float(BACK_1 * pads[i + ROW] + BACK_2 * pads[i + 2 * ROW] + BACK_3 * pads[i + 3 * ROW])


@compiled
def linearize(pads: Real, count: int, speed: float, rate: float) -> None:
    """Each film around its present thickness, and what it then carries on its pivot."""
    now = rate * NOW
    for p in range(min(count, ROW)):
        film, w, per_film = pads[FILM + p], pads[PLACE + p], pads[PER_FILM + p]
        d_load = pads[_NEXT + column.LOAD * ROW + p] - _entry(pads, p, column.LOAD)
        d_tilt = pads[_NEXT + column.TILT * ROW + p] - _entry(pads, p, column.TILT)
        d_lag_force = pads[_NEXT + column.LAG_FORCE * ROW + p] - _entry(pads, p, column.LAG_FORCE)
        d_damping = pads[_NEXT + column.DAMPING * ROW + p] - _entry(pads, p, column.DAMPING)
        balance = _entry(pads, p, column.TILT) + w * d_tilt
        off = min(max((pads[LEAN + p] - balance) * _entry(pads, p, column.PER_LAG), -4.0), 4.0)
        damping, relaxation = (
            _entry(pads, p, column.DAMPING) + w * d_damping,
            _entry(pads, p, column.RELAXATION),
        )
        damping = max(damping + off * _entry(pads, p, column.DAMPING + BY_LAG), 0.3 * damping)
        relaxation = max(
            relaxation + off * _entry(pads, p, column.RELAXATION + BY_LAG), 0.3 * relaxation
        )
        lag_force = _entry(pads, p, column.LAG_FORCE) + w * d_lag_force
        lag_force += off * _entry(pads, p, column.LAG_FORCE + BY_LAG)
        squeeze_tilt = _entry(pads, p, column.SQUEEZE_TILT) + off * _entry(
            pads, p, column.SQUEEZE_TILT + BY_LAG
        )

        opening, softness = (
            now * film + rate * _past(pads, FILM + p),
            1 / (now + speed * relaxation + 1e-100),
        )
        lag = -(now * balance + rate * _past(pads, LEAN + p) + squeeze_tilt * opening) * softness
        d_lag = -now * (d_tilt * per_film + squeeze_tilt) * softness
        slope = (speed * (d_load + d_lag_force * lag) - d_damping * opening) * per_film
        push = (
            speed * (_entry(pads, p, column.LOAD) + w * d_load + lag_force * lag)
            - damping * opening
        )
        give = max(damping * now - slope - speed * lag_force * d_lag, 0.2 * damping * now)
        pads[PUSH + p], pads[GIVE + p] = push, give
        pads[LEAN + p], pads[LEAN_SLOPE + p] = balance + lag, d_tilt * per_film + d_lag

        pivot, gap = pads[PIVOT + p], pads[GAP + p]
        share = pivot / (pivot + give)
        load = max(share * (push + give * (film - gap)), 0.0)
        on_metal = (pivot * (THINNEST - gap) > load) & (film <= THINNEST)
        pads[LOAD + p] = pivot * (THINNEST - gap) if on_metal else load
        pads[TANGENT + p] = pivot if on_metal else share * give if load > 0 else 0.0


@compiled
def add_up(pads: Real, first: int, last: int, constants: Real, present: Real) -> None:
    """A bearing's force and tangent stiffness."""
    fx = fy = kxx = kxy = kyy = 0.0
    for p in range(max(first, 0), min(last, ROW)):
        cos, sin, load, tangent = pads[COS + p], pads[SIN + p], pads[LOAD + p], pads[TANGENT + p]
        fx, fy = fx + load * cos, fy + load * sin
        kxx, kxy = kxx + tangent * cos * cos, kxy + tangent * cos * sin
        kyy += tangent * sin * sin
    unit = constants[FORCE] / constants[LENGTH]
    present[FX], present[FY] = fx * constants[FORCE], fy * constants[FORCE]
    present[KXX], present[KXY], present[KYY] = kxx * unit, kxy * unit, kyy * unit


@compiled
def move(pads: Real, count: int, tolerance: float) -> int:
    """Newton's step in each film. Gives how many changed by more than the share `tolerance`."""
    unsettled = 0
    for p in range(min(count, ROW)):
        film, push, give, pivot = pads[FILM + p], pads[PUSH + p], pads[GIVE + p], pads[PIVOT + p]
        on_pivot = (push + pivot * (pads[GAP + p] - film)) / (pivot + give)
        # Where the film would pull, the pad floats so that it has no force.
        change = push / give if push < give * on_pivot else on_pivot
        moved = min(max(film + change, 0.5 * film, THINNEST), THICKEST)
        pads[FILM + p] = moved
        pads[LEAN + p] += pads[LEAN_SLOPE + p] * (moved - film)
        unsettled += abs(moved - film) > tolerance * film
    return unsettled


@compiled
def advance(pads: Real, count: int, steady: bool) -> None:
    """Makes the present the past, and guesses the next sample on the parabola through three."""
    for p in range(min(count, ROW)):
        film, lean = pads[FILM + p], pads[LEAN + p]
        film_1, film_2 = pads[FILM + ROW + p], pads[FILM + 2 * ROW + p]
        lean_1, lean_2 = pads[LEAN + ROW + p], pads[LEAN + 2 * ROW + p]
        if steady:
            film_1, film_2, lean_1, lean_2 = film, film, lean, lean
        pads[FILM + ROW + p], pads[LEAN + ROW + p] = film, lean
        pads[FILM + 2 * ROW + p], pads[LEAN + 2 * ROW + p] = film_1, lean_1
        pads[FILM + 3 * ROW + p], pads[LEAN + 3 * ROW + p] = film_2, lean_2
        guess = 3 * (film - film_1) + film_2
        pads[FILM + p] = min(max(guess, 0.7 * film, THINNEST), 1.4 * film, THICKEST)
        pads[LEAN + p] = 3 * (lean - lean_1) + lean_2
