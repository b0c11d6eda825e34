"""Runs a model at many points, through a caller's `map`, so that no failure stops the rest."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

Model = Callable[[Mapping[str, float]], float]
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Failed:
    """Stands for the exception, which might not survive the way back from another machine."""

    reason: str
    bad_argument: bool = False

    def error(self, place: str) -> Exception:
        return (ValueError if self.bad_argument else RuntimeError)(f"{place}: {self.reason}")


def evaluate(
    model: Model, points: Sequence[Mapping[str, float]], mapper: Mapper
) -> list[float | Failed]:
    """One outcome for each point, in order, from a single call of `mapper`."""
    outcomes = list(mapper(partial(_attempt, model), points))
    if len(outcomes) != len(points):
        raise RuntimeError(f"the mapper gave {len(outcomes)} results for {len(points)} items")
    return outcomes


def _attempt(model: Model, point: Mapping[str, float]) -> float | Failed:
    try:
        result = float(model(point))
    except (ValueError, RuntimeError, ArithmeticError) as error:
        return Failed(str(error) or type(error).__name__, isinstance(error, ValueError))
    return result if math.isfinite(result) else Failed("the result is not a finite number")
