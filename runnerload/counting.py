"""Rainflow counting of one channel of any record, in the record's own unit."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import fatigue
from runnerload.errors import InputError, at, suggestion
from runnerload.output.files import write_files
from runnerload.output.page import Block, Chapter, Points, html_page
from runnerload.output.plot import Plot
from runnerload.output.table import Column, Table, percent
from runnerload.recordings import Channel, list_channels, read_channels
from runnerload.recordings.options import FileOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLASSES = 10
_RESIDUE_WORDS = {"half": "as half cycles", "repeat": "closed by repeating the record"}


@dataclass(frozen=True)
class Count:
    """The cycles of a channel and their equivalent load, both in `unit`."""

    path: Path
    channel: str
    unit: str | None
    samples: int
    cycles: fatigue.Cycles
    equivalent: fatigue.EquivalentLoad
    warnings: tuple[str, ...]

    @property
    def cycle_count(self) -> float:
        return float(self.cycles.counts.sum())

    @property
    def largest_range(self) -> float:
        return float(self.cycles.ranges.max(initial=0.0))

    def to_json(self) -> dict[str, Any]:
        return {
            "channel": self.channel,
            "unit": self.unit,
            "samples": self.samples,
            "exponent": self.equivalent.exponent,
            "equivalent_cycles": self.equivalent.cycles,
            "residue": self.equivalent.residue,
            "equivalent_amplitude": self.equivalent.amplitude,
            "cycle_count": self.cycle_count,
            "largest_range": self.largest_range,
            "warnings": list(self.warnings),
        }


def count(
    path: str | Path,
    channel: str,
    *,
    exponent: float,
    cycles: float,
    residue: fatigue.Residue = "half",
    options: FileOptions | None = None,
    out: str | Path | None = None,
) -> Count:
    """Count a channel as it is stored, unfiltered. `out` gets cycles.csv and report.html."""
    path = Path(path)
    with at("count"):  # before a long file is read
        fatigue.equivalent_load((), exponent, cycles, residue=residue)
    record = _read(path, channel, options)
    with at(f"{path}: channel '{channel}'"):
        _require_finite(record)
        counted = fatigue.rainflow(record.values, residue=residue)
        equivalent = counted.equivalent_load(exponent, cycles)
    flat = () if counted.counts.size else (f"'{channel}' never changes, so it has no cycles.",)
    warnings = (*record.warnings, *flat)
    result = Count(path, channel, record.unit, len(record.values), counted, equivalent, warnings)
    if out is not None:
        _write(result, Path(out))
    return result


def _read(path: Path, channel: str, options: FileOptions | None) -> Channel:
    found = read_channels(path, [channel], options)
    if channel not in found:
        known = [info.name for info in list_channels(path, options)]
        raise InputError(f"{path}: has no channel '{channel}'. {suggestion(channel, known)}")
    return found[channel]


def _require_finite(record: Channel) -> None:
    if not len(record.values):
        raise ValueError("has no samples")
    bad = np.flatnonzero(~np.isfinite(record.values))
    if bad.size:
        first = int(bad[0])
        when = "" if record.time is None else f", at {record.time[first]:.10g} s"
        what = "NaN or empty" if np.isnan(record.values[first]) else "infinite"
        more = f", and {bad.size - 1} more are not numbers" if bad.size > 1 else ""
        raise ValueError(
            f"sample {first + 1} (index {first}{when}) is {what}{more}. "
            "Mend the record, or cut that part out."
        )


def count_blocks(result: Count) -> list[Block]:
    unit, load = result.unit or "", result.equivalent
    summary = Table(
        f"Rainflow count of {result.channel}",
        [
            Column("Equivalent amplitude", unit, format=".6g"),
            Column("Largest range", unit, format=".6g"),
            Column("Cycles counted", format=".10g"),
            Column("Samples", format=".0f"),
        ],
        [[load.amplitude, result.largest_range, result.cycle_count, result.samples]],
        f"Amplitude is half the range. Exponent {load.exponent:g}, {load.cycles:g} equivalent "
        f"cycles, residue {_RESIDUE_WORDS[load.residue]}.",
    )
    if not result.cycle_count:
        return [summary]
    spectrum = Plot("Load spectrum", lambda figure: _draw_spectrum(figure, result))
    matrix = Plot("Rainflow matrix", lambda figure: _draw_matrix(figure, result))
    return [summary, _classes(result), spectrum, matrix]


def _classes(result: Count) -> Table:
    cycles, unit = result.cycles, result.unit or ""
    relative = cycles.ranges / result.largest_range
    which = np.ceil(relative * _CLASSES).astype(int).clip(1, _CLASSES) - 1
    counts = np.bincount(which, cycles.counts, _CLASSES)
    damage = np.bincount(which, cycles.counts * relative**result.equivalent.exponent, _CLASSES)
    width = result.largest_range / _CLASSES
    return Table(
        "Cycles by range",
        [
            Column("Range above", unit),
            Column("Up to", unit),
            Column("Cycles", format=".10g"),
            percent("Share of damage"),
        ],
        [
            [i * width, (i + 1) * width, counts[i], damage[i] / damage.sum()]
            for i in reversed(np.flatnonzero(counts).tolist())
        ],
        "The classes are for display; every figure comes from the unrounded cycles.",
    )


def _heading(name: str, result: Count) -> str:
    return f"{name} [{result.unit or 'unit of the record'}]"


def _draw_spectrum(figure: "Figure", result: Count) -> None:
    amplitudes, counts = result.cycles.spectrum()
    shown = np.unique(np.geomspace(1, counts.size, 2000).round().astype(int)) - 1
    axes = figure.subplots()
    x, y = counts[shown], amplitudes[shown]
    axes.step([x[0] / 2, *x, x[-1]], [y[0], *y, 0], where="pre")
    axes.set(xscale="log", xlabel="Cycles at or above", ylabel=_heading("Amplitude", result))
    axes.set_ylim(bottom=0)


def _draw_matrix(figure: "Figure", result: Count) -> None:
    from matplotlib.colors import LogNorm

    matrix = result.cycles.matrix()
    axes = figure.subplots()
    norm = LogNorm(0.5, max(matrix.counts.max(), 2.0))
    mesh = axes.pcolormesh(matrix.mean_edges, matrix.amplitude_edges, matrix.counts, norm=norm)
    figure.colorbar(mesh, label="Cycles")
    axes.set(xlabel=_heading("Mean", result), ylabel=_heading("Amplitude", result))


def _write(result: Count, folder: Path) -> None:
    import polars as pl

    unit = f" [{result.unit}]" if result.unit else ""
    cycles = result.cycles
    frame = pl.DataFrame(
        {f"range{unit}": cycles.ranges, f"mean{unit}": cycles.means, "count": cycles.counts}
    )
    warnings = [Points(result.warnings, alert=True)] if result.warnings else []
    chapter = Chapter("Cycles", [*warnings, *count_blocks(result)])
    page = html_page("Rainflow count", result.path.name, [chapter])
    outputs = {folder / "cycles.csv": frame.write_csv(), folder / "report.html": page}
    write_files(outputs, [result.path])
