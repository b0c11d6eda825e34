"""The compiled loop behind `Supports`: all bearings together, sample by sample.

Each sample is one Newton problem in the films and in the journal positions j. With f the forces,

    j = free + coupling·(f − spring·j) + skew·conj(f).

An iteration makes every bearing linear in its own j (`pad_steps`, `table_steps`), solves the
equation above for the step of all journals, and lets the films follow.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearings import pad_steps
from bearings.arrays import Complex, Real
from bearings.stepping import (
    CLEARANCE,
    FX,
    FY,
    KXX,
    KXY,
    KYY,
    PX,
    PY,
    SPRING,
    THICKENING,
    THINNING,
    WIDENING,
    compiled,
)
from bearings.table_steps import solve_film

_JOURNAL, _IMPULSE = range(2)
_MAX_ITERATIONS, _FULL_STEPS = 300, 20
_LANES = 8  # the pads are worked on in groups of this size


class Arrays(NamedTuple):
    """All that the loop works on. It changes the last six, and so keeps its state between calls."""

    coupling: Real  # [journal, force]
    skew: Complex  # the same; it has no rows where every bracket is round
    tables: Real  # [bearing, row, column]
    first_pad: NDArray[np.int64]  # bearing b has the pads from entry b up to entry b + 1
    properties: Real  # [bearing, column]; see `stepping`
    present: Real  # the same
    pads: Real  # see `pad_steps`
    journals: Complex  # [bearing], at this sample
    past: Complex  # [_JOURNAL or _IMPULSE, samples back, bearing]
    system: Real  # Newton's matrix in x and y of each journal; its last column is the residual


@compiled
def _set_system(count: int, free: Complex, arrays: Arrays) -> None:
    """The residual of the journals' equation, and the negative of its derivative by j."""
    system, present, at = arrays.system, arrays.present, arrays.journals
    for a in range(count):
        residual = free[a] - at[a]
        for b in range(count):
            c, spring = arrays.coupling[a, b], arrays.properties[b, SPRING]
            residual += c * (complex(present[b, FX], present[b, FY]) - spring * at[b])
            system[2 * a, 2 * b] = (a == b) - c * (present[b, KXX] - spring)
            system[2 * a + 1, 2 * b + 1] = (a == b) - c * (present[b, KYY] - spring)
            system[2 * a, 2 * b + 1] = system[2 * a + 1, 2 * b] = -c * present[b, KXY]
        system[2 * a, 2 * count], system[2 * a + 1, 2 * count] = residual.real, residual.imag


@compiled
def _add_skew(count: int, arrays: Arrays) -> None:
    """The term skew·conj(f), in the residual and in its derivative."""
    system, present = arrays.system, arrays.present
    for a in range(count):
        for b in range(count):
            skew = arrays.skew[a, b]
            shift = skew * complex(present[b, FX], -present[b, FY])
            by_x = skew * complex(present[b, KXX], -present[b, KXY])
            by_y = skew * complex(present[b, KXY], -present[b, KYY])
            system[2 * a, 2 * b] -= by_x.real
            system[2 * a + 1, 2 * b] -= by_x.imag
            system[2 * a, 2 * b + 1] -= by_y.real
            system[2 * a + 1, 2 * b + 1] -= by_y.imag
            system[2 * a, 2 * count] += shift.real
            system[2 * a + 1, 2 * count] += shift.imag


@compiled
def _eliminate(size: int, system: Real) -> None:
    """Gaussian elimination, which leaves the solution in the last column.

    LAPACK's overhead would be most of the cost of so small a system.
    """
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
def _newton_step(count: int, free: Complex, arrays: Arrays) -> None:
    _set_system(count, free, arrays)
    if len(arrays.skew):
        _add_skew(count, arrays)
    _eliminate(2 * count, arrays.system)


@compiled
def _move_journals(arrays: Arrays, relax: float) -> float:
    """Takes the share `relax` of Newton's step, and gives the whole step's size in clearances."""
    at, present, system, reach = arrays.journals, arrays.present, arrays.system, 0.0
    for b in range(len(at)):
        length = abs(system[2 * b, -1]) + abs(system[2 * b + 1, -1])
        reach += length / arrays.properties[b, CLEARANCE]
    # A long step would overshoot into a far stiffer film.
    relax *= min(1.0, 0.5 * len(at) / (reach + 1e-300))
    for b in range(len(at)):
        dx, dy = relax * system[2 * b, -1], relax * system[2 * b + 1, -1]
        at[b] += complex(dx, dy)
        present[b, FX] += present[b, KXX] * dx + present[b, KXY] * dy
        present[b, FY] += present[b, KXY] * dx + present[b, KYY] * dy
    return reach


@compiled
def _linearize_bearings(
    arrays: Arrays, lanes: int, speed: float, rate: float, drifts: bool
) -> None:
    """Each bearing's force and tangent stiffness, at its journal's present position."""
    pads, first, at = arrays.pads, arrays.first_pad, arrays.journals
    pad_steps.locate(pads, lanes)
    for b in range(len(at)):
        pad_steps.look_up(pads, first[b], first[b + 1], arrays.tables[b])
        pad_steps.set_gaps(pads, first[b], first[b + 1], arrays.properties[b], at[b])
        if drifts or arrays.properties[b, THINNING]:
            pad_steps.set_viscosities(pads, first[b], first[b + 1], arrays.properties[b], speed)
    pad_steps.linearize(pads, lanes, speed, rate)
    for b in range(len(at)):
        properties, present = arrays.properties[b], arrays.present[b]
        if first[b] < first[b + 1]:
            pad_steps.add_up(pads, first[b], first[b + 1], properties, present)
        else:
            impulses = arrays.past[_IMPULSE, :, b]
            solve_film(arrays.tables[b], properties, at[b], impulses, speed, rate, present)


@compiled
def _solve_sample(
    arrays: Arrays, free: Complex, lanes: int, speed: float, rate: float, drifts: bool,
    tolerance: float,
) -> bool:  # fmt: skip
    """Newton's method, until the steps of journals and films are under `tolerance`."""
    pads, first, at, allowed = arrays.pads, arrays.first_pad, arrays.journals, tolerance
    for b in range(len(at)):
        if first[b] == first[b + 1]:  # a table's impulse is that before the last step
            allowed = 1e-3 * tolerance
    for iteration in range(_MAX_ITERATIONS):
        _linearize_bearings(arrays, lanes, speed, rate, drifts)
        if len(at) == 3:  # the usual number: as a constant, it lets the loops unroll
            _newton_step(3, free, arrays)
        else:
            _newton_step(len(at), free, arrays)
        # Full steps may circle round a corner, where a pad lifts off.
        reach = _move_journals(arrays, 1.0 if iteration < _FULL_STEPS else 0.5)
        for b in range(len(at)):
            pad_steps.set_gaps(pads, first[b], first[b + 1], arrays.properties[b], at[b])
        if pad_steps.move(pads, lanes, tolerance) == 0 and reach < allowed:
            return True
    return False


@compiled
def _advance(arrays: Arrays, steady: bool) -> None:
    """Makes the present the past, and guesses the next positions on the parabola through three."""
    at, past, present = arrays.journals, arrays.past, arrays.present
    for b in range(len(at)):
        for kind, now in ((_JOURNAL, at[b]), (_IMPULSE, complex(present[b, PX], present[b, PY]))):
            past[kind, 2, b] = now if steady else past[kind, 1, b]
            past[kind, 1, b] = now if steady else past[kind, 0, b]
            past[kind, 0, b] = now
        at[b] = 3 * (past[_JOURNAL, 0, b] - past[_JOURNAL, 1, b]) + past[_JOURNAL, 2, b]


@partial(compiled, inline=False)
def march(
    arrays: Arrays, free: Complex, speeds: Real, drift: Real,
    full_rate: float, from_rest: bool, tolerance: float, journal: Complex, force: Complex,
) -> int:  # fmt: skip
    """Fills `journal` and `force`, and gives the number of samples that it could solve.

    `drift` is [sample, bearing, thickening or widening], or has no samples.
    """
    lanes, drifts = (arrays.first_pad[-1] + _LANES - 1) // _LANES * _LANES, len(drift) > 0
    for n in range(len(free)):
        starting = from_rest and n == 0  # no past: the first sample is taken as steady
        rate, speed = (0.0, max(speeds[n], 1e-3)) if starting else (full_rate, speeds[n])
        for b in range(len(arrays.journals) if drifts else 0):
            arrays.properties[b, THICKENING] = drift[n, b, 0]
            arrays.properties[b, WIDENING] = drift[n, b, 1]
        if not _solve_sample(arrays, free[n], lanes, speed, rate, drifts, tolerance):
            return n
        for b in range(len(arrays.journals)):
            journal[n, b] = arrays.journals[b]
            force[n, b] = complex(arrays.present[b, FX], arrays.present[b, FY])
        pad_steps.advance(arrays.pads, lanes, rate == 0)
        _advance(arrays, rate == 0)
    return len(free)
