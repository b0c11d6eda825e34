"""The linear part of the problem: the shaft on springs that stand in for its bearings.

What a bearing's force has beyond its spring, force − spring · journal, is its `excess`. Excesses
act as further loads, so the choice of springs does not change the solution.
"""

from dataclasses import dataclass

import numpy as np

from bearings.arrays import Real
from rotor.machine import Rotor
from rotor.shaft import mesh

_TYPICAL_REACH = 0.4


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Each matrix of responses has a column for every load on the points, then for every excess.

    Points have a deflection and a rotation each. The first two points are where the runner's and
    the generator's loads act, so the first four columns are those of `LOADS`.
    """

    springs: Real
    shape: Real
    journal: Real
    readings: Real
    mass: Real
    polar: Real

    @property
    def on_points(self) -> slice:
        return slice(0, len(self.mass))

    @property
    def excess(self) -> slice:
        return slice(len(self.mass), None)


def linear_model(rotor: Rotor, reach: float = _TYPICAL_REACH) -> LinearModel:
    """The model with each spring a secant out to the share `reach` of its bearing's travel."""
    guides, discs = rotor.guides, (rotor.runner, rotor.generator)
    nodes, shaft_mass, shaft_polar = mesh(rotor.shaft)
    groups = [
        [disc.z + disc.force_offset for disc in discs],
        [disc.z for disc in discs],
        [guide.z for guide in guides],
        [guide.z + guide.force_offset for guide in guides],
        [guide.z if guide.probe_z is None else guide.probe_z for guide in guides],
        list(nodes),
    ]
    z = np.concatenate(groups)
    ends = np.cumsum([len(group) for group in groups])
    _, bodies, pads, pushed, probes, _ = np.split(2 * np.arange(z.size), ends[:-1])
    size, count = 2 * z.size, len(guides)

    springs = np.array([guide.bearing.stiffness(rotor.speed, reach) for guide in guides])
    brackets = np.diag([1 / guide.bearing.bracket_stiffness for guide in guides])
    flexibility = rotor.shaft.flexibility(z)
    rigid = np.zeros((size, 2))
    rigid[::2, 0], rigid[::2, 1], rigid[1::2, 1] = 1, z, 1

    # Unknown: the bearing forces and the rigid motion. Known: the springs' law, and equilibrium.
    compliance = np.diag(1 / springs) + brackets + flexibility[np.ix_(pads, pushed)]
    system = np.block([[compliance, -rigid[pads]], [rigid[pushed].T, np.zeros((2, 2))]])
    causes = np.block([[flexibility[pads], np.diag(1 / springs)], [rigid.T, np.zeros((2, count))]])
    force, motion = np.split(np.linalg.solve(system, causes), [count])
    net_load = np.eye(size, size + count)
    net_load[pushed] -= force
    shape = rigid @ motion - flexibility[:, pushed] @ force
    shape[:, :size] += flexibility

    probed = [guide.probe_z is not None for guide in guides]
    bending = [_bending_strain(rotor, gauge.z, z) @ net_load for gauge in rotor.gauges]
    mass, polar = np.zeros((2, size, size))
    mass[-len(shaft_mass) :, -len(shaft_mass) :] = shaft_mass
    polar[-len(shaft_mass) :, -len(shaft_mass) :] = shaft_polar
    for i, disc in zip(bodies, discs, strict=True):
        mass[i, i], mass[i + 1, i + 1] = disc.mass, disc.diametral_inertia
        polar[i + 1, i + 1] = disc.polar_inertia
    return LinearModel(
        springs=springs,
        shape=shape,
        journal=shape[pads] - brackets @ force,
        readings=np.vstack([(shape[probes] - brackets @ force)[probed], *bending]),
        mass=mass,
        polar=polar,
    )


def _bending_strain(rotor: Rotor, at: float, z: Real) -> Real:
    """r·κ at `at` from unit loads at `z`: the moment of all that lies below, over E·W."""
    moment = np.column_stack([at - z, -np.ones(z.size)]) * (z < at)[:, None]
    modulus = rotor.shaft.youngs_modulus * rotor.shaft.section_at(at).section_modulus
    return np.asarray(moment.ravel() / modulus)
