"""National Instruments' TDMS files."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from numpy.typing import NDArray

from runnerload.errors import InputError
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.formats.array_tree import NO_SIGNAL, Array, Tree
from runnerload.recordings.lazy_series import Contents

_SCALES = {"Linear", "Polynomial", "Table", "Strain", "RTD", "Thermistor", "Thermocouple", "Add",
           "Subtract", "AdvancedAPI"}  # fmt: skip
_MAX_SCALES = 16
_reading = ContextVar("reading", default=False)


def _raise_complaint(record: logging.LogRecord) -> bool:
    """npTDMS only logs that a file is damaged, and goes on with what it can find."""
    if _reading.get() and record.levelno >= logging.WARNING:
        raise ValueError(record.getMessage().split(", will")[0].split(". Will")[0])
    return True


for _module in ("reader", "tdms_segment", "base_segment", "scaling"):
    logging.getLogger(f"nptdms.{_module}").addFilter(_raise_complaint)
# A name in a Windows code page is read with a replacement character, which is no fault.
logging.getLogger("nptdms.types").addFilter(lambda record: not _reading.get())


@contextmanager
def open_tdms(path: Path, options: FileOptions) -> Iterator[Contents]:
    token = _reading.set(True)
    try:
        # Given a stream, npTDMS does not trust an index file that may be out of date.
        with path.open("rb") as stream, TdmsFile.open(stream) as file:
            yield _tree(file).contents(options)
    finally:
        _reading.reset(token)


def _tree(file: TdmsFile) -> Tree:
    tree = Tree()
    tree.facts[()] = dict(file.properties)
    for group in file.groups():
        tree.facts[(group.name,)] = dict(group.properties)
        for channel in group.channels():
            parts = (group.name, channel.name)
            tree.visit(parts)
            stored = channel.data_type.__name__ if len(channel) else ""
            if stored in ("", "String") or stored.startswith("Complex"):
                tree.refuse(parts, NO_SIGNAL)
            else:
                levels = (channel.properties, group.properties, file.properties)
                load = partial(_scaled, channel, "/".join(parts), levels)
                tree.arrays.append(Array(parts, (len(channel),), load, channel.properties))
    return tree


def _scaled(channel: Any, name: str, levels: tuple[Mapping[str, Any], ...]) -> NDArray[Any]:
    for properties in levels:
        if properties.get("NI_Scaling_Status") == "scaled":
            continue
        if fault := _scale_fault(properties):
            raise InputError(f"'{name}' {fault}. Export it with its scales applied.")
        if any(key.startswith("NI_Scale[") for key in properties):
            break
    return np.asarray(channel[:])


def _scale_fault(properties: Mapping[str, Any]) -> str | None:
    """npTDMS gives raw values for an unknown scale, and drops a scale that no other names."""
    kinds = {
        int(match[1]): kind
        for key, kind in properties.items()
        if (match := re.fullmatch(r"NI_Scale\[(\d+)\]_Scale_Type", key))
    }
    count = int(properties.get("NI_Number_Of_Scales", max(kinds, default=-1) + 1))
    if count > _MAX_SCALES:
        return f"states {count} scales"
    for index, kind in kinds.items():
        if index >= count:
            continue
        if kind not in _SCALES:
            return f"has a scale of the unknown type '{kind}'"
        prefix = f"NI_Scale[{index}]_"
        linked = any(key.startswith(prefix) and key.endswith("Input_Source") for key in properties)
        if index - 1 in kinds and not linked:
            return f"has several scales, and scale {index} does not say which one it follows"
    return None
