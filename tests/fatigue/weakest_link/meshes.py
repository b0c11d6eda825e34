"""Small meshes of every shape, and the stress fields of elasticity theory that go on them."""

from itertools import permutations, product

import numpy as np

from fatigue.weakest_link import Mesh

CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
FACES = ("0123", "4765", "0451", "1562", "2673", "3740")
# From VTK's documentation of each cell: the corners that each further node lies between.
WEDGE, BRICK = "01 12 20 34 45 53 03 14 25", "01 12 23 30 45 56 67 74 04 15 26 37"
FURTHER_NODES = {
    "tetra": "",
    "tetra10": "01 12 20 03 13 23",
    "pyramid": "",
    "pyramid13": "01 12 23 30 04 14 24 34",
    "wedge": "",
    "wedge15": WEDGE,
    "wedge18": f"{WEDGE} 0143 1254 2035",
    "hexahedron": "",
    "hexahedron20": BRICK,
    "hexahedron27": f"{BRICK} 0374 1265 0154 3267 0123 4567 01234567",
}
SHAPES = list(FURTHER_NODES)
QUADRATIC = [shape for shape in SHAPES if FURTHER_NODES[shape]]


def cube_parts(shape):
    """The nodes of the elements that fill the unit cube."""
    if shape.startswith("tetra"):
        walks = [
            np.vstack([[0, 0, 0], np.eye(3)[[*p]].cumsum(axis=0)]) for p in permutations(range(3))
        ]
        parts = [w if np.linalg.det(w[1:]) > 0 else w[[0, 2, 1, 3]] for w in walks]
    elif shape.startswith("pyramid"):
        parts = [np.vstack([CUBE[[*map(int, face)]], [0.5] * 3]) for face in FACES]
    elif shape.startswith("wedge"):
        parts = [CUBE[[0, 1, 2, 4, 5, 6]], CUBE[[0, 2, 3, 4, 6, 7]]]
    else:
        parts = [CUBE]
    between = [[*map(int, node)] for node in FURTHER_NODES[shape].split()]
    return np.array([[*part, *(part[node].mean(axis=0) for node in between)] for part in parts])


def block(shape, counts=(1, 1, 1), place=lambda x, y, z: (x, y, z)):
    """The unit cube in `counts` parts, with every node then moved to `place`."""
    origins = np.array(list(product(*map(range, counts))))
    nodes = (origins[:, None, None] + cube_parts(shape)) / counts
    points, cells = np.unique(nodes.reshape(-1, 3).round(12), axis=0, return_inverse=True)
    return Mesh(np.column_stack(place(*points.T)), {shape: cells.reshape(-1, nodes.shape[2])})


def uniaxial(values):
    return np.outer(values, [1.0, 0, 0, 0, 0, 0])


def bending(mesh, peak=200e6):
    """Pure bending of the unit cube, about y = 1/2."""
    return uniaxial(peak * (2 * mesh.points[:, 1] - 1))


def ring(inner, outer, thickness, angle):
    def place(x, y, z):
        radius = inner + (outer - inner) * x
        return radius * np.cos(angle * y), radius * np.sin(angle * y), thickness * z

    return place


def from_polar(mesh, radial, hoop):
    angle = np.arctan2(mesh.points[:, 1], mesh.points[:, 0])
    c, s, zero = np.cos(angle), np.sin(angle), 0 * angle
    xx, yy = radial * c * c + hoop * s * s, radial * s * s + hoop * c * c
    return np.column_stack([xx, yy, zero, (radial - hoop) * c * s, zero, zero])


def lame(radius, inner, outer, pressure):
    """Radial and hoop stress in a disc with a hole, under pressure from outside."""
    level = -pressure * outer**2 / (outer**2 - inner**2)
    return level * (1 - (inner / radius) ** 2), level * (1 + (inner / radius) ** 2)


def plane_mises(radial, hoop):
    return np.sqrt(radial**2 - radial * hoop + hoop**2)
