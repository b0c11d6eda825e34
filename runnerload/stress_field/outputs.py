"""The files of an assessment."""

from functools import partial
from pathlib import Path

import numpy as np

from fatigue.weakest_link import Mesh
from runnerload.formats import FORMAT, VERSION
from runnerload.output.files import Content, json_text, sha256, write_files
from runnerload.output.page import Chapter, Points, html_page, tables_of
from runnerload.output.workbook import workbook
from runnerload.stress_field import presentation
from runnerload.stress_field.readers.mesh_formats import load_meshio
from runnerload.stress_field.result import ElementRisks, WeakestLink


def write_weakest_link(result: WeakestLink, folder: str | Path) -> list[Path]:
    """Write the report, JSON, tables, plots and, if there is a mesh, a VTU of the risk."""
    chapters = [
        Chapter("Warnings", [Points(result.warnings, alert=True)] if result.warnings else []),
        Chapter("Result", presentation.blocks(result, elements=20)),
    ]
    tables = tables_of([Chapter("", presentation.blocks(result, elements=1000))])
    inputs = {str(path): sha256(path) for path in result.input_files if path.is_file()}
    record = {"format": FORMAT, "version": VERSION, **result.to_json(), "inputs_sha256": inputs}
    contents: dict[str, Content] = {
        ".html": html_page("Weakest-link assessment", result.sources[0].file.name, chapters),
        ".json": json_text(record),
        ".xlsx": workbook(tables),
        **{f"-{name}.png": plot.render() for name, plot in presentation.plots(result).items()},
    }
    if result.elements.mesh is not None:
        contents["-risk.vtu"] = partial(_write_vtu, result.elements, result.elements.mesh)
    outputs = {Path(folder) / f"weakest-link{end}": content for end, content in contents.items()}
    write_files(outputs, result.input_files)
    return list(outputs)


def _write_vtu(risks: ElementRisks, mesh: Mesh, path: Path) -> None:
    arrays = {
        "risk_share": risks.shares,
        "risk_share_per_m3": risks.shares / np.where(risks.zones >= 0, risks.volumes, 1),
        "local_stress_Pa": risks.local_stresses,
        "element": risks.numbers,
        "zone": risks.zones,
    }
    ends = np.cumsum([len(nodes) for nodes in mesh.cells.values()])[:-1]
    data = {name: np.split(values, ends) for name, values in arrays.items()}
    load_meshio().Mesh(mesh.points, dict(mesh.cells), cell_data=data).write(path, "vtu")
