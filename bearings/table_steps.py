"""A tabulated film's part of one Newton step.

With u the displacement across the film, F its steady force and P its impulse (the damping,
integrated over u), the film in series with its structure obeys

    stiffness · (journal − u) = Ω·F(u) + dP(u)/dt.

The past's part of dP/dt is a known `memory`. Everything else lies along
drive = stiffness·journal − memory, and rises along the table, so one search solves it.
"""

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
    PX,
    PY,
    STIFFNESS,
    THICKENING,
    WIDENING,
    compiled,
)

# The table's columns: the force at 1 rad/s, and the impulse. Its rows are LENGTH apart in u.
FILM_FORCE, FILM_IMPULSE = range(2)
_TINY = 1e-100  # N; one over a still smaller drive could overflow


@compiled
def _film_at(table: Real, row: int, speed: float, now: float) -> float:
    """The film's force, less its memory."""
    return float(speed * table[row, FILM_FORCE] + now * table[row, FILM_IMPULSE])


@compiled
def solve_film(
    table: Real, properties: Real, journal: complex, impulses: Complex,
    speed: float, rate: float, present: Real,
) -> None:  # fmt: skip
    """Fills `present`. `impulses` are the three past ones."""
    # By similarity, a wider clearance stretches the table and lowers it with the square.
    wider = 1 + properties[WIDENING] / properties[CLEARANCE]
    stronger = properties[THICKENING] / wider**2
    speed, now = speed * stronger, rate * NOW * stronger
    memory = rate * (BACK_1 * impulses[0] + BACK_2 * impulses[1] + BACK_3 * impulses[2])
    stiffness = properties[STIFFNESS]
    drive, structure_step = stiffness * journal - memory, stiffness * properties[LENGTH] * wider
    size = abs(drive)

    low, high = 0, ROWS - 1
    while high - low > 1:
        row = (low + high) // 2
        short = structure_step * row + _film_at(table, row, speed, now) <= size
        low, high = (row, high) if short else (low, row)
    film = _film_at(table, low, speed, now)
    film_step = _film_at(table, high, speed, now) - film
    share = (size - structure_step * low - film) / (structure_step + film_step)
    film += share * film_step
    impulse_step = table[high, FILM_IMPULSE] - table[low, FILM_IMPULSE]
    impulse = stronger * (table[low, FILM_IMPULSE] + share * impulse_step)

    along = stiffness * film_step / (structure_step + film_step)
    across = stiffness * film / size if size > _TINY else along
    cos, sin = (drive.real / size, drive.imag / size) if size > _TINY else (1.0, 0.0)
    present[FX], present[FY] = film * cos + memory.real, film * sin + memory.imag
    present[PX], present[PY] = impulse * cos, impulse * sin
    present[KXX] = along * cos * cos + across * sin * sin
    present[KYY] = along * sin * sin + across * cos * cos
    present[KXY] = (along - across) * cos * sin
