"""Turns a file's own account of time into seconds."""

import math
import re
from datetime import UTC, datetime

import numpy as np

from runnerload.errors import InputError
from runnerload.recordings.channel import Doubles
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.lazy_series import Loaded, Series, Steps, TimeBase
from runnerload.recordings.text.headings import DAY_COUNTS, seconds_per, unit_in_time_name

DAY = 86400.0
_LABVIEW_TO_POSIX = 2_082_844_800.0  # LabVIEW counts seconds from 1904
_YEAR_1990, _YEAR_2060, _YEAR_2100 = 631_152_000.0, 2_840_140_800.0, 4_102_444_800.0
_RATE_TOLERANCE = 0.01


def from_series(series: Series, loaded: Loaded, options: FileOptions) -> TimeBase:
    """The time base that a time column or dataset gives."""
    if not isinstance(loaded, TimeBase):
        if not (finite := np.isfinite(loaded)).all():
            raise InputError(
                f"'{series.name}' has no time for sample {finite.argmin() + 1}. "
                "Fill it in, or delete the sample."
            )
        unit = series.unit or unit_in_time_name(series.parts[-1])
        loaded = _from_numbers(np.asarray(loaded, np.float64), unit, series.name, options)
    if options.rate and (rate := sample_rate(loaded.time)):
        _check_rate(rate, options.rate)
    return loaded


def from_steps(steps: Steps, length: int, options: FileOptions) -> TimeBase:
    """An even time base. A `rate` that agrees with the step replaces it: steps get rounded."""
    scale = _seconds(steps.unit, "the time step", options) or 1.0
    step, start = steps.step * scale, steps.start * scale
    if not (1e-12 < step < 1e9 and abs(start) < 1e11):
        raise InputError(f"states a time step of {step:g} s from {start:g} s, which cannot be.")
    started, warnings = steps.started, _rounding_warning(step)
    if started is not None:
        start, started = 0.0, started + start
    elif start > _YEAR_1990:
        start, started = 0.0, _posix(start)
    if options.rate:
        _check_rate(1 / step, options.rate)
        step, warnings = 1 / options.rate, ()
    time = np.arange(length, dtype=np.float64)
    time *= step
    time += start
    return TimeBase(time, started, warnings)


def sample_rate(time: Doubles) -> float | None:
    """From the mean step, gaps left out. One step, or the median, is off where time is rounded."""
    steps = np.diff(time)
    if not (steps > 0).any():
        return None
    usual = steps[(steps >= 0) & (steps <= 2.5 * np.quantile(steps[steps > 0], 0.75))]
    rate = len(usual) / float(usual.sum())
    return rate if math.isfinite(rate) else None


def parse_moment(text: str) -> float | None:
    """POSIX seconds of an ISO date and time; one without a zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(text.strip().removesuffix("UTC").strip())
    except ValueError:
        return None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _from_numbers(values: Doubles, unit: str | None, name: str, options: FileOptions) -> TimeBase:
    if not len(values):
        return TimeBase(values)
    if max(values.max(), -values.min()) > 1e20:
        raise InputError(f"'{name}' holds numbers too large to be times.")
    first, origin = float(values[0]), None
    if unit and (match := re.fullmatch(r"(\w+) since (.+)", unit)):
        unit, origin = match[1], parse_moment(match[2])
    scale = _seconds(unit, f"'{name}'", options)
    calendar = options.time_unit
    if scale is None or (scale == DAY and not calendar and origin is None):
        calendar = _calendar(values, in_days=scale == DAY)
    if calendar in DAY_COUNTS:
        return TimeBase((values - first) * DAY, (first - DAY_COUNTS[calendar]) * DAY)
    if scale is None:
        scale = _unstated_scale(values, name)
    if origin is not None:
        return TimeBase((values - first) * scale, origin + first * scale)
    if first * scale > _YEAR_1990:
        return TimeBase((values - first) * scale, _posix(first * scale))
    return TimeBase(values if scale == 1 else values * scale)


def _seconds(unit: str | None, what: str, options: FileOptions) -> float | None:
    """Seconds per unit, by the file and the user, who must agree; None if neither says."""
    own = seconds_per(unit) if unit else None
    if options.time_unit is None:
        if own is None and unit not in (None, "", "-"):
            raise InputError(f"{what} is in '{unit}', which is no unit of time. Give `time_unit`.")
        return own
    given = DAY if options.time_unit in DAY_COUNTS else seconds_per(options.time_unit)
    if own not in (None, given):
        raise InputError(f"{what} is in {unit}, but `time_unit` says {options.time_unit}.")
    return given


def _calendar(values: Doubles, in_days: bool) -> str | None:
    """Excel's or MATLAB's day count: a date of our era, in steps too short to be seconds."""
    rate = sample_rate(values[:1000])
    if not in_days and (rate is None or rate < 0.95 * DAY):
        return None
    fits = (c for c, zero in DAY_COUNTS.items() if 0 < (values[0] - zero) * DAY < _YEAR_2100)
    return next(fits, None)


def _unstated_scale(values: Doubles, name: str) -> float:
    """Seconds, unless the size of the numbers shows a POSIX clock in ms, µs or ns."""
    if (sample_rate(values[:1000]) or 0) > 2e6:
        raise InputError(
            f"'{name}' has no unit, and steps too short for seconds. Give `time_unit`."
        )
    return next((s for s in (1e-3, 1e-6, 1e-9) if _YEAR_1990 < values[0] * s < _YEAR_2060), 1.0)


def _posix(seconds: float) -> float:
    return seconds - _LABVIEW_TO_POSIX if seconds > _YEAR_2060 else seconds


def _check_rate(own: float, given: float) -> None:
    if abs(own / given - 1) > _RATE_TOLERANCE:
        raise InputError(
            f"its own time gives {own:.6g} Hz, but `rate` says {given:.6g} Hz. "
            "Leave `rate` out, or give `time_unit` if the time is not in seconds."
        )


def _rounding_warning(step: float) -> tuple[str, ...]:
    """LabVIEW prints six decimals: 0.000833 s for 1200 Hz loses 24 ms in a minute."""
    micros = step * 1e6
    if abs(micros - round(micros)) > 1e-6 or not 10 <= micros < 1e5 or round(micros) % 10 == 0:
        return ()
    if 1_000_000 % round(micros) == 0:
        return ()
    return (
        f"its time step of {step:g} s ({1 / step:.6g} Hz) looks rounded, which can shift the time "
        f"by {30_000 / micros:.2g} ms a minute. Give the logger's exact `rate`.",
    )
