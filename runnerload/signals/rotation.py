"""The shaft's angle and speed at any time, from one pulse a turn."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bearings.arrays import Real
from runnerload.case.model import Case
from runnerload.errors import InputError
from runnerload.signals.findings import at_times
from runnerload.signals.pulses import Pulses, edge_times, number_turns
from runnerload.signals.run_files import RunFiles
from runnerload.signals.series import Span

_MOST_UNSEEN_TURNS = 3.5


class NoPulsesError(InputError):
    """The shaft stood still, or the tachometer saw nothing."""


@dataclass(frozen=True, eq=False)
class Rotation:
    """Turned angle in rad, which only grows; it is a whole number of turns at each pulse.

    Outside `pulsed`, the time from the first pulse to the last, it is an estimate.
    """

    spline: Any
    pulsed: Span

    def turned(self, times: Real) -> Real:
        return np.asarray(self.spline(np.clip(times, self.spline.x[0], self.spline.x[-1])))

    def speed(self, times: Real) -> Real:
        inside = np.clip(times, self.spline.x[0], self.spline.x[-1])
        return np.asarray(np.maximum(self.spline(inside, 1), 0.0))


def read_rotation(case: Case, files: RunFiles, window: Span, span: Span) -> Rotation:
    """The rotation over `span`. Faults of the tachometer are reported inside `window`."""
    assert case.tachometer is not None and case.speed is not None
    name, place = case.tachometer.name, files.place(case.tachometer.name)
    if case.tachometer.pulse_times is None:
        series = files.series(name, window, telemetry=False)
        rising = case.tachometer.edge == "rising"
        times, jitter = (
            edge_times(series, rising, case.tachometer.level, case.speed),
            1 / series.rate,
        )
    else:
        times, jitter = _listed(files, name), 0.0
    if times.size < 4:
        raise NoPulsesError(
            f"{place}: has {times.size} tachometer pulses, and the angle needs four. Check the "
            "sensor, or give tachometer.level."
        )
    pulses = number_turns(times)
    for warning in _faults(pulses, window, jitter):
        files.findings.warn(f"{place}: {warning}.")

    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    knots, angles = pulses.times, math.tau * pulses.turns
    spline, mean = CubicSpline(knots, angles), np.diff(angles) / np.diff(knots)
    # Within these bounds a cubic cannot turn back (Fritsch and Carlson).
    speeds = np.clip(
        spline(knots, 1), 0, 3 * np.minimum(np.r_[mean[0], mean], np.r_[mean, mean[-1]])
    )
    rows = np.column_stack([knots, angles, speeds])
    ends = []
    for side, (row, inner) in enumerate(((rows[0], rows[2]), (rows[-1], rows[-3]))):
        slowing = (inner[2] - row[2]) / abs(inner[0] - row[0])
        ends.append(_coast(row, slowing, 2 * side - 1, window[side], span[side], place, files))
    rows = np.vstack([*ends[0][::-1], rows, *ends[1]])
    return Rotation(CubicHermiteSpline(*rows.T), (float(knots[0]), float(knots[-1])))


def _listed(files: RunFiles, name: str) -> Real:
    times = files.listed_times(name)
    if (np.diff(times) < 0).any():
        where = times[np.argmax(np.diff(times) < 0)]
        raise InputError(f"{files.place(name)}: the pulse times run backward at {where:.3f} s.")
    low, high = files.recorded()
    if (surplus := times[(times < low) | (times > high)]).size:
        files.findings.warn(
            f"{files.place(name)}: tachometer pulse times outside the record were ignored, "
            f"{at_times(surplus.tolist())}."
        )
    return np.unique(times[(times >= low) & (times <= high)])


def _coast(
    pulse: Real, slowing: float, way: int, edge: float, until: float, place: str, files: RunFiles
) -> list[Real]:
    """Knots beyond the outermost `pulse`, forward in time or backward: `way` is 1 or −1.

    The speed goes on changing evenly. If that would have brought another pulse before the
    window's `edge`, a slow shaft has come to rest within the turn; a fast one has lost pulses.
    """
    time, angle, speed = pulse
    to_rest = speed**2 / (2 * slowing) if slowing > 0 else math.inf

    def travel(duration: float) -> float:
        resting = slowing > 0 and duration > speed / slowing
        return float(to_rest if resting else speed * duration - slowing * duration**2 / 2)

    unseen = travel(max(way * (edge - time), 0.0)) / math.tau
    if unseen > 1 and to_rest < _MOST_UNSEEN_TURNS * math.tau:
        slowing, to_rest = speed**2 / (2 * math.tau), math.tau
    elif unseen > 1 + 0.15:
        lack = f"{place}: has no tachometer pulse {'after' if way > 0 else 'before'} {time:.3f} s"
        if unseen > _MOST_UNSEEN_TURNS:
            raise InputError(
                f"{lack}, where the shaft turns at {speed * 60 / math.tau:.0f} rpm. "
                "Choose a window in which there are pulses."
            )
        files.findings.warn(f"{lack}; the missing ones were filled in.")
    duration = way * (until - time)
    if slowing > 0:
        duration = min(duration, speed / slowing)
    if duration <= 1e-9:
        return []
    return [
        np.array(
            [time + way * duration, angle + way * travel(duration), speed - slowing * duration]
        )
    ]


def _faults(pulses: Pulses, window: Span, jitter: float) -> list[str]:
    periods = np.diff(pulses.times) / np.diff(pulses.turns)
    before, this, after = periods[:-2], periods[1:-1], periods[2:]
    off = np.abs(this - np.clip(this, np.minimum(before, after), np.maximum(before, after)))
    odd = off > np.maximum.reduce([0.02 * this, np.abs(after - before) / 2, 0 * this + 3 * jitter])
    kinds = {
        "stray tachometer pulses were ignored {}": pulses.stray,
        "missing or weak tachometer pulses were filled in {}": pulses.missing,
        "the time base and the tachometer pulses disagree: single turns look shorter or longer "
        "than their neighbours {}. A logger that loses time between its blocks does this, and "
        "then puts the files out of step": pulses.times[1:-2][odd].tolist(),
    }
    reach = 2 * float(np.median(periods))
    found = {
        words: [time for time in times if window[0] - reach <= time <= window[1] + reach]
        for words, times in kinds.items()
    }
    return [words.format(at_times(times)) for words, times in found.items() if times]
