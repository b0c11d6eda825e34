"""Natural frequencies of the rotor on its bearings."""

import math
from dataclasses import dataclass

import numpy as np

from bearings.arrays import Complex, Real
from bearings.bearing import secant_stiffness
from rotor.linear import LinearModel, linear_model
from rotor.machine import Rotor

_NEAR_CENTRE = 0.1


@dataclass(frozen=True)
class Mode:
    """`frequency` in Hz, in the stationary frame; a `forward` mode whirls with the rotation."""

    frequency: float
    forward: bool


def natural_modes(rotor: Rotor, *, count: int = 6) -> tuple[Mode, ...]:
    """The lowest undamped modes at nominal speed, with the journals near their centres.

    With the flexibility F, (ω²M − ωΩP)·q is the load that gives q, a quadratic problem in 1/ω.
    Skew brackets and uneven pads make the orbits elliptic: q = a·exp(iωt) + conj(b·exp(iωt)). The
    problem then holds both a and b, and the larger of them gives the sense of the whirl.
    """
    model = linear_model(rotor, _NEAR_CENTRE)
    skews = np.array(
        [secant_stiffness(g.bearing, rotor.speed, model.reach)[1] for g in rotor.guides]
    )
    spin = abs(rotor.speed) * model.polar
    if not (skews.any() or model.skews.size):
        periods = np.linalg.eigvals(_companion(model.shape[:, model.on_points], model.mass, spin))
        longest = periods[np.argsort(-np.abs(periods))[:count]]
        return tuple(Mode(float(1 / (math.tau * abs(p))), bool(p.real > 0)) for p in longest)
    none = np.zeros_like(spin)
    mass = np.block([[model.mass, none], [none, model.mass]])
    spin = np.block([[spin, none], [none, -spin]])
    periods, shapes = np.linalg.eig(_companion(_elliptic_flexibility(model, skews), mass, spin))
    modes = []
    for i in np.argsort(-periods.real)[:count]:
        a, b = (np.vdot(q, model.mass @ q).real for q in np.split(shapes[: len(mass), i], 2))
        modes.append(Mode(float(1 / (math.tau * abs(periods[i]))), bool(a > b)))
    return tuple(modes)


def _companion(flexibility: Real | Complex, mass: Real, spin: Real) -> Real | Complex:
    """The matrix whose eigenvalues are 1/ω."""
    unit = np.eye(len(mass))
    return np.block([[0 * unit, unit], [flexibility @ mass, -flexibility @ spin]])


def _elliptic_flexibility(model: LinearModel, skews: Complex) -> Complex:
    """From loads to the shape, each as a above b. `skews` are those of the bearings' stiffness."""

    def both(response: Real, columns: slice) -> Complex:
        return np.asarray(np.kron(np.eye(2), response[:, columns]), dtype=complex)

    def conjugating(factors: Complex) -> Complex:
        """x → factors·conj(x), which swaps a and b."""
        return np.roll(np.diag(np.r_[factors, factors.conj()]), len(factors), axis=1)

    excess = conjugating(skews)
    shape, journal = (both(part, model.excess) @ excess for part in (model.shape, model.journal))
    if model.skews.size:
        shifts = conjugating(model.skews) @ (np.diag(np.tile(model.springs, 2)) + excess)
        shape += both(model.shape, model.shifts) @ shifts
        journal += both(model.journal, model.shifts) @ shifts
    moved = np.linalg.solve(np.eye(len(journal)) - journal, both(model.journal, model.on_points))
    return both(model.shape, model.on_points) + shape @ moved
