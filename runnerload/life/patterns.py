"""A year's cycles under an operating pattern."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

import fatigue
from bearings.arrays import Real
from runnerload.case.model import Case
from runnerload.errors import InputError, suggestion
from runnerload.life.stress import History

LARGE_CYCLES = "start-stop cycle"


@dataclass(frozen=True, eq=False)
class Part:
    """The cycles that one condition adds in a year, and the runs that they were counted on."""

    name: str
    runs: tuple[str, ...]
    cycles: fatigue.Cycles


def pattern_name(case: Case, asked: str | None) -> str:
    """The pattern that was asked for, or else the first."""
    if not case.patterns:
        raise InputError(f"{case.path}: has no [patterns], so a year's cycles are not known.")
    if asked is not None and asked not in case.patterns:
        raise InputError(f"{case.path}: no pattern '{asked}'. {suggestion(asked, case.patterns)}")
    return asked or next(iter(case.patterns))


def joined(cycles: Sequence[fatigue.Cycles]) -> fatigue.Cycles:
    return fatigue.Cycles(
        np.concatenate([part.ranges for part in cycles]),
        np.concatenate([part.means for part in cycles]),
        np.concatenate([part.counts for part in cycles]),
    )


def _times(cycles: fatigue.Cycles, count: float) -> fatigue.Cycles:
    return replace(cycles, counts=cycles.counts * count)


def yearly_parts(case: Case, name: str, histories: Mapping[str, History]) -> list[Part]:
    """Steady runs count by the hour. Of a start or a stop only the closed cycles count alone:
    what it leaves open closes with its partner, once, in the part `LARGE_CYCLES`."""
    pattern, parts = case.patterns[name], []

    def runs_of(condition: str) -> tuple[str, ...]:
        if not (runs := tuple(run for run in histories if case.condition(run) == condition)):
            raise InputError(f"{case.path}: patterns.{name}: '{condition}' has no usable run.")
        return runs

    events: list[dict[str, float]] = [{}, {}]
    for by_run, counts in zip(events, (pattern.starts, pattern.stops), strict=True):
        for condition, count in counts.items():
            runs = runs_of(condition)
            by_run |= dict.fromkeys(runs if count else (), count / len(runs))
            closed = joined([histories[run].closed for run in runs])
            parts.append(Part(condition, runs, _times(closed, count / len(runs))))
    steady = []
    for condition, seconds in pattern.hours.items():
        runs = runs_of(condition)
        recorded = sum(histories[run].duration for run in runs)
        cycles = joined([histories[run].cycles for run in runs])
        parts.append(Part(condition, runs, _times(cycles, seconds / recorded)))
        steady += [histories[run].residue for run in runs if seconds]
    large = [
        _times(_round_trip(up, steady, down), count)
        for up, down, count in _pairs(events[0], events[1], histories)
    ]
    if large:
        parts.append(Part(LARGE_CYCLES, (*events[0], *events[1]), joined(large)))
    return parts


def _pairs(
    starts: dict[str, float], stops: dict[str, float], histories: Mapping[str, History]
) -> Iterator[tuple[Real, Real, float]]:
    """Residues of every start with every stop, in proportion; a surplus closes on itself."""
    most, nothing = max(sum(starts.values()), sum(stops.values())), np.zeros(0)

    def filled(counts: dict[str, float]) -> list[tuple[Real, float]]:
        lacking = most - sum(counts.values())
        residues = [(histories[run].residue, count) for run, count in counts.items()]
        return residues + [(nothing, lacking)] * (lacking > 0)

    for up, ups in filled(starts):
        for down, downs in filled(stops):
            yield up, down, ups * downs / most


def _round_trip(up: Real, steady: list[Real], down: Real) -> fatigue.Cycles:
    """From rest to rest. The steady conditions take part where they reach further than both."""
    own = np.r_[up, down]
    reach = np.concatenate([own, *steady])
    beyond = [x for x in (reach.max(), reach.min()) if not own.min() <= x <= own.max()]
    return fatigue.rainflow(np.r_[up, beyond, down], residue="repeat")
