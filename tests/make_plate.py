"""Writes the weakest-link example's simulated stress field: python -m tests.make_plate

A quarter of a plate with a hole, 20 mm thick, in 48 HEX20 elements. The stresses are Kirsch's
closed form, in mm and MPa. No FE program and no measurement is behind them.
"""

from itertools import product
from pathlib import Path

import meshio
import numpy as np

from fatigue.weakest_link import Mesh

HOLE, OUTER, THICKNESS = 20.0, 100.0, 20.0
RADIAL, AROUND = 8, 6
CORNERS = np.array([(x, y, z) for z in (0, 2) for x, y in ((0, 0), (2, 0), (2, 2), (0, 2))])
EDGES = ("01", "12", "23", "30", "45", "56", "67", "74", "04", "15", "26", "37")


def quarter_plate():
    nodes = np.vstack([CORNERS, *((CORNERS[int(a)] + CORNERS[int(b)]) // 2 for a, b in EDGES)])
    origins = 2 * np.array(list(product(range(RADIAL), range(AROUND), [0])))
    grid, cells = np.unique((origins[:, None] + nodes).reshape(-1, 3), axis=0, return_inverse=True)
    radius = HOLE * (OUTER / HOLE) ** (grid[:, 0] / (2 * RADIAL))
    angle = np.pi / 2 * grid[:, 1] / (2 * AROUND)
    points = [radius * np.cos(angle), radius * np.sin(angle), THICKNESS * grid[:, 2] / 2]
    return np.column_stack(points).round(6), cells.reshape(-1, 20)


def kirsch(points, tension):
    """For a far-field `tension` along x."""
    q, angle = HOLE**2 / (points[:, :2] ** 2).sum(axis=1), np.arctan2(points[:, 1], points[:, 0])
    c2, c4, s2, s4 = np.cos(2 * angle), np.cos(4 * angle), np.sin(2 * angle), np.sin(4 * angle)
    xx = 1 - q * (1.5 * c2 + c4) + 1.5 * q * q * c4
    yy = -q * (0.5 * c2 - c4) - 1.5 * q * q * c4
    xy = -q * (0.5 * s2 + s4) + 1.5 * q * q * s4
    return (tension * np.column_stack([xx, yy, 0 * q, xy, 0 * q, 0 * q])).round(4)


def export(path, headings, rows):
    """As Ansys Mechanical writes on a computer with decimal commas."""
    lines = ["\t".join(headings), *("\t".join(f"{x:.6g}" for x in row) for row in rows)]
    path.write_text("\n".join(lines).replace(".", ",") + "\n", encoding="utf-8")


def main(folder):
    points, cells = quarter_plate()
    amplitude = kirsch(points, 110)
    material = np.where(np.arange(len(cells)) < AROUND, 2, 1)
    meshio.Mesh(
        points,
        {"hexahedron20": cells},
        point_data={"amplitude": amplitude, "mean": kirsch(points, 40)},
        cell_data={"material": [material]},
    ).write(folder / "simulated-plate.vtu")
    xx, yy, _, xy, _, _ = amplitude.T
    mises = np.sqrt(xx * xx - xx * yy + yy * yy + 3 * xy * xy)
    export(
        folder / "simulated-stress.txt",
        ["Element Number", "Node Number", "Equivalent (von-Mises) Stress (MPa)"],
        [(i + 1, node + 1, mises[node]) for i, nodes in enumerate(cells) for node in nodes],
    )
    volumes = enumerate(Mesh(points, {"hexahedron20": cells}).volumes, start=1)
    export(folder / "simulated-volumes.txt", ["Element Number", "Volume (mm³)"], volumes)


if __name__ == "__main__":
    main(Path(__file__).resolve().parents[1] / "cases" / "weakest-link")
