"""Ansys .rst files.

The reader's compiled code checks no bounds, and a damaged file can crash it. So it runs in a
process of its own, for which this module is the program.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from runnerload.errors import InputError
from runnerload.stress_field.readers.result_file import (
    COMPONENTS,
    Field,
    ResultFile,
    choose_step,
    foreign_reader,
    require_extra,
    solids_of,
)

_MODAL_OR_BUCKLING = (1, 2)
_PROGRAM = f"from {__name__} import serve; serve()"


def read(path: Path, step: int | None) -> ResultFile:
    require_extra("ansys.mapdl.reader")
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    patience = 120 + path.stat().st_size / 1e5  # seconds; a damaged file can also hang it
    with tempfile.TemporaryDirectory() as folder, foreign_reader("an Ansys result"):
        answer = Path(folder) / "answer"
        command = [sys.executable, "-P", "-c", _PROGRAM, str(path), str(step or 0), str(answer)]
        run = subprocess.run(command, env=environment, capture_output=True, timeout=patience)
        if run.returncode != 0:
            raise RuntimeError(f"the reader stopped with status {run.returncode}")
        result: ResultFile | str = pickle.loads(answer.read_bytes())
    if isinstance(result, str):
        raise InputError(result)
    return result


def serve() -> None:
    """Write the result, or the reason why there is none, for `read`."""
    path, step, answer = sys.argv[1:]
    try:
        result: ResultFile | str = _read(Path(path), int(step) or None)
    except ValueError as error:
        result = str(error)
    Path(answer).write_bytes(pickle.dumps(result))


def _read(path: Path, step: int | None) -> ResultFile:
    from ansys.mapdl.reader.rst import Result

    with foreign_reader("an Ansys result"):
        _check_header(path, Result(path, read_mesh=False)._resultheader)
        result = Result(path)
        steps = range(1, result.nsets + 1 if result.available_results["ENS"] else 1)
        step, said = choose_step(path, step, result.time_values, steps)
        with np.errstate(invalid="ignore"):
            _, stress = result.nodal_stress(step - 1)
        # The public grid puts a dropped mid-side node at the model's first node.
        grid = result.mesh._parse_vtk(null_unallowed=True, fix_midside=True)
    mesh, index = solids_of(grid, grid.cell_data["ansys_elem_num"])
    added = grid.n_points - len(stress)
    nodes = np.concatenate([result.mesh.nnum, -1 - np.arange(added)]).astype(np.int64)
    stress = np.vstack([stress, np.full((added, 6), np.nan)])
    fields = {"stress": Field(stress, "nodes", nodes, COMPONENTS)}
    arrays = {"material": "ansys_material_type", "type": "ansys_elem_type_num"}
    for name, key in (arrays | {name: name for name in result.mesh.element_components}).items():
        fields[name] = Field(np.array(grid.cell_data[key])[index, None], "elements", mesh.numbers)
    if result._resultheader["kan"] in _MODAL_OR_BUCKLING:
        said += (f"{path}: a mode's stresses have no scale of their own; set it with --scale.",)
    skipped = grid.n_cells - len(index)
    return ResultFile(path, fields, mesh, nodes, True, skipped, step, result.nsets, said)


def _check_header(path: Path, header: dict[str, Any]) -> None:
    if 4 * int(header["ptrend"]) > path.stat().st_size:
        raise InputError("is cut short. Let the solver finish, or copy the file again.")
    if header["nSector"] > 1 or header["cpxrst"]:
        raise InputError(
            "holds a cyclic or complex solution, which is not read. Export the stresses of "
            "the expanded model, or their real and imaginary parts, as VTU or text."
        )
    if header["Glbnnod"] > header["nnod"]:
        raise InputError("is one part of a distributed solution. Give the combined file.")
