"""A table as a recording: which columns are time, and one pass to read those that are needed."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from runnerload.errors import InputError, suggestion
from runnerload.recordings import read_limits
from runnerload.recordings.cell_grid import Grid, Rows
from runnerload.recordings.channel import Doubles
from runnerload.recordings.data_table import Columns
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.lazy_series import Contents, Loaded, Series
from runnerload.recordings.text.headings import matches, may_be_temperature, seconds_per, time_rank
from runnerload.recordings.time.timestamps import Timestamps, is_date


class TableReader:
    """`lines` are the file's lines that held data, if `keep_lines` asks for them."""

    def __init__(self, grid: Grid, options: FileOptions, keep_lines: bool = False) -> None:
        self._grid, self._options, self._keep_lines = grid, options, keep_lines
        self._columns = columns = Columns(grid)
        self._loaded: dict[int, Loaded] = {}
        self._faults: dict[int, InputError] = {}
        self.lines: list[NDArray[np.int64]] = []
        layout = grid.layout
        self._stamps = [j for j, kind in enumerate(layout.kinds) if kind == "timestamp"]
        self._dates = [j for j in self._stamps if is_date(layout.example[j])]
        self.series = [
            Series((name,), columns.units[j], partial(self._load, j), aliases=columns.aliases[j])
            for j, name in enumerate(columns.names)
        ]
        for j, series in enumerate(self.series):
            unused = layout.kinds[j] == "blank" and not layout.headings[j]
            series.listed = not (unused or layout.kinds[j] == "text" or j in self._dates)
        self._times = self._time_columns()
        # Each channel follows its own time column, or leads it if the table ends with one.
        leads = bool(self._times) and self._times[0] > 0 and self._times[-1] == len(self.series) - 1
        for j, series in enumerate(self.series if self._times else ()):
            before = [t for t in self._times if t <= j] or self._times[:1]
            series.clock = self.series[
                min(t for t in self._times if t >= j) if leads else before[-1]
            ]

    def contents(self) -> Contents:
        return Contents(self.series, self.read)

    def _time_columns(self) -> list[int]:
        if name := self._options.time:
            found = matches(name, [series.spellings for series in self.series])
            if not found:
                raise InputError(f"has no `time` '{name}'. {suggestion(name, self._columns.names)}")
            return found
        ranks = {
            j: time_rank(series.aliases[0], series.unit)
            for j, series in enumerate(self.series)
            if j not in self._stamps and self._grid.layout.example[j]
        }
        named, maybe = ([j for j in ranks if ranks[j] == rank] for rank in (2, 1))
        clocks = [j for j in self._stamps if j not in self._dates]
        by_unit = [0] if 0 in ranks and seconds_per(self.series[0].unit or "") else []
        if self._options.rate or len({self.series[j].aliases[0] for j in maybe}) > 1:
            maybe = [
                j for j in maybe if not may_be_temperature(self.series[j].name, self.series[j].unit)
            ]
        found = named or clocks or maybe or by_unit or self._dates[:1]
        return [j for j in found if j - 1 not in found]

    def _load(self, column: int) -> Loaded:
        if column in self._faults:
            raise self._faults[column]
        return self._loaded[column]

    def read(self, wanted: Sequence[Series]) -> None:
        asked = set(wanted)
        chosen = [j for j, series in enumerate(self.series) if series in asked]
        order = self._options.date_order
        stamps = {j: Timestamps(self.series[j].name, order) for j in chosen if j in self._stamps}
        numbers = {j: np.empty(0) for j in chosen if j not in stamps}
        count, gaps, last_line = 0, dict[int, int](), None
        for rows in self._grid.blocks() if chosen else ():
            end = count + len(rows.lines)
            read_limits.check(8 * end * len(chosen), read_limits.UNPACKED_BYTES, "bytes of samples")
            for j, values in numbers.items():
                values.resize(end, refcheck=False)  # in place: joining pieces would need double
                values[count:] = self._numbers(rows, j)
                if j in self._times and (blank := np.isnan(values[count:])).any():
                    gaps.setdefault(j, int(rows.lines[blank.argmax()]))
            for j, collected in stamps.items():
                self._add_stamps(rows, j, collected)
            if self._keep_lines:
                self.lines.append(rows.lines)
            if len(self.series) == 1:
                self._note_skipped_line(rows.lines, last_line)
            count, last_line = end, int(rows.lines[-1])
        self._loaded = {j: collected.time_base() for j, collected in stamps.items()}
        self._loaded |= {j: _trimmed(numbers[j]) for j in numbers if j in self._times}
        for j in numbers:
            if j not in self._times:
                self._loaded[j] = self._fitted(self.series[j], numbers[j])
            elif np.isnan(_trimmed(numbers[j])).any():
                raise InputError(f"line {gaps[j]}: '{self.series[j].name}' is empty. Fill it in.")

    def _note_skipped_line(self, lines: NDArray[np.int64], before: int | None) -> None:
        """In a lone column, an empty row cannot be told from a missing sample."""
        lines = lines if before is None else np.insert(lines, 0, before)
        if not self.series[0].warnings and (jumps := np.diff(lines) > 1).any():
            self.series[0].warnings = (
                f"line {lines[jumps.argmax()] + 1} holds no number, and is skipped like every "
                "such line. If a sample is missing there, write NaN.",
            )

    def _numbers(self, rows: Rows, column: int) -> Doubles | float:
        try:
            return self._columns.numbers(rows, column)
        except InputError as fault:
            if self._grid.layout.kinds[column] != "blank":
                raise
            # Empty at the top and text further down: remarks, which a listing leaves out.
            self._faults.setdefault(column, fault)
            self.series[column].listed = False
            return np.nan

    def _add_stamps(self, rows: Rows, column: int, stamps: Timestamps) -> None:
        texts = rows.cells.to_series(column).str.strip_chars()
        example = self._grid.layout.example[column]
        if self._dates and column not in self._dates and ":" in example[:4]:
            texts = rows.cells.to_series(self._dates[0]).str.strip_chars() + " " + texts
        if (wrong := stamps.add(texts)) is not None:
            why = "is not a time like those above it. Mend or delete the line."
            raise self._columns.fault(rows, column, wrong, why)

    def _fitted(self, series: Series, values: Doubles) -> Doubles:
        """Blanks at the end are missing samples, unless time ends too or this lists pulse times."""
        filled, length = _trimmed(values), len(values)
        if isinstance(series.clock, Series) and self._times:
            time = self._loaded[self.series.index(series.clock)]
            length = len(time if isinstance(time, np.ndarray) else time.time)
        if len(filled) == length:
            return filled
        # A list has one entry a turn. A column that is mostly filled is a signal that rises.
        if 0 < len(filled) <= length / 2 and (np.diff(filled) > 0).sum() >= 0.9 * (len(filled) - 1):
            series.clock = None
            return filled
        if len(filled) > length:
            raise InputError(
                f"has no time for sample {length + 1} of '{series.name}'. "
                "Fill it in, or delete the sample."
            )
        return values[:length]


def _trimmed(values: Doubles) -> Doubles:
    if not np.isnan(values[-1]):
        return values
    filled = np.flatnonzero(~np.isnan(values))
    return values[: filled[-1] + 1 if len(filled) else 0]
