"""Finds the columns of a table by what their headings mean."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from runnerload import units
from runnerload.errors import InputError
from runnerload.recordings.names import is_unit
from runnerload.recordings.table import DataTable

Measure = Literal["amplitude", "range"]

_LETTERS = {"σ": " sigma ", "δ": " delta ", "∆": " delta ", "#": " number "}
_STRESS = r"(nominal|applied|cyclic|test)?(stress|spannungs?|sigma|s)"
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
    r"(load|force)(amplitude|range|level)?",
)
CYCLES = (
    r"(numberof|noof|number|no|n|total|load|test)?cycles?(tofailure|tofracture|count|n|nf)?"
    r"|nf|(fatigue)?life(time)?(cycles|n|nf)?|endurance|zyklen|(last|schwing)spiele?(zahl)?"
    r"|lastwechsel|sykler|sykluser|cykler",
    "n",
)
_POWER = re.compile(r"^(?:([\d.,]+) ?[x×*·] ?)?10\^")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")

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
    """The names that fit, with or without what stands in brackets at their end."""
    return [
        name
        for name in table.names
        if any(re.fullmatch(pattern, key(text)) for text in (name, _BRACKETS.sub("", name)))
    ]


def unit_of(table: DataTable, name: str) -> str | None:
    """The reader leaves in the name a bracket that it does not know as a unit, such as (10^6)."""
    bracket = _BRACKETS.search(name)
    return table.units[table.names.index(name)] or (bracket[1] if bracket else None)


def heading(table: DataTable, name: str) -> str:
    return f"{name} [{unit}]" if (unit := table.units[table.names.index(name)]) else name


def measure_of(heading: str) -> Measure | None:
    """Whether a heading says amplitude or range, in words or by its symbol."""
    symbol = re.sub(rf"(in)?({_UNIT})$", "", key(re.split(r"[(\[]", heading)[0]))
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
        return unit if unit and is_unit(unit) and unit != "-" else None
    known = {unit.lower(): unit for unit in ("MPa", "GPa", "kPa", "ksi", "psi")}
    return known.get(spelled[1].lower(), "MPa")


def in_pascal(unit: str) -> float | None:
    """The size of a unit of stress; None for any other unit."""
    try:
        return units.factor(unit, "Pa")
    except ValueError:
        return None


def positive_numbers(path: Path, table: DataTable, name: str) -> NDArray[np.float64]:
    return _positive(path, table, name, table.numbers(name))


def _positive(
    path: Path, table: DataTable, name: str, values: NDArray[np.float64]
) -> NDArray[np.float64]:
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        text = table.texts(name)[bad[0]]
        raise InputError(
            f"{path}: line {table.line(int(bad[0]))}: '{name}' must be a positive number, not "
            f"{repr(text) if text else 'an empty cell'}."
        )
    return values


def lives(path: Path, table: DataTable, name: str) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Numbers of cycles, also as in 2.5x10^6, and which are written as exceeded, as in >1e7."""
    texts = table.texts(name)
    exceeded = np.array([text.startswith((">", "≥")) for text in texts], dtype=bool)
    plain = [_POWER.sub(lambda m: f"{m[1] or 1}e", text.lstrip(">≥= ")) for text in texts]
    values = table.numbers(name) if plain == texts else _retyped(path, table, name, plain)
    return _positive(path, table, name, values) * _cycles_factor(path, table, name), exceeded


def _retyped(path: Path, table: DataTable, name: str, texts: list[str]) -> NDArray[np.float64]:
    import polars as pl

    from runnerload.recordings import cells

    column = pl.Series(texts, dtype=pl.String)
    mark = cells.proven_mark(column)
    if (row := cells.first_ambiguous(column, mark)) is not None:
        raise InputError(
            f"{path}: line {table.line(row)}: '{texts[row]}' in '{name}' may have a decimal mark "
            "or a thousands separator. Write it without separators."
        )
    return cells.to_floats(column, mark or ".")[0]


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
