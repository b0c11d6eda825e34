"""Units at the door: text such as "0.2 mm" in, SI floats out. Failures are ValueError."""

import math
import re
from functools import cache
from typing import Any

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)
# Names with small powers only: pint would otherwise evaluate any arithmetic in the text.
_FACTOR = r"\(?(?:[^\W\d]|[°%])+(?:(?:\^|\*\*)?-?\d)?\)?"
_UNIT = re.compile(rf"(?:1?/\s*)?{_FACTOR}(?:(?:\s*[*/·]\s*|\s+){_FACTOR}){{0,5}}")
# Spellings that pint lacks or reads as something else (mil as an angle, Nm as a yarn count).
_SPELLINGS = {
    "mil": "thou", "mils": "thou", "Nm": "N*m", "kNm": "kN*m", "MNm": "MN*m", "Mpa": "MPa",
    "RPM": "rpm", "r/min": "rpm", "rev/min": "rpm", "rev/s": "rps",
    "Nm/rad": "N*m/rad", "kNm/rad": "kN*m/rad", "MNm/rad": "MN*m/rad", "GNm/rad": "GN*m/rad",
}  # fmt: skip
# Headings come in capitals. These are meant in any case, unless it makes another unit that fits.
_USUAL = "m mm um µm N kN MPa GPa Hz kHz rpm deg s ms h GN/m N*s/m kN*s/m MN*s/m"
_IN_ANY_CASE = {unit.casefold(): unit for unit in _USUAL.split()}
_HINTS = {
    "m": "m or mm", "m^3": "mm^3", "rad": "deg", "s": "h, s or ms", "rad/s": "rpm", "N": "kN",
    "Pa": "MPa or GPa", "N/m": "GN/m", "m^2/s": "cSt", "kg": "t or kg", "Pa/N": "MPa/kN",
    "m/K": "um/K", "N*m/rad": "MN*m/rad",
}  # fmt: skip
# Slope and offset to kelvin. Loggers write a bare C or F, which pint reads as coulomb and farad.
_TEMPERATURE_SCALES = {
    **dict.fromkeys(("k", "kelvin"), (1.0, 0.0)),
    **dict.fromkeys(("c", "℃", "celsius"), (1.0, 273.15)),
    **dict.fromkeys(("f", "℉", "fahrenheit"), (5 / 9, 459.67 * 5 / 9)),
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _base(unit: str) -> tuple[float, float, str]:
    """Slope, offset and base units of `unit`. Radians stay, which tells rpm from Hz."""
    spelled = _SPELLINGS.get(unit, unit)
    unknown = ValueError(f"'{unit}' is not a known unit")
    if len(spelled) > 60 or not _UNIT.fullmatch(spelled):
        raise unknown
    spelled = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", re.sub(r"^/", "1/", spelled))
    try:
        parsed = _registry().parse_units(spelled)
        zero, one = (_registry().Quantity(x, parsed).to_base_units() for x in (0.0, 1.0))
    except Exception as error:  # pint's parser raises many kinds
        raise unknown from error
    powers = " ".join(f"{name}^{power:g}" for name, power in sorted(one.unit_items()))
    return float(one.magnitude - zero.magnitude), float(zero.magnitude), powers


def factor(unit: str, target: str) -> float:
    """How many `target` one `unit` is. A frequency counts turns, so 2 Hz is 120 rpm."""
    try:
        return _factor(unit.strip(), target)
    except ValueError:
        if (usual := _IN_ANY_CASE.get(unit.strip().casefold())) is None:
            raise
        return _factor(usual, target)


def _factor(unit: str, target: str) -> float:
    slope, _, powers = _base(unit)
    target_slope, _, target_powers = _base(target)
    per_second, angular = _base("Hz")[2], _base("rad/s")[2]
    if (powers, target_powers) == (per_second, angular):
        slope *= math.tau
    elif (powers, target_powers) == (angular, per_second):
        slope /= math.tau
    elif powers != target_powers:
        raise ValueError(f"'{unit}' is not a unit of the same kind as '{target}'")
    return slope / target_slope


def _hint(target: str) -> str:
    """What engineers write for this kind. The user's number is left out: its unit is unknown."""
    return _HINTS.get(target, target)


def _split(value: object, example: str) -> tuple[float, str]:
    if isinstance(value, str) and re.match(r"\s*[-+]?\d+,\d", value):
        raise ValueError(f"'{value}' has a comma; write a decimal point, and no separators")
    text = str(value).replace("−", "-")
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) < 200 else None
    if match is None:
        raise ValueError(f"{value!r} is not a number with a unit, such as {_hint(example)}")
    if not math.isfinite(number := float(match[1])) or abs(number) > 1e30:
        raise ValueError(f"{value!r} is too large")
    return number, match[2]


def quantity(value: object, target: str) -> float:
    """`value`, a number with its unit, in `target`. A temperature is read as a difference."""
    number, unit = _split(value, target)
    if not unit:
        raise ValueError(
            f"{value!r} has no unit; write it in quotes with one, such as {_hint(target)}"
        )
    return number * factor(unit, target)


def temperature(value: object) -> float:
    """A temperature on any scale, in kelvin."""
    return quantity(value, "degC") + _base(_split(value, "degC")[1])[1]


def temperature_scale(unit: str) -> tuple[float, float]:
    """The slope and the offset that turn a channel's readings in `unit` into kelvin."""
    bare = re.sub(r"deg(rees?)?|[°º˚._\s]", "", unit.casefold())
    if bare not in _TEMPERATURE_SCALES:
        raise ValueError(f"'{unit}' is not a unit of temperature; write degC, degF or K")
    return _TEMPERATURE_SCALES[bare]


def share(value: object) -> float:
    """A probability or share, written 0.07 or 7 %."""
    number, unit = _split(value, "%")
    if unit not in ("", "%", "percent"):
        raise ValueError(f"{value!r} is not a share; write 0.07 or 7%")
    return number / 100 if unit else number
