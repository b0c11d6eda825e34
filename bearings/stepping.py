"""What the compiled loops share: how they are compiled, and how they take a rate.

Rates are third-order backward differences, which stay stable however stiff the film is.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

NOW, BACK_1, BACK_2, BACK_3 = 11 / 6, -3.0, 1.5, -1 / 3
# A bearing's constants. LENGTH and FORCE are the units of its table.
CLEARANCE, STIFFNESS, SPRING, LENGTH, FORCE, CONSTANTS = range(6)
# A bearing at the present sample: force, tangent stiffness, and a tabulated film's impulse.
FX, FY, KXX, KXY, KYY, PX, PY, PRESENT = range(8)

_FAST = {"contract", "arcp", "reassoc", "nsz"}  # not "nnan": a NaN must fail to converge


def compiled(function: F) -> F:
    """Without reference counts, which would take most of the time: the loops allocate nothing."""
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": _FAST, "_nrt": False}
    return cast(F, njit(function, cache=True, nogil=True, forceinline=True, **options))
