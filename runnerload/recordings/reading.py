from collections.abc import Iterable
from pathlib import Path
from typing import Any

from runnerload.recordings.channel import Channel, ChannelInfo
from runnerload.recordings.table import DataTable


def read_table(path: str | Path, options: Any = None) -> DataTable:
    import polars as pl

    return DataTable(pl.read_csv(path, infer_schema=False))


def read_channels(
    path: str | Path, names: Iterable[str], options: Any = None
) -> dict[str, Channel]:
    if Path(path).suffix == ".h5":
        import h5py

        with h5py.File(path) as file:
            time = file["time"][:] if "time" in file else None
            return {n: Channel(n, None, file[n][:], time) for n in names if n in file}
    table = read_table(path)
    time = table.numbers("time") if "time" in table.names else None
    units = dict(zip(table.names, table.units, strict=True))
    return {n: Channel(n, units[n], table.numbers(n), time) for n in names if n in units}


def list_channels(path: str | Path, options: Any = None) -> list[ChannelInfo]:
    raise NotImplementedError
