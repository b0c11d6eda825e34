"""The compiled loop behind `Supports`: all bearings together, sample by sample.

Each sample is one Newton problem in the journal positions and the pads' films.
"""

import numpy as np
from numpy.typing import NDArray

from bearings import pad_steps
from bearings.arrays import Complex, Real
from bearings.pad_table import ROWS
from bearings.stepping import (
    BACK_1,
    BACK_2,
    BACK_3,
    CLEARANCE,
    FX,
    FY,
    KXX,
    KXY,
    KYY,
    LENGTH,
    NOW,
    PRESENT,
    PX,
    PY,
    SPRING,
    STIFFNESS,
    compiled,
)

# A tabulated film's columns: force at unit speed, and the integral of the damping.
FILM_FORCE, FILM_IMPULSE = range(2)
_JOURNAL, _IMPULSE = range(2)  # what is kept of a bearing's past
_MAX_ITERATIONS = 300


def state(count: int) -> tuple[Complex, Complex, Real, Real]:
    """The last four arguments of `march`, for `count` bearings."""
    past, at = np.zeros((2, 3, count), dtype=complex), np.zeros(count, dtype=complex)
    return past, at, np.zeros((count, PRESENT)), np.zeros((2 * count, 2 * count + 1))


@compiled
def _tabulated(
    table: Real, constants: Real, drive: complex, speed: float, now: float, present: Real
) -> None:
    """A tabulated film. `drive` is stiffness · journal less the past's part of the damping force.

    Spring, film and damping then all lie along `drive`, and their sum rises along the table.
    """
    stiffness, spacing = constants[STIFFNESS], constants[LENGTH]
    size = abs(drive)
    low, high = 0, ROWS - 1
    while high - low > 1:
        i = (low + high) // 2
        film = speed * table[i, FILM_FORCE] + now * table[i, FILM_IMPULSE]
        low, high = (i, high) if stiffness * spacing * i + film <= size else (low, i)
    d_impulse = table[high, FILM_IMPULSE] - table[low, FILM_IMPULSE]
    film = speed * table[low, FILM_FORCE] + now * table[low, FILM_IMPULSE]
    d_film = speed * (table[high, FILM_FORCE] - table[low, FILM_FORCE]) + now * d_impulse
    w = (size - stiffness * spacing * low - film) / (stiffness * spacing + d_film)
    film += w * d_film
    impulse = table[low, FILM_IMPULSE] + w * d_impulse
    along = stiffness * d_film / (stiffness * spacing + d_film)
    across = stiffness * film / size if size > 0 else along
    cos, sin = (drive.real / size, drive.imag / size) if size > 0 else (1.0, 0.0)
    present[FX], present[FY] = film * cos, film * sin
    present[PX], present[PY] = impulse * cos, impulse * sin
    present[KXX] = along * cos * cos + across * sin * sin
    present[KYY] = along * sin * sin + across * cos * cos
    present[KXY] = (along - across) * cos * sin


@compiled
def _newton_step(
    count: int,
    free: Complex,
    at: Complex,
    coupling: Real,
    constants: Real,
    present: Real,
    system: Real,
) -> None:
    """Leaves the step of each journal, as x and y, in the last column of `system`."""
    size = 2 * count
    for a in range(count):
        residual = free[a] - at[a]
        for b in range(count):
            c, spring = coupling[a, b], constants[b, SPRING]
            residual += c * (complex(present[b, FX], present[b, FY]) - spring * at[b])
            system[2 * a, 2 * b] = (a == b) - c * (present[b, KXX] - spring)
            system[2 * a + 1, 2 * b + 1] = (a == b) - c * (present[b, KYY] - spring)
            system[2 * a, 2 * b + 1] = system[2 * a + 1, 2 * b] = -c * present[b, KXY]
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


@compiled
def _move_journals(
    at: Complex, constants: Real, present: Real, system: Real, relax: float
) -> float:
    """Takes the step in `system`, and gives its size in clearances."""
    reach = 0.0
    for b in range(len(at)):
        reach += (abs(system[2 * b, -1]) + abs(system[2 * b + 1, -1])) / constants[b, CLEARANCE]
    # A long step would overshoot into a far stiffer film.
    relax *= min(1.0, 0.5 * len(at) / (reach + 1e-300))
    for b in range(len(at)):
        dx, dy = relax * system[2 * b, -1], relax * system[2 * b + 1, -1]
        at[b] += complex(dx, dy)
        present[b, FX] += present[b, KXX] * dx + present[b, KXY] * dy
        present[b, FY] += present[b, KXY] * dx + present[b, KYY] * dy
    return reach


@compiled
def _advance(past: Complex, at: Complex, present: Real, steady: bool) -> None:
    """Makes the present the past, and guesses the next positions on the parabola through three."""
    for b in range(len(at)):
        for kind, now in ((_JOURNAL, at[b]), (_IMPULSE, complex(present[b, PX], present[b, PY]))):
            past[kind, 2, b] = now if steady else past[kind, 1, b]
            past[kind, 1, b] = now if steady else past[kind, 0, b]
            past[kind, 0, b] = now
        at[b] = 3 * (past[_JOURNAL, 0, b] - past[_JOURNAL, 1, b]) + past[_JOURNAL, 2, b]


@compiled
def march(
    free: Complex, speeds: Real, full_rate: float, from_rest: bool, tolerance: float,
    coupling: Real, constants: Real, tables: Real, first_pad: NDArray[np.int64], pads: Real,
    journal: Complex, force: Complex, past: Complex, at: Complex, present: Real, system: Real,
) -> int:  # fmt: skip
    """Fills `journal` and `force`, and gives the number of samples that it could solve."""
    lanes = (first_pad[-1] + 7) // 8 * 8
    for n in range(len(free)):
        starting = from_rest and n == 0  # no past: the first sample is taken as steady
        rate, speed = (0.0, max(speeds[n], 1e-3)) if starting else (full_rate, speeds[n])
        for iteration in range(_MAX_ITERATIONS):
            pad_steps.locate(pads, lanes)
            for b in range(len(at)):
                pad_steps.look_up(pads, first_pad[b], first_pad[b + 1], tables[b])
                pad_steps.set_gaps(pads, first_pad[b], first_pad[b + 1], constants[b], at[b])
            pad_steps.linearize(pads, lanes, speed, rate)
            allowed = tolerance
            for b in range(len(at)):
                if first_pad[b] < first_pad[b + 1]:
                    pad_steps.add_up(pads, first_pad[b], first_pad[b + 1], constants[b], present[b])
                    continue
                old = past[_IMPULSE, :, b]
                memory = rate * (BACK_1 * old[0] + BACK_2 * old[1] + BACK_3 * old[2])
                drive = constants[b, STIFFNESS] * at[b] - memory
                _tabulated(tables[b], constants[b], drive, speed, rate * NOW, present[b])
                present[b, FX] += memory.real
                present[b, FY] += memory.imag
                allowed = 1e-3 * tolerance  # its impulse is that before the step
            if len(at) == 3:  # the usual number: as a constant, it lets the loops unroll
                _newton_step(3, free[n], at, coupling, constants, present, system)
            else:
                _newton_step(len(at), free[n], at, coupling, constants, present, system)
            # Full steps may circle round a corner, where a pad lifts off.
            reach = _move_journals(at, constants, present, system, 1.0 if iteration < 20 else 0.5)
            for b in range(len(at)):
                pad_steps.set_gaps(pads, first_pad[b], first_pad[b + 1], constants[b], at[b])
            if pad_steps.move(pads, lanes, tolerance) == 0 and reach < allowed:
                break
        else:
            return n
        for b in range(len(at)):
            journal[n, b], force[n, b] = at[b], complex(present[b, FX], present[b, FY])
        pad_steps.advance(pads, lanes, rate == 0)
        _advance(past, at, present, rate == 0)
    return len(free)
