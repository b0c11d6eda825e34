"""Tells a file's format by its contents, and words whatever goes wrong in reading it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from runnerload.errors import InputError, at
from runnerload.recordings import read_limits
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.lazy_series import Contents

if TYPE_CHECKING:
    from runnerload.recordings.cell_grid import Grid

_HDF5 = b"\x89HDF\r\n\x1a\n"
_BINARY_SUFFIXES = {".h5": "HDF5", ".hdf5": "HDF5", ".mat": "MATLAB (v5 or later)",
                    ".tdms": "TDMS", ".xlsx": "xlsx", ".uff": "UFF", ".unv": "UFF"}  # fmt: skip
_TEXT_OPTIONS = {"time", "date_order", "decimal"}
_TREE_OPTIONS = {"time", "date_order", "group"}
_OPTIONS = {
    "text": {*_TEXT_OPTIONS, "encoding"},
    "xlsx": {*_TEXT_OPTIONS, "sheet"},
    "UFF": set(),
}


@contextmanager
def open_recording(path: Path, options: FileOptions) -> Iterator[Contents]:
    with _opened(path, options) as kind:
        if kind in ("HDF5", "MATLAB v7.3"):
            from runnerload.recordings.formats.hdf5_reader import open_hdf5

            with open_hdf5(path, options, matlab=kind != "HDF5") as contents:
                yield contents
        elif kind == "TDMS":
            from runnerload.recordings.formats.tdms_reader import open_tdms

            with open_tdms(path, options) as contents:
                yield contents
        elif kind == "MATLAB":
            from runnerload.recordings.formats.matlab_reader import matlab_contents

            yield matlab_contents(path, options)
        elif kind == "UFF":
            from runnerload.recordings.formats.uff_reader import uff_contents

            yield uff_contents(path)
        else:
            yield _table_contents(path, kind, options)


@contextmanager
def open_grid(path: Path, options: FileOptions) -> Iterator["Grid"]:
    from runnerload.recordings.formats import delimited_reader, lvm_reader

    with _opened(path, options) as kind:
        if kind == "xlsx":
            from runnerload.recordings.formats.xlsx_reader import workbook_grid

            yield workbook_grid(path, options)
        elif kind != "text":
            raise InputError(f"is a {kind} file, but a table in text or xlsx is needed.")
        elif lvm_reader.is_lvm(top := delimited_reader.top_lines(path, options.encoding)):
            yield lvm_reader.lvm_grid(path, top, options)[0]
        else:
            yield delimited_reader.text_grid(path, top, options)


def _table_contents(path: Path, kind: str, options: FileOptions) -> Contents:
    from runnerload.recordings.formats import delimited_reader, lvm_reader
    from runnerload.recordings.formats.table_series import TableReader

    if kind == "xlsx":
        from runnerload.recordings.formats.xlsx_reader import workbook_grid

        return TableReader(workbook_grid(path, options), options).contents()
    if lvm_reader.is_lvm(top := delimited_reader.top_lines(path, options.encoding)):
        return lvm_reader.lvm_contents(path, top, options)
    return TableReader(delimited_reader.text_grid(path, top, options), options).contents()


@contextmanager
def _opened(path: Path, options: FileOptions) -> Iterator[str]:
    """The file's format. Any failure within the block becomes an InputError that names the file."""
    with at(path):
        try:
            read_limits.check_file(path, read_limits.FILE_BYTES)
            kind = _format(path)
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}).") from error
        for option in ("sheet", "group", "decimal", "date_order", "encoding", "time"):
            if getattr(options, option) and option not in _OPTIONS.get(kind, _TREE_OPTIONS):
                raise InputError(f"`{option}` does not apply to {kind} files. Leave it out.")
        try:
            yield kind
        except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except (
            BaseException
        ) as error:  # libraries raise every kind, and Rust's panic is no Exception
            cause = str(error).strip().split("\n")[0][:200] or type(error).__name__
            raise InputError(
                f"cannot be read as {kind}: it is damaged or cut short ({cause}). "
                "Copy or export it again."
            ) from error


def _format(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(4104)
    if not head:
        raise InputError("is empty. Copy or export it again.")
    if any(head.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048, 4096)):
        return "MATLAB v7.3" if head.startswith(b"MATLAB") else "HDF5"
    if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "MATLAB"
    if head.startswith(b"TDSm"):
        return "TDMS"
    if head.startswith(b"PK\x03\x04"):
        return "xlsx"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected Excel file. Save it as plain xlsx.")
    if re.match(rb"(?:\xef\xbb\xbf)?\s* {4}-1 *\r?\n {2,4}[0-9]{2,4}(?:b| *\r?\n)", head):
        return "UFF"
    if expected := _BINARY_SUFFIXES.get(path.suffix.lower()):
        raise InputError(f"does not begin as {expected} files do: it is damaged or misnamed.")
    return "text"
