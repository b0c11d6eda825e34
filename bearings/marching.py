"""The compiled loop behind `Supports`: every pad of every bearing, sample by sample.

Rates are third-order backward differences, which stay stable however stiff the film is. Each
sample is one Newton problem in the journal positions and the pads' films together. A pad obeys

    pivot stiffness · max(0, film − clearance + approach) = film force,

so it lifts off its pivot when the film would have to pull. A `rate` of zero gives the steady state.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

from bearings.arrays import Complex, Real
from bearings.pad_table import (
    BY_LAG,
    DAMPING,
    FIRST_ROOT,
    LAG_FORCE,
    LOAD,
    PER_LAG,
    RELAXATION,
    ROWS,
    ROWS_PER_ROOT,
    SQUEEZE_TILT,
    THICKEST,
    THINNEST,
    TILT,
)

# A bearing's constants. LENGTH and FORCE are the units of its table.
CLEARANCE, STIFFNESS, SPRING, LENGTH, FORCE, CONSTANTS = range(6)
# A tabulated film's columns: force at unit speed, and the integral of the damping.
FILM_FORCE, FILM_IMPULSE = range(2)
# A pad's values, in its table's units. FILM and LEAN (the tilt) are followed by three past ones.
COS, SIN, FILM, LEAN, PUSH, GIVE, LEAN_SLOPE, PAD_VALUES = 0, 1, 2, 6, 10, 11, 12, 13
# What is kept of a bearing's past, and of its present: force, stiffness and the film's impulse.
_JOURNAL, _IMPULSE = range(2)
_FX, _FY, _KXX, _KXY, _KYY, _PX, _PY = range(7)

_NOW, _BACK_1, _BACK_2, _BACK_3 = 11 / 6, -3.0, 1.5, -1 / 3
_MAX_ITERATIONS = 300
_FAST = {"contract", "arcp", "reassoc", "nsz"}  # not "nnan": a NaN must fail to converge
F = TypeVar("F", bound=Callable[..., Any])


def _compiled(function: F) -> F:
    """Without reference counts, which would take most of the time: the loops allocate nothing."""
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": _FAST, "_nrt": False}
    return cast(F, njit(function, cache=True, nogil=True, **options))


_inlined = njit(inline="always", error_model="numpy")


@_inlined
def _linearize_pad(pads: Real, p: int, tables: Real, b: int, speed: float, rate: float) -> None:
    """Around the present film: its force (PUSH), its fall as the film opens (GIVE), and tilt."""
    film = pads[FILM, p]
    root = math.sqrt(film)
    place = (root - FIRST_ROOT) * ROWS_PER_ROOT
    i = max(0, min(int(place), ROWS - 2))
    w, per_film = place - i, 0.5 * ROWS_PER_ROOT / root
    d_load = tables[b, i + 1, LOAD] - tables[b, i, LOAD]
    d_tilt = tables[b, i + 1, TILT] - tables[b, i, TILT]
    load, balance = tables[b, i, LOAD] + w * d_load, tables[b, i, TILT] + w * d_tilt
    if rate == 0:
        pads[PUSH, p], pads[GIVE, p] = speed * load, max(-speed * d_load * per_film, 0.0)
        pads[LEAN, p], pads[LEAN_SLOPE, p] = balance, d_tilt * per_film
        return
    d_damping = tables[b, i + 1, DAMPING] - tables[b, i, DAMPING]
    d_lag_force = tables[b, i + 1, LAG_FORCE] - tables[b, i, LAG_FORCE]
    off = min(max((pads[LEAN, p] - balance) * tables[b, i, PER_LAG], -4.0), 4.0)
    damping = tables[b, i, DAMPING] + w * d_damping
    damping = max(damping + off * tables[b, i, DAMPING + BY_LAG], 0.3 * damping)
    lag_force = tables[b, i, LAG_FORCE] + w * d_lag_force + off * tables[b, i, LAG_FORCE + BY_LAG]
    relaxation = tables[b, i, RELAXATION]
    relaxation = max(relaxation + off * tables[b, i, RELAXATION + BY_LAG], 0.3 * relaxation)
    squeeze_tilt = tables[b, i, SQUEEZE_TILT] + off * tables[b, i, SQUEEZE_TILT + BY_LAG]

    now = rate * _NOW
    opening = now * film + rate * _past_part(pads, FILM, p)
    softness = 1 / (now + speed * relaxation)
    lag = -(now * balance + rate * _past_part(pads, LEAN, p) + squeeze_tilt * opening) * softness
    d_lag = -now * (d_tilt * per_film + squeeze_tilt) * softness
    slope = (speed * (d_load + d_lag_force * lag) - d_damping * opening) * per_film
    pads[PUSH, p] = speed * (load + lag_force * lag) - damping * opening
    pads[GIVE, p] = max(damping * now - slope - speed * lag_force * d_lag, 0.2 * damping * now)
    pads[LEAN, p], pads[LEAN_SLOPE, p] = balance + lag, d_tilt * per_film + d_lag


@_inlined
def _past_part(pads: Real, row: int, p: int) -> float:
    part: float = _BACK_1 * pads[row + 1, p] + _BACK_2 * pads[row + 2, p]
    return part + _BACK_3 * float(pads[row + 3, p])


@_inlined
def _sum_pads(
    pads: Real, first: int, last: int, constants: Real, b: int, at: complex, present: Real
) -> None:
    """The bearing's force and tangent stiffness, with each linearized film on its pivot."""
    length, unit = constants[b, LENGTH], constants[b, FORCE]
    pivot, clearance = constants[b, STIFFNESS] * length / unit, constants[b, CLEARANCE] / length
    x, y = at.real / length, at.imag / length
    fx = fy = kxx = kxy = kyy = 0.0
    for p in range(first, last):
        cos, sin = pads[COS, p], pads[SIN, p]
        gap = clearance - x * cos - y * sin
        share = pivot / (pivot + pads[GIVE, p])
        force = share * (pads[PUSH, p] + pads[GIVE, p] * (pads[FILM, p] - gap))
        stiffness = share * pads[GIVE, p] if force > 0 else 0.0
        on_metal = pivot * (THINNEST - gap)
        if on_metal > max(force, 0.0) and pads[FILM, p] <= THINNEST:
            force, stiffness = on_metal, pivot
        force = max(force, 0.0)
        fx += force * cos
        fy += force * sin
        kxx += stiffness * cos * cos
        kxy += stiffness * cos * sin
        kyy += stiffness * sin * sin
    present[b, _FX], present[b, _FY] = fx * unit, fy * unit
    present[b, _KXX], present[b, _KXY] = kxx * unit / length, kxy * unit / length
    present[b, _KYY] = kyy * unit / length


@_inlined
def _move_pads(pads: Real, first: int, last: int, constants: Real, b: int, at: complex) -> float:
    """Newton's step in each film, for the journal `at`. Gives the largest relative change."""
    length = constants[b, LENGTH]
    pivot = constants[b, STIFFNESS] * length / constants[b, FORCE]
    x, y, clearance = at.real / length, at.imag / length, constants[b, CLEARANCE] / length
    largest = 0.0
    for p in range(first, last):
        film, push, give = pads[FILM, p], pads[PUSH, p], pads[GIVE, p]
        gap = clearance - x * pads[COS, p] - y * pads[SIN, p]
        change = (push + pivot * (gap - film)) / (pivot + give)
        if push < give * change:  # the film would pull, so the pad floats where it has no force
            change = push / give
        moved = min(max(film + change, 0.5 * film, THINNEST), THICKEST)
        pads[FILM, p] = moved
        pads[LEAN, p] += pads[LEAN_SLOPE, p] * (moved - film)
        largest = max(largest, abs(moved - film) / film)
    return largest


@_compiled
def _tabulated(
    tables: Real, constants: Real, b: int, drive: complex, speed: float, now: float, present: Real
) -> None:
    """A tabulated film. `drive` is stiffness · journal less the past's part of the damping force.

    Spring, film and damping then all lie along `drive`, and their sum rises along the table.
    """
    stiffness, spacing = constants[b, STIFFNESS], constants[b, LENGTH]
    size = abs(drive)
    low, high = 0, ROWS - 1
    while high - low > 1:
        i = (low + high) // 2
        film = speed * tables[b, i, FILM_FORCE] + now * tables[b, i, FILM_IMPULSE]
        low, high = (i, high) if stiffness * spacing * i + film <= size else (low, i)
    d_impulse = tables[b, high, FILM_IMPULSE] - tables[b, low, FILM_IMPULSE]
    film = speed * tables[b, low, FILM_FORCE] + now * tables[b, low, FILM_IMPULSE]
    d_film = speed * (tables[b, high, FILM_FORCE] - tables[b, low, FILM_FORCE]) + now * d_impulse
    w = (size - stiffness * spacing * low - film) / (stiffness * spacing + d_film)
    film += w * d_film
    impulse = tables[b, low, FILM_IMPULSE] + w * d_impulse
    along = stiffness * d_film / (stiffness * spacing + d_film)
    across = stiffness * film / size if size > 0 else along
    cos, sin = (drive.real / size, drive.imag / size) if size > 0 else (1.0, 0.0)
    present[b, _FX], present[b, _FY] = film * cos, film * sin
    present[b, _PX], present[b, _PY] = impulse * cos, impulse * sin
    present[b, _KXX] = along * cos * cos + across * sin * sin
    present[b, _KYY] = along * sin * sin + across * cos * cos
    present[b, _KXY] = (along - across) * cos * sin


@_inlined
def _newton_step(
    free: Complex, n: int, at: Complex, coupling: Real, constants: Real, present: Real, system: Real
) -> None:
    """Leaves the step of each journal, as x and y, in the last column of `system`."""
    size = 2 * len(at)
    for a in range(len(at)):
        residual = free[n, a] - at[a]
        for b in range(len(at)):
            c, spring = coupling[a, b], constants[b, SPRING]
            residual += c * (complex(present[b, _FX], present[b, _FY]) - spring * at[b])
            system[2 * a, 2 * b] = (a == b) - c * (present[b, _KXX] - spring)
            system[2 * a + 1, 2 * b + 1] = (a == b) - c * (present[b, _KYY] - spring)
            system[2 * a, 2 * b + 1] = system[2 * a + 1, 2 * b] = -c * present[b, _KXY]
        system[2 * a, size], system[2 * a + 1, size] = residual.real, residual.imag
    # LAPACK's overhead would be most of the cost of so small a system.
    for i in range(size):
        best = i
        for j in range(i + 1, size):
            if abs(system[j, i]) > 10 * abs(system[best, i]):
                best = j
        if best != i:
            for k in range(i, size + 1):
                system[i, k], system[best, k] = system[best, k], system[i, k]
        system[i, i] = 1 / system[i, i]
        for j in range(i + 1, size):
            ratio = system[j, i] * system[i, i]
            for k in range(i + 1, size + 1):
                system[j, k] -= ratio * system[i, k]
    for i in range(size - 1, -1, -1):
        total = system[i, size]
        for k in range(i + 1, size):
            total -= system[i, k] * system[k, size]
        system[i, size] = total * system[i, i]


@_inlined
def _remember(pads: Real, past: Complex, at: Complex, present: Real) -> None:
    for row in (FILM, LEAN):
        for back in range(row + 3, row, -1):
            for p in range(pads.shape[1]):
                pads[back, p] = pads[back - 1, p]
    for b in range(len(at)):
        for kind in (_JOURNAL, _IMPULSE):
            past[kind, 2, b], past[kind, 1, b] = past[kind, 1, b], past[kind, 0, b]
        past[_JOURNAL, 0, b], past[_IMPULSE, 0, b] = (
            at[b],
            complex(present[b, _PX], present[b, _PY]),
        )


@_inlined
def _predict(pads: Real, past: Complex, at: Complex) -> None:
    """Start Newton's method from the parabola through the last three samples."""
    for p in range(pads.shape[1]):
        last = pads[FILM + 1, p]
        film = 3 * (last - pads[FILM + 2, p]) + pads[FILM + 3, p]
        pads[FILM, p] = min(max(film, 0.7 * last, THINNEST), 1.4 * last, THICKEST)
        pads[LEAN, p] = 3 * (pads[LEAN + 1, p] - pads[LEAN + 2, p]) + pads[LEAN + 3, p]
    for b in range(len(at)):
        at[b] = 3 * (past[_JOURNAL, 0, b] - past[_JOURNAL, 1, b]) + past[_JOURNAL, 2, b]


def scratch(count: int) -> tuple[Complex, Real, Real]:
    """The last three arguments of `march`, for `count` bearings."""
    at = np.zeros(count, dtype=complex)
    return at, np.zeros((count, _PY + 1)), np.zeros((2 * count, 2 * count + 1))


@_compiled
def march(
    free: Complex, speeds: Real, full_rate: float, from_rest: bool, tolerance: float,
    coupling: Real, constants: Real, tables: Real, first_pad: NDArray[np.int64],
    pads: Real, past: Complex, journal: Complex, force: Complex,
    at: Complex, present: Real, system: Real,
) -> int:  # fmt: skip
    """Fills `journal` and `force`, and gives the number of samples that it could solve."""
    count = free.shape[1]
    for n in range(len(free)):
        starting = from_rest and n == 0  # no past: the first sample is taken as steady
        rate, speed = (0.0, max(speeds[n], 1e-3)) if starting else (full_rate, speeds[n])
        if starting:
            for b in range(count):
                centred = constants[b, CLEARANCE] / constants[b, LENGTH]
                for p in range(first_pad[b], first_pad[b + 1]):
                    pads[FILM, p] = centred
        else:
            _predict(pads, past, at)
        for iteration in range(_MAX_ITERATIONS):
            for b in range(count):
                if first_pad[b] < first_pad[b + 1]:
                    for p in range(first_pad[b], first_pad[b + 1]):
                        _linearize_pad(pads, p, tables, b, speed, rate)
                    _sum_pads(pads, first_pad[b], first_pad[b + 1], constants, b, at[b], present)
                    continue
                old = past[_IMPULSE, :, b]
                memory = rate * (_BACK_1 * old[0] + _BACK_2 * old[1] + _BACK_3 * old[2])
                drive = constants[b, STIFFNESS] * at[b] - memory
                _tabulated(tables, constants, b, drive, speed, rate * _NOW, present)
                present[b, _FX] += memory.real
                present[b, _FY] += memory.imag
            _newton_step(free, n, at, coupling, constants, present, system)
            reach = 0.0
            for b in range(count):
                stride = abs(system[2 * b, -1]) + abs(system[2 * b + 1, -1])
                reach += stride / constants[b, CLEARANCE]
            # Long steps overshoot into a far stiffer film; late ones may circle round a corner.
            relax = min(1.0, 0.5 * count / (reach + 1e-300)) * (1.0 if iteration < 20 else 0.5)
            change = reach
            for b in range(count):
                dx, dy = relax * system[2 * b, -1], relax * system[2 * b + 1, -1]
                at[b] += complex(dx, dy)
                present[b, _FX] += present[b, _KXX] * dx + present[b, _KXY] * dy
                present[b, _FY] += present[b, _KXY] * dx + present[b, _KYY] * dy
                if first_pad[b] < first_pad[b + 1]:
                    moved = _move_pads(pads, first_pad[b], first_pad[b + 1], constants, b, at[b])
                    change = max(change, moved)
                else:  # its impulse is that before the step, so the step must be negligible
                    change = max(change, 1e3 * reach)
            if change < tolerance and reach < tolerance:
                break
        else:
            return n
        for _ in range(3 if starting or rate == 0 else 1):
            _remember(pads, past, at, present)
        for b in range(count):
            journal[n, b], force[n, b] = at[b], complex(present[b, _FX], present[b, _FY])
    return len(free)
