"""Dates and times of day, in the usual spellings."""

import re
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from runnerload.errors import InputError
from runnerload.recordings.channel import Doubles
from runnerload.recordings.lazy_series import TimeBase
from runnerload.recordings.time.file_clock import DAY

_MONTHS = ("jan", "feb", "mar|mär", "apr", "ma[yij]", "jun", "jul", "aug", "sep", "o[ck]t", "nov",
           "de[czs]")  # fmt: skip
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})"
    rf"|[0-9]{{1,2}}\.?[- ]{_MONTH}[- ](?:[0-9]{{4}}|[0-9]{{2}})|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}}"
)
_CLOCK = (
    r"(?P<hour>[0-9]{1,3}):(?P<minute>[0-9]{1,2})(?::(?P<second>[0-9]{1,2}))?"
    r"(?:[.,](?P<fraction>[0-9]+)|:(?P<millis>[0-9]{3}))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<zone_hour>[-+][0-9]{2}):?(?P<zone_minute>[0-9]{2})?)?"
)
_STAMP = rf"(?i)^(?P<date>{_DATE})?(?:(?:^(?:0 days )?|,? +|[T_]){_CLOCK})?$"
_COMPACT = r"^([0-9]{4})([0-9]{2})([0-9]{2})[T_]([0-9]{2}):?([0-9]{2}):?([0-9]{2})"
_EITHER = re.compile(f"{_STAMP}|{_COMPACT}")
_EPOCH = date(1970, 1, 1)


def is_timestamp(cell: str) -> bool:
    return bool(cell and _EITHER.match(cell))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell, re.I))


class Timestamps:
    """Collects a column block by block: which of day and month comes first shows only in all."""

    def __init__(self, name: str, date_order: str | None) -> None:
        self._name, self._order = name, date_order
        self._dates: dict[str, int] = {}
        self._codes: list[NDArray[np.int32]] = []
        self._seconds: list[Doubles] = []
        self._period = DAY
        self._twelve_hours = False

    def add(self, cells: pl.Series) -> int | None:
        """Take in more cells. Returns the first row that is neither blank nor a timestamp."""
        cells = cells.fill_null("").str.strip_chars().str.replace(_COMPACT, "$1-$2-$3 $4:$5:$6")
        parts = cells.str.extract_groups(_STAMP).struct.unnest()
        seconds, valid = self._time_of_day(parts)
        dates = parts["date"].fill_null("")
        blank = (cells == "").to_numpy()
        for text in dates.filter(cells != "").unique(maintain_order=True):
            self._dates.setdefault(text, len(self._dates))
        # Either every cell has a date, or none has.
        dated = (dates != "").to_numpy()
        valid &= (
            dated
            if next(iter(self._dates), "")
            else ~dated & parts["hour"].is_not_null().to_numpy()
        )
        codes = dates.replace_strict({"": 0} | self._dates, return_dtype=pl.Int32)
        self._codes.append(codes.to_numpy())
        self._seconds.append(np.where(blank, np.nan, seconds))
        return None if (valid | blank).all() else int((valid | blank).argmin())

    def _time_of_day(self, parts: pl.DataFrame) -> tuple[Doubles, NDArray[np.bool_]]:
        def number(text: pl.Series) -> Doubles:
            return np.asarray(text.cast(pl.Float64).fill_null(0).to_numpy(), np.float64)

        hour, minute, second = (number(parts[name]) for name in ("hour", "minute", "second"))
        fraction = number("0." + parts["fraction"]) + number(parts["millis"]) / 1000
        valid = (minute < 60) & (second <= 60)
        # 12:34.5 is minutes and seconds, which is how Excel saves a time with a fraction.
        short = (parts["second"].is_null() & parts["fraction"].is_not_null()).to_numpy()
        if short.any():
            self._period = 3600.0
        if (half := parts["half"].str.to_lowercase().fill_null("").to_numpy()).any():
            self._twelve_hours = True
            hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
        zone_hour = number(parts["zone_hour"])
        zone = 3600 * zone_hour + np.copysign(60 * number(parts["zone_minute"]), zone_hour)
        whole = np.where(short, 60 * hour + minute, 3600 * hour + 60 * minute + second)
        return whole + fraction - zone, valid

    def time_base(self) -> TimeBase:
        seconds = np.concatenate(self._seconds)
        known = np.flatnonzero(np.isfinite(seconds))
        if not len(known) or known[-1] >= len(known):
            row = np.isfinite(seconds).argmin() + 1
            raise InputError(f"'{self._name}' has no time for sample {row}. Fill it in.")
        seconds = seconds[: len(known)]
        if "" in self._dates:
            return _without_dates(seconds, self._period)
        return self._with_dates(seconds, np.concatenate(self._codes)[: len(known)])

    def _with_dates(self, seconds: Doubles, codes: NDArray[np.int32]) -> TimeBase:
        orders = ["mdy", "dmy"] if self._twelve_hours else ["dmy", "mdy"]
        readings: dict[float, TimeBase] = {}
        for order in [self._order] if self._order else orders:
            days = np.array([_day(text, order) for text in self._dates])
            if np.isfinite(days).all():
                time = (days - days[0])[codes] * DAY + (seconds - seconds[0])
                readings.setdefault(days.sum(), TimeBase(time, days[0] * DAY + seconds[0]))
        found = list(readings.values())
        if not found:
            order = self._order or "dmy"
            wrong = next(text for text in self._dates if np.isnan(_day(text, order)))
            raise InputError(f"'{self._name}' holds '{wrong}', which is no date in order {order}.")
        if len(found) == 1:
            return found[0]
        doubt = f"'{next(iter(self._dates))}' in '{self._name}' may have the day or the month first"
        mend = "Give `date_order` as dmy or mdy."
        if len(self._dates) == 1:  # the time between samples is the same either way
            warning = f"{doubt}; it is read as {orders[0]}. {mend}"
            return TimeBase(found[0].time, found[0].started, (warning,))
        unbroken = [base for base in found if np.abs(np.diff(base.time)).max() < 3600]
        if len(unbroken) != 1:
            raise InputError(f"{doubt}. {mend}")
        return unbroken[0]


def from_texts(name: str, texts: list[str], date_order: str | None) -> TimeBase:
    stamps = Timestamps(name, date_order)
    if (wrong := stamps.add(pl.Series(texts))) is not None:
        raise InputError(f"sample {wrong + 1} of '{name}' is '{texts[wrong][:60]}', and no time.")
    return stamps.time_base()


def _without_dates(seconds: Doubles, period: float) -> TimeBase:
    """A clock that passes midnight goes on. One that starts at 0 hours is a stopwatch."""
    seconds[1:] += period * np.cumsum(np.diff(seconds) < -0.9 * period)
    if 0 <= seconds[0] < 3600:
        return TimeBase(seconds)
    return TimeBase(seconds - seconds[0], float(seconds[0]))


def _day(text: str, order: str) -> float:
    """Days since 1970, or NaN if there is no such date."""
    fields = re.findall("[0-9]+", text)
    named = [i for i, name in enumerate(_MONTHS, 1) if re.search(name, text, re.I)]
    if named:
        day, month, year = int(fields[0]), named[0], int(fields[1])
    elif len(fields) != 3:
        return np.nan
    elif len(fields[0]) == 4:
        year, month, day = map(int, fields)
    elif order == "dmy" or "." in text:
        day, month, year = map(int, fields)
    else:
        month, day, year = map(int, fields)
    year += 2000 if year < 100 else 0
    try:
        return (date(year, month, day) - _EPOCH).days if 1899 <= year < 2200 else np.nan
    except ValueError:
        return np.nan
