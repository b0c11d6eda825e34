"""Speed and memory of the effective stress, on a simulated block of TET10 elements."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from fatigue.weakest_link import METHODS, Criterion, CyclicStress, Mesh, effective_stress

SMALL, LARGE = (21, 20, 40), (42, 50, 80)  # cubes, of six elements each: 100,800 and 1,008,000
EDGES = ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))


def block(cubes: tuple[int, int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Points and elements of a unit cube, slightly warped so that every element is curved."""
    sizes = [2 * n + 1 for n in cubes]
    points = np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in sizes), indexing="ij"), -1)
    origins = np.arange(np.prod(sizes)).reshape(sizes)[:-1:2, :-1:2, :-1:2].ravel()
    strides = np.array([sizes[1] * sizes[2], sizes[2], 1])
    patterns = []
    for order in map(list, permutations(range(3))):
        corners = [0, *np.cumsum(2 * strides[order])]
        if np.linalg.det(np.eye(3)[order]) < 0:
            corners[1:3] = corners[2], corners[1]
        patterns.append([*corners, *((corners[a] + corners[b]) // 2 for a, b in EDGES)])
    points = points.reshape(-1, 3)
    cells = (origins[:, None, None] + np.array(patterns)).reshape(-1, 10)
    return points + 0.02 * np.sin(3 * points[:, ::-1]), cells


def bending(points: np.ndarray) -> np.ndarray:
    """Bending and some shear: the risk lies near two faces."""
    return np.outer(2 * points[:, 1] - 1, [200e6, 0, 0, 30e6, 0, 0])


def ripple(points: np.ndarray) -> np.ndarray:
    """Within 5 % of uniform, so that no element can be skipped."""
    return np.outer(1 + 0.05 * np.sin(20 * points.sum(axis=1)), [200e6, 50e6, 0, 30e6, 0, 10e6])


def seconds(
    cubes: tuple[int, int, int],
    field: Callable[[np.ndarray], np.ndarray],
    method: str,
    criterion: str = "sines",
    repeats: int = 3,
) -> float:
    """The best CPU time from bare arrays to the result, volumes and checks included."""
    points, cells = block(cubes)
    stress, times = CyclicStress(field(points)), []
    for _ in range(repeats):
        start = time.process_time()
        effective_stress(
            Mesh(points, {"tetra10": cells}),
            stress,
            beta=25.5,
            reference_volume=1e-6,
            method=method,
            criterion=Criterion(criterion),
        )
        times.append(time.process_time() - start)
    return min(times)


def peak_gigabytes() -> float:
    """Of a fresh process that builds and assesses the large block."""
    run = subprocess.run([sys.executable, __file__], capture_output=True, text=True, check=True)
    return float(run.stdout)


def figures() -> Iterator[tuple[str, str, str]]:
    for what, field, method, target in (
        ("exact, bending", bending, "exact", "3 s"),
        ("exact, no element negligible", ripple, "exact", "3 s"),
        ("linear-extremes", bending, "linear-extremes", "0.1 s"),
    ):
        small, large = seconds(SMALL, field, method), seconds(LARGE, field, method)
        yield f"Weakest link, 100,800 TET10, {what}", f"{small:.3f} s", f"under {target}"
        yield f"Weakest link, 1,008,000 TET10, {what}", f"{large / small:.1f} times", "at most 11"
    slowest = max(seconds(SMALL, bending, method) for method in METHODS[1:])
    yield "Weakest link, 100,800 TET10, slowest shortcut", f"{slowest:.3f} s", "under 0.1 s"
    planes = seconds(SMALL, bending, "exact", "normal-stress")
    yield (
        "Weakest link, 100,800 TET10, exact, bending, critical plane",
        f"{planes:.3f} s",
        "under 3 s",
    )
    if sys.platform != "win32":
        yield "Weakest link, 1,008,000 TET10, memory", f"{peak_gigabytes():.2f} GB", "under 2 GB"


if __name__ == "__main__":
    import resource

    seconds(LARGE, bending, "exact", repeats=1)
    unit = 1 if sys.platform == "darwin" else 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9)
