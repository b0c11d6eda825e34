"""Viscosity of a mineral oil against temperature."""

import math

_CENTISTOKE = 1e-6
_AT_40, _AT_100 = 313.15, 373.15


def oil_viscosity(
    temperature: float, *, viscosity_40: float, viscosity_100: float, density: float
) -> float:
    """Dynamic viscosity in Pa s at `temperature` in K, from the data sheet's values in m²/s.

    ASTM D341: log log(ν/cSt + 0.7) is linear in log T. Valid above 2 cSt and for a liquid oil;
    the density is taken as constant.
    """
    if not viscosity_40 >= viscosity_100 >= 2 * _CENTISTOKE:
        raise ValueError(
            "the viscosity at 100 °C must be at least 2 cSt, and not above that at 40 °C"
        )
    if not 243.15 <= temperature <= 473.15:
        raise ValueError(f"the oil is at {temperature - 273.15:.0f} °C, outside -30 to 200 °C")
    cold, hot = (math.log(math.log(v / _CENTISTOKE + 0.7)) for v in (viscosity_40, viscosity_100))
    along = math.log(temperature / _AT_40) / math.log(_AT_100 / _AT_40)
    return (math.exp(math.exp(cold + along * (hot - cold))) - 0.7) * _CENTISTOKE * density
