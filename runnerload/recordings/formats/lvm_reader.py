"""LabVIEW measurement files: a text table under a header that gives its units and time base."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from runnerload.errors import InputError
from runnerload.recordings import read_limits
from runnerload.recordings.cell_grid import Grid
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.formats.delimited_reader import Body
from runnerload.recordings.formats.table_series import TableReader
from runnerload.recordings.lazy_series import Contents, Series, Steps, TimeBase
from runnerload.recordings.text.header_rows import Layout
from runnerload.recordings.text.number_cells import Kind
from runnerload.recordings.text.text_dialect import Dialect
from runnerload.recordings.text.text_encoding import text_blocks
from runnerload.recordings.time import file_clock


@dataclass(frozen=True)
class _Segment:
    """A header, by its keys, and the line of the column names that ends it."""

    fields: dict[str, list[str]]
    line: int

    def text(self, key: str, column: int) -> str:
        row = self.fields.get(key, [])
        return row[column] if column < len(row) else ""

    def steps(self, column: int) -> Steps:
        try:
            step, start = (self.text(k, column).replace(",", ".") for k in ("Delta_X", "X0"))
            return Steps(float(step), float(start or 0))
        except ValueError as error:
            raise InputError(f"the header above line {self.line} lacks Delta_X or X0.") from error

    def moment(self, column: int) -> float:
        date, time = self.text("Date", column).replace("/", "-"), self.text("Time", column)
        return file_clock.parse_moment(f"{date} {time}") or 0.0


def is_lvm(top: Sequence[str]) -> bool:
    return bool(top) and top[0].startswith("LabVIEW Measurement")


def lvm_grid(path: Path, top: Sequence[str], options: FileOptions) -> tuple[Grid, list[_Segment]]:
    dialect = Dialect("," if top[0].startswith("LabVIEW Measurement,") else "\t")
    segments, skipped = _segments(path, dialect, options)
    first = segments[0]
    names = first.fields["X_Value"]
    read_limits.check(len(names), read_limits.CHANNELS, "columns")
    for segment in segments:
        if any(segment.fields.get(k) != first.fields.get(k) for k in ("X_Value", "Y_Unit_Label")):
            raise InputError(f"line {segment.line}: the channels change. Split the file there.")
    header = {row[0]: row[1] for row in map(dialect.split, top[: first.line]) if len(row) > 1}
    timed = header.get("X_Columns") != "No"
    kinds: list[Kind] = [
        "number" if name not in ("", "Comment") and (j or timed) else "text"
        for j, name in enumerate(names)
    ]
    units = [
        "s" if name == "X_Value" else first.text("Y_Unit_Label", j) or None
        for j, name in enumerate(names)
    ]
    example = tuple("0" if kind == "number" else "" for kind in kinds)
    layout = Layout(first.line, tuple(names), tuple(units), tuple(kinds), example)
    # LabVIEW writes no thousands separators, and states its mark only since version 2.
    mark = "," if any("," in cell for cell in first.fields.get("Delta_X", [])) else "."
    decimal = options.decimal or header.get("Decimal_Separator", mark)
    if decimal not in (".", ","):
        raise InputError(f"states the decimal mark '{decimal}'. Give `decimal`.")
    blocks = lambda: Body(dialect, layout, top, skipped).blocks(path, options)  # noqa: E731
    return Grid(layout, blocks, decimal), segments


def lvm_contents(path: Path, top: Sequence[str], options: FileOptions) -> Contents:
    grid, segments = lvm_grid(path, top, options)
    reader = TableReader(grid, options, keep_lines=True)
    if grid.layout.kinds[0] == "number" or options.time:
        return reader.contents()
    clocks: dict[tuple[tuple[Steps, float], ...], Series] = {}
    for j, series in enumerate(reader.series):
        series.clock = None
        if series.listed and segments[0].text("Delta_X", j):
            stated = tuple((segment.steps(j), segment.moment(j)) for segment in segments)
            load = partial(_segment_times, reader, segments, stated, options)
            series.clock = clocks.setdefault(stated, Series(("X_Value",), "s", load))
    return reader.contents()


def _segments(
    path: Path, dialect: Dialect, options: FileOptions
) -> tuple[list[_Segment], set[int]]:
    """Every segment's header, and the lines that the headers take."""
    segments: list[_Segment] = []
    skipped: set[int] = set()
    fields: dict[str, list[str]] | None = None
    line = 0
    for text in text_blocks(path, options.encoding):
        line, position = line + 1, 0
        for match in re.finditer(r"(?m)^[A-Za-z*].*", text):
            line += text.count("\n", position, match.start())
            position = match.start()
            row = dialect.split(match[0])
            if row[0] == "Channels":
                fields = {}
            if fields is not None:
                fields[row[0]] = row
                skipped.add(line)
                if row[0] == "X_Value":
                    segments.append(_Segment(fields, line))
                    fields = None
        line += text.count("\n", position) - 1
    if not segments:
        raise InputError("is a LabVIEW file whose header is cut short or lacks the X_Value line.")
    return segments, skipped


def _segment_times(
    reader: TableReader,
    segments: Sequence[_Segment],
    stated: Sequence[tuple[Steps, float]],
    options: FileOptions,
) -> TimeBase:
    """Each segment starts at its X0, or where X0 stays the same, at its time of day."""
    lines = np.concatenate(reader.lines)
    edges = [*np.searchsorted(lines, [segment.line for segment in segments]), len(lines)]
    by_moment = len({steps.start for steps, _ in stated}) == 1
    pieces = []
    for (steps, moment), length in zip(stated, np.diff(edges), strict=True):
        start = steps.start + (moment - stated[0][1] if by_moment else 0.0)
        pieces.append(file_clock.from_steps(replace(steps, start=start), int(length), options))
    started = pieces[0].started
    times = [piece.time + ((piece.started or 0) - (started or 0)) for piece in pieces]
    return TimeBase(np.concatenate(times), started, pieces[0].warnings)
