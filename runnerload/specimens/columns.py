"""Finds the columns of a table by what their headings mean."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from runnerload import units
from runnerload.errors import InputError
from runnerload.recordings.table import DataTable

Measure = Literal["amplitude", "range"]

_LETTERS = {"σ": " sigma ", "δ": " delta ", "∆": " delta ", "#": " number "}
_STRESS = r"(nominal|applied|cyclic|test)?(stress|spannungs?|sigma|s|load|force)"
# Each pattern is matched against a whole heading, reduced to its letters and digits.
_AMPLITUDE = (
    rf"({_STRESS})?(amplitude|ampl|amp)({_STRESS})?|{_STRESS}(a|alt)|salt|alternating{_STRESS}"
    r"|spennings?amplitude|spänningsamplitud"
)
_RANGE = (
    rf"({_STRESS})?range({_STRESS})?|(delta|d){_STRESS}|{_STRESS}r"
    r"|(spannungs)?schwingbreite|spenningsvidde|spänningsvidd"
)
_UNIT = r"mpa|gpa|kpa|ksi|psi|nmm[2²]"
# In order of preference.
STRESSES = (
    rf"({_AMPLITUDE}|{_RANGE})(in)?({_UNIT})?",
    r".*stress(amplitude|range).*",
    rf"({_STRESS}(level)?|spenning|spänning|contrainte)(in)?({_UNIT})?",
    rf"(max(imum)?{_STRESS}|{_STRESS}max)(in)?({_UNIT})?",
)
CYCLES = (
    r"(numberof|noof|number|no|n|total|load|test)?cycles?(tofailure|tofracture|count|n|nf)?"
    r"|nf?|(fatigue)?life(time)?(cycles|n|nf)?|endurance|zyklen|(last|schwing)spiele?(zahl)?"
    r"|lastwechsel|sykler|sykluser|cykler"
)

_CYCLE_UNITS = {
    1.0: r"|-|1|nf?|#|cycles?|cyc|count|zyklen|sykler|cykler",
    1e3: r"k|kcycles?|kilocycles?|kc|thousands?(ofcycles|cycles)?|x?1000(cycles)?",
    1e6: r"mcycles?|megacycles?|mio\.?|millions?(ofcycles|cycles)?",
}


def key(text: str) -> str:
    """Text as its letters and digits, in lower case."""
    spelled = "".join(_LETTERS.get(letter, letter) for letter in text.lower())
    return re.sub(r"[\W_]+", "", spelled)


def matching(table: DataTable, pattern: str) -> list[str]:
    return [name for name in table.names if re.fullmatch(pattern, key(name))]


def unit_of(table: DataTable, name: str) -> str | None:
    return table.units[table.names.index(name)] or None


def heading(table: DataTable, name: str) -> str:
    return f"{name} [{unit}]" if (unit := unit_of(table, name)) else name


def measure_of(heading: str) -> Measure | None:
    """Whether a heading says amplitude or range, in words or by its symbol."""
    symbol = re.sub(rf"(in)?({_UNIT})$", "", key(heading.split("[")[0]))
    amplitude = re.fullmatch(_AMPLITUDE, symbol) or "amplitud" in key(heading)
    in_words = re.search(r"(?<![a-z])range|stressrange", heading.lower())
    if re.search(r"double|peak.?(to)?.?peak|semi|half|(?<![a-z])p-?p(?![a-z])", heading.lower()):
        return None
    if re.fullmatch(_RANGE, symbol) or in_words:
        return None if amplitude else "range"
    return "amplitude" if amplitude else None


def stress_unit(table: DataTable, name: str) -> str | None:
    """The unit in the heading's brackets, or at its end as in stress_MPa."""
    spelled = re.search(
        r"(?<![a-z])(MPa|GPa|kPa|ksi|psi|N/mm(\^?2|²))\W*$", heading(table, name), re.IGNORECASE
    )
    if spelled is None:
        unit = unit_of(table, name)
        return None if unit is None or unit == "-" or measure_of(unit) else unit
    known = {unit.lower(): unit for unit in ("MPa", "GPa", "kPa", "ksi", "psi")}
    return known.get(spelled[1].lower(), "MPa")


def in_pascal(unit: str) -> float | None:
    """The size of a unit of stress; None for any other unit."""
    try:
        return units.factor(unit, "Pa")
    except ValueError:
        return None


def positive_numbers(path: Path, table: DataTable, name: str) -> NDArray[np.float64]:
    values = np.asarray(table.numbers(name), dtype=np.float64)
    for row in np.flatnonzero(~(np.isfinite(values) & (values > 0))).tolist():
        found = table.texts(name)[row] or "an empty cell"
        raise InputError(
            f"{path}: line {table.line(row)}: '{name}' must be a positive number, not {found}."
        )
    return values


def lives(path: Path, table: DataTable, name: str) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Numbers of cycles, and which of them are written as exceeded, as in >1e7."""
    exceeded = np.array([text.startswith((">", "≥")) for text in table.texts(name)], dtype=bool)
    return positive_numbers(path, table, name) * _cycles_factor(path, table, name), exceeded


def _cycles_factor(path: Path, table: DataTable, name: str) -> float:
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
