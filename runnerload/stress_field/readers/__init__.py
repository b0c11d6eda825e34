"""Reads FE results of every format, in the file's own units."""

from pathlib import Path

from runnerload.errors import InputError, at
from runnerload.recordings.file_options import FileOptions
from runnerload.stress_field.readers import (
    ansys_listing_reader,
    ansys_reader,
    calculix_reader,
    meshio_reader,
)
from runnerload.stress_field.readers.fe_result import ResultFile


def read_result(
    path: Path,
    *,
    step: int | None = None,
    deck: Path | None = None,
    options: FileOptions | None = None,
) -> ResultFile:
    """`step` counts from 1. `deck` is a CalculiX input file, for its element sets."""
    suffix = path.suffix.lower()
    with at(path):
        if not path.is_file():
            raise InputError("there is no such file.")
        if deck is not None and suffix != ".frd":
            raise InputError("`deck` goes with a CalculiX .frd file only; remove it.")
        if suffix == ".rst":
            return ansys_reader.read(path, step)
        if suffix == ".frd":
            return calculix_reader.read(path, step, deck)
        if step is not None:
            raise InputError("only .rst and .frd files have steps. Choose a field by its name.")
        if suffix in ansys_listing_reader.SUFFIXES:
            return ansys_listing_reader.read(path, options)
        return meshio_reader.read(path)
