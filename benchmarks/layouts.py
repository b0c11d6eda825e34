"""The dynamic inversion on randomly drawn units, each in a simulated, heavily loaded start."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import fatigue
import rotor
from bearings import Bearing, Pads
from runnerload.campaign.run_model import DIRECTIONS
from tests.simulated import RATE, random_load

CUTOFF = 30.0


def random_guide(random: np.random.Generator, z: float, diameter: float) -> rotor.Guide:
    count, between = int(random.choice([6, 8, 10, 12, 16])), random.uniform
    pads = Pads(
        count=count,
        diameter=diameter * between(1.1, 1.4),
        length=between(0.18, 0.28),
        arc=math.tau / count * between(0.6, 0.75),
        pivot_offset=random.choice([0.5, 0.55, 0.6]),
        preload=between(0.6, 0.85),
        viscosity=between(0.02, 0.035),
        first_pivot=between(0, 1),
    )
    bearing = Bearing(
        film=pads,
        clearance=between(1.4e-4, 2.5e-4),
        structure_stiffness=between(2e9, 7e9),
        bracket_stiffness=between(1.5e9, 5e9),
    )
    return rotor.Guide(f"{z:.1f}", z, bearing, z + random.choice([-1, 1]) * between(0.15, 0.4))


def random_unit(seed: int) -> rotor.Rotor:
    random = np.random.default_rng(seed)
    between = random.uniform
    length, diameter, rpm = between(8, 14), between(0.6, 1.1), between(90, 330)
    speed = rpm * math.pi / 30 * random.choice([-1, 1])
    steps = ((0, 0.6, 1.0), (0.6, 0.88, 1.15), (0.88, 1, 0.8))
    sections = [
        rotor.ShaftSection(a * length, b * length, d * diameter, 0.3 * diameter)
        for a, b, d in steps
    ]
    three = random.choice([2, 3, 3, 3]) == 3
    heights = [
        between(0.12, 0.22),
        *([between(0.6, 0.68), 0.95] if three else [random.choice([0.65, 0.95])]),
    ]
    guides = tuple(random_guide(random, share * length, diameter) for share in heights)
    gauges = (rotor.Gauge("shaft", between(0.3, 0.5) * length),) if seed % 4 else ()
    size = (diameter / 0.85) ** 2
    runner = rotor.Disc(0, 45e3 * size, 5e4 * size**2, 8e4 * size**2)
    generator = rotor.Disc(0.79 * length, 170e3 * size, 6e5 * size**2, 1.1e6 * size**2)
    return rotor.Rotor(
        rotor.Shaft(sections, 210e9, 0.3, 7850), runner, generator, guides, speed, gauges
    )


def elrf(force: np.ndarray) -> float:
    return fatigue.directional_loads(force.real, force.imag, 5, 1000, DIRECTIONS).max()


def errors(machine: rotor.Rotor, seed: int) -> tuple[float, float]:
    time, layout, bearing = (
        np.arange(14 * RATE) / RATE,
        rotor.layout(machine),
        machine.guides[0].bearing,
    )
    share = np.sin(np.pi / 2 * np.clip((time - 1) / 12, 0, 1))
    size = 0.33 * abs(bearing.force(0.9 * bearing.clearance, machine.speed)[0])
    force, speed = random_load(time, size, seed) * np.sqrt(share), machine.speed * share
    loads = {
        "runner_force": force,
        "runner_moment": 0.4 * force * ("runner_moment" in layout.unknowns),
    }
    readings = rotor.forward(machine, loads, speed=speed, step=1 / RATE).readings
    readings += 2e-7 * np.random.default_rng(seed).standard_normal(readings.shape)
    band = min(max(layout.resolution / 1.5, CUTOFF), 2 * CUTOFF)
    readings = rotor.low_pass(readings, band, RATE)[::3]
    found = rotor.invert(
        machine, readings, speed=speed[::3], step=3 / RATE, cutoff=CUTOFF, bandwidth=band
    )
    inferred, true = found.loads["runner_force"][:-60], force[::3][:-60]
    return elrf(inferred) / elrf(true) - 1, np.linalg.norm(inferred - true) / np.linalg.norm(true)


def figures() -> Iterator[tuple[str, str, str]]:
    groups = defaultdict(list)
    for seed in range(36):
        machine = random_unit(seed)
        group = groups[len(machine.guides), len(machine.gauges)]
        try:
            group.append(errors(machine, seed))
        except RuntimeError:
            group.append((math.nan, math.nan))
    for (bearings, stations), found in sorted(groups.items(), reverse=True):
        elrfs, histories = 100 * np.array(found).T
        yield (
            f"{bearings} bearings, {stations} gauge stations: {len(found)} units",
            f"ELRF {np.nanmedian(elrfs):+.1f} % "
            f"({np.nanmin(elrfs):+.1f} to {np.nanmax(elrfs):+.1f}), "
            f"history {np.nanmedian(histories):.1f} % (up to {np.nanmax(histories):.1f}), "
            f"{np.isnan(elrfs).sum()} without a solution",
            "",
        )
