"""What a recording holds."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from runnerload.output.page import Block
from runnerload.output.table import Column, Table
from runnerload.recordings.channel import ChannelInfo
from runnerload.recordings.options import FileOptions
from runnerload.recordings.reading import survey


@dataclass(frozen=True)
class Inspection:
    """The channels of one file, with values in their own units."""

    path: Path
    channels: tuple[ChannelInfo, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "file": str(self.path),
            "channels": [asdict(channel) for channel in self.channels],
            "warnings": list(self.warnings),
        }


def inspect(path: str | Path, options: FileOptions | None = None) -> Inspection:
    """List a recording's channels, with the unit, length, rate and end values of each."""
    return Inspection(Path(path), *survey(path, options))


def inspection_blocks(result: Inspection) -> list[Block]:
    columns = [
        Column("Channel"),
        Column("Unit"),
        Column("Samples", format=".0f"),
        Column("Rate", "Hz", format=".6g"),
        Column("First", format=".6g"),
        Column("Last", format=".6g"),
    ]
    rows = [(c.name, c.unit, c.length, c.rate_hz, c.first, c.last) for c in result.channels]
    untimed = all(channel.rate_hz is None for channel in result.channels)
    note = "No time was found. Name its column with --time, or give --rate." if untimed else ""
    return [Table(result.path.name, columns, rows, note)]
