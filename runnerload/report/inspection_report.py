"""The channels of a recording, as a table."""

from runnerload.recordings.file_inspection import Inspection
from runnerload.report.means.page import Block
from runnerload.report.means.table import Column, Table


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
