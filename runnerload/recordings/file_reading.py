"""Channels and tables from a file of any format."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from runnerload.errors import InputError
from runnerload.recordings import read_limits
from runnerload.recordings.channel import Channel, ChannelInfo, Floats
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.formats.format_detection import open_grid, open_recording
from runnerload.recordings.lazy_series import Contents, Series, Steps, TimeBase
from runnerload.recordings.text.headings import match_one
from runnerload.recordings.time import file_clock

if TYPE_CHECKING:
    from runnerload.recordings.data_table import DataTable


def read_channels(
    path: str | Path, names: Iterable[str], options: FileOptions | None = None
) -> dict[str, Channel]:
    """The channels that `names` mean, by those names. A name that the file lacks is left out."""
    options = options or FileOptions()
    with open_recording(Path(path), options) as contents:
        spellings = [series.spellings for series in contents.series]
        found = {name: match_one(name, spellings) for name in names}
        wanted = {name: contents.series[i] for name, i in found.items() if i is not None}
        size = 8 * sum(series.length for series in wanted.values())
        read_limits.check(size, read_limits.UNPACKED_BYTES, "bytes of samples")
        loader = _Loader(contents, list(wanted.values()), options)
        return {name: loader.channel(series, path) for name, series in wanted.items()}


def list_channels(path: str | Path, options: FileOptions | None = None) -> tuple[ChannelInfo, ...]:
    """Every numeric channel of the file, its time included."""
    return survey(path, options)[0]


def survey(
    path: str | Path, options: FileOptions | None = None
) -> tuple[tuple[ChannelInfo, ...], tuple[str, ...]]:
    """The channels, and warnings about the file."""
    options = options or FileOptions()
    with open_recording(Path(path), options) as contents:
        listed = [series for series in contents.series if series.listed]
        if not listed:
            raise InputError(" ".join(["holds no channels of numbers.", *contents.warnings[:3]]))
        loader = _Loader(contents, listed, options)
        infos = tuple(loader.info(series) for series in listed if series.listed)
        own = (warning for series in listed for warning in series.warnings)
        warnings = dict.fromkeys([*contents.warnings, *own, *loader.warnings])
        return infos, tuple(f"{path}: {warning}" for warning in warnings)


def read_table(path: str | Path, options: FileOptions | None = None) -> "DataTable":
    """A table in text or xlsx, of any kind of cells."""
    from runnerload.recordings.data_table import DataTable

    with open_grid(Path(path), options or FileOptions()) as grid:
        return DataTable(Path(path), grid)


class _Loader:
    """Loads series with their time bases, each of which is made once."""

    def __init__(self, contents: Contents, wanted: Sequence[Series], options: FileOptions) -> None:
        self._options = options
        self._bases: dict[Series | tuple[Steps, int], TimeBase] = {}
        self._rates: dict[TimeBase, float | None] = {}
        contents.prepare([*wanted, *(s.clock for s in wanted if isinstance(s.clock, Series))])

    @property
    def warnings(self) -> list[str]:
        return [warning for base in self._bases.values() for warning in base.warnings]

    def channel(self, series: Series, path: str | Path) -> Channel:
        values = _load(series, self._options)
        if isinstance(values, TimeBase):
            raise InputError(
                f"'{series.name}' holds dates or times of day, where numbers are needed."
            )
        base = self._time_base(series, len(values))
        time, started, said = (base.time, base.started, base.warnings) if base else (None, None, ())
        warnings = tuple(f"{path}: {warning}" for warning in (*series.warnings, *said))
        return Channel(series.name, series.unit, values, time, started, warnings)

    def info(self, series: Series) -> ChannelInfo:
        values = _load(series, self._options)
        length = len(values.time if isinstance(values, TimeBase) else values)
        base = self._time_base(series, length)
        if base is not None and base not in self._rates:
            self._rates[base] = file_clock.sample_rate(base.time)
        first, last = (_shown(values, i) if length else None for i in (0, -1))
        rate = self._rates[base] if base else None
        return ChannelInfo(series.name, series.unit, length, rate, first, last)

    def _time_base(self, series: Series, length: int) -> TimeBase | None:
        rate = self._options.rate
        source = series.clock or (Steps(1 / rate) if rate else None)
        if source is None:
            return None
        key = source if isinstance(source, Series) else (source, length)
        if key not in self._bases:
            self._bases[key] = (
                file_clock.from_series(source, _load(source, self._options), self._options)
                if isinstance(source, Series)
                else file_clock.from_steps(source, length, self._options)
            )
        return self._bases[key] if len(self._bases[key].time) == length else None


def _load(series: Series, options: FileOptions) -> Floats | TimeBase:
    values = series.load()
    if isinstance(values, TimeBase):
        return values
    if values.dtype.kind == "O":
        from runnerload.recordings.time.timestamps import from_texts

        return from_texts(series.name, values.tolist(), options.date_order)
    if values.dtype.kind == "M":
        if np.isnat(values).any():
            raise InputError(f"'{series.name}' lacks the time of some samples.")
        second = np.timedelta64(1, "s")
        started = float((values[0] - np.datetime64(0, "s")) / second)
        # LabVIEW counts a relative time from 1904.
        return TimeBase((values - values[0]) / second, started if started > 0 else None)
    single = values.dtype.kind == "f" and values.dtype.itemsize <= 4
    with np.errstate(all="ignore"):
        return np.asarray(values, np.float32 if single else np.float64)


def _shown(values: Floats | TimeBase, index: int) -> float | str | None:
    if not isinstance(values, TimeBase):
        return float(values[index]) if math.isfinite(values[index]) else None
    if values.started is None:
        return float(values.time[index])
    moment = datetime(1970, 1, 1) + timedelta(seconds=values.started)
    moment += timedelta(seconds=float(values.time[index]))
    return (moment.time() if 0 <= values.started < file_clock.DAY else moment).isoformat()
