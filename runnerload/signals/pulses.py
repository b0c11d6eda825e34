"""Finds the tachometer's pulses, and numbers the turns through stray and missing ones."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from bearings.arrays import Real
from runnerload.signals.series import Series

_TOLERANCE = 0.15  # of a turn, around where the next pulse is due
_MOST_MISSING = 12  # in a row


@dataclass(frozen=True, eq=False)
class Pulses:
    """The pulses that count, each with the number of its turn; and the times of the faults."""

    times: Real
    turns: Real
    stray: list[float]
    missing: list[float]


def edge_times(series: Series, rising: bool, level: float | None, speed: float) -> Real:
    """When the signal crosses `level`; left out, halfway between its two states.

    After a crossing it must come well back before the next one counts.
    """
    values = series.values if rising else -series.values
    noise = float(np.median(np.abs(np.diff(values[:200_000]))))
    turns = (series.end - series.start) * speed / (2 * np.pi)
    # The extremes are taken some samples in, so that spikes do not set the level.
    for inward in (max(2, int(turns / 8)), 1):
        inward = min(inward, values.size // 2 - 1)
        low, high = np.partition(values, [inward, values.size - 1 - inward])[[inward, -1 - inward]]
        if high - low > 15 * noise:
            break
    else:
        if level is None:
            return np.zeros(0)
    middle = (low + high) / 2 if level is None else level if rising else -level
    above, below = values >= middle, values < middle - 0.4 * max(middle - low, 0)
    crossings = np.flatnonzero(above[1:] & ~above[:-1])
    returns = np.searchsorted(np.flatnonzero(below[1:] & ~below[:-1]), crossings) + int(below[0])
    i = crossings[np.diff(returns, prepend=0) > 0]
    before, after = values[i].astype(float), values[i + 1].astype(float)
    return np.asarray(series.start + (i + (middle - before) / (after - before)) / series.rate)


def number_turns(times: Real) -> Pulses:
    """Follows the rotation both ways from its steadiest stretch. `times` must rise."""
    if times.size < 5:
        return Pulses(times, np.arange(times.size, dtype=float), [], [])
    periods = np.lib.stride_tricks.sliding_window_view(np.diff(times), 3)
    uneven = np.ptp(periods, axis=1) / periods.mean(axis=1)
    # Chatter is steady too, but fills little of the time.
    by_length = np.sort(np.diff(times))
    lengths = np.minimum(by_length, by_length[int(0.9 * (by_length.size - 1))])
    usual = by_length[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)]
    seed = int(np.argmin(uneven + 0.1 * np.abs(np.log(periods.mean(axis=1) / usual))))
    later, later_turns = _follow(times[seed:].tolist())
    earlier, earlier_turns = _follow((-times[seed + 3 :: -1]).tolist())
    kept = np.r_[-np.array(earlier[:3:-1]), later]
    turns = np.r_[3 - np.array(earlier_turns[:3:-1]), later_turns].astype(float)
    absent = np.setdiff1d(np.arange(turns[0], turns[-1]), turns)
    stray, missing = np.setdiff1d(times, kept), np.interp(absent, turns, kept)
    return Pulses(kept, turns - turns[0], stray.tolist(), missing.tolist())


def _follow(times: list[float]) -> tuple[list[float], list[int]]:
    """Takes the first four pulses as good, and picks the good ones among the rest."""
    kept, turns = times[:4], [0, 1, 2, 3]
    periods = [times[1] - times[0]] * 2 + [times[2] - times[1], times[3] - times[2]]
    i = 4
    while i < len(times):
        found = _next_pulse(times, i, kept[-1], periods[-4:])
        if found is None:
            break
        i, passed = found
        periods.append((times[i] - kept[-1]) / passed)
        kept.append(times[i])
        turns.append(turns[-1] + passed)
        i += 1
    return kept, turns


def _next_pulse(
    times: list[float], first: int, last: float, periods: list[float]
) -> tuple[int, int] | None:
    """The index of the next good pulse, and how many turns after `last` it comes."""
    ratios = [periods[i + 1] / periods[i] for i in range(3)]
    growth = median(ratios)
    # Near standstill no period foretells the next, and a long one is not a missing pulse.
    erratic = not 0.6 < min(ratios) <= max(ratios) < 1.7
    slow = erratic or abs(growth - 1) > 0.12 or not 0.7 < ratios[-1] < 1.3
    period, due = periods[-1], last
    for passed in range(1, 1 if erratic else 2 if slow else _MOST_MISSING + 2):
        period *= growth if passed == 1 or abs(growth - 1) > 0.02 else 1.0
        due += period
        i = _nearest(times, first, due)
        if abs(times[i] - due) > (_TOLERANCE + abs(growth - 1)) * min(period, periods[-1]):
            continue
        if passed == 1 or i == len(times) - 1:
            return i, passed
        # A skip must be borne out by the pulse after it, or after one more that is missing.
        for ahead in (times[i] + period * growth, times[i] + 2 * period * growth):
            if abs(times[_nearest(times, i + 1, ahead)] - ahead) < _TOLERANCE * period:
                return i, passed
    soonest = last + (0.6 * min(periods[1:]) if slow else 0.75 * periods[-1])
    return next(((i, 1) for i in range(first, len(times)) if times[i] > soonest), None)


def _nearest(times: list[float], first: int, due: float) -> int:
    i = first
    while i + 1 < len(times) and abs(times[i + 1] - due) < abs(times[i] - due):
        i += 1
    return i
