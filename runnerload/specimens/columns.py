"""Finds the columns of a table by what their headings mean."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from runnerload.errors import InputError
from runnerload.recordings.table import DataTable

Measure = Literal["amplitude", "range"]

_LETTERS = {"σ": " sigma ", "δ": " delta ", "∆": " delta ", "#": " number "}
_STRESS = r"(nominal|applied|cyclic|test)?(stress|spannungs?|sigma|s|load|force)"
# Each pattern is matched against a whole heading, reduced to its letters and digits.
AMPLITUDE = (
    rf"({_STRESS})?(amplitude|ampl|amp)({_STRESS})?|{_STRESS}(a|alt)|salt|alternating{_STRESS}"
    r"|spennings?amplitude|spänningsamplitud"
)
RANGE = (
    rf"({_STRESS})?range({_STRESS})?|(delta|d){_STRESS}|{_STRESS}r"
    r"|(spannungs)?schwingbreite|spenningsvidde|spänningsvidd"
)
STRESS = rf"{_STRESS}(level)?|level|spenning|spänning|contrainte"
CYCLES = (
    r"(numberof|noof|number|no|n|total|load|test)?cycles?(tofailure|tofracture|count|n|nf)?"
    r"|nf?|(fatigue)?life(time)?(cycles|n|nf)?|endurance|zyklen|(last|schwing)spiele?(zahl)?"
    r"|lastwechsel|sykler|sykluser|cykler"
)

_CYCLE_UNITS = {
    1.0: r"|-|1|n|#|cycles?|cyc|count|zyklen|sykler|cykler",
    1e3: r"k|kcycles?|kilocycles?|kc|thousands?(ofcycles|cycles)?|x?1000(cycles)?",
    1e6: r"mcycles?|megacycles?|mio\.?|millions?(ofcycles|cycles)?",
}


def key(text: str) -> str:
    """Text as its letters and digits, in lower case."""
    spelled = "".join(_LETTERS.get(letter, letter) for letter in text.lower())
    return re.sub(r"[\W_]+", "", spelled)


def matching(table: DataTable, pattern: str) -> list[str]:
    return [name for name in table.names if re.fullmatch(pattern, key(name))]


def measure_of(heading: str) -> Measure | None:
    """Whether a heading says amplitude or range."""
    if re.fullmatch(AMPLITUDE, key(heading)) or "amplitud" in key(heading):
        return "amplitude"
    if re.fullmatch(RANGE, key(heading)) or re.search(r"(?<![a-z])range", heading.lower()):
        return "range"
    return None


def unit_of(table: DataTable, name: str) -> str | None:
    return table.units[table.names.index(name)]


def positive_numbers(path: Path, table: DataTable, name: str) -> NDArray[np.float64]:
    values = np.asarray(table.numbers(name), dtype=np.float64)
    for row in np.flatnonzero(~(np.isfinite(values) & (values > 0))).tolist():
        found = table.texts(name)[row] or "an empty cell"
        raise InputError(
            f"{path}: line {table.line(row)}: '{name}' must be a positive number, not {found}."
        )
    return values


def cycles_factor(path: Path, table: DataTable, name: str) -> float:
    """How many cycles one of the column's unit is: labs write kilocycles, or 10^6."""
    unit = unit_of(table, name) or ""
    plain = re.sub(r"\s", "", unit.lower()).replace("×", "x").replace("³", "^3").replace("⁶", "^6")
    if power := re.fullmatch(r"[x*]?(?:10\^|1e\+?0?)(\d)(?:cycles)?", plain):
        return float(10 ** int(power[1]))
    for factor, pattern in _CYCLE_UNITS.items():
        if re.fullmatch(pattern, plain):
            return factor
    raise InputError(
        f"{path}: the unit '{unit}' of '{name}' is not a number of cycles. "
        "Write cycles, kcycles, Mcycles or 10^6."
    )
