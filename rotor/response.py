"""The forward solution: what the sensors read under known loads."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bearings import Supports
from bearings.arrays import Complex, Real
from rotor.linear import LinearModel, linear_model
from rotor.machine import LOADS, Rotor


@dataclass(frozen=True, eq=False)
class Response:
    """A row a sample. `readings` are in the rotor's order; the others have a column a guide."""

    readings: Complex
    journal: Complex
    bearing_force: Complex


def forward(
    rotor: Rotor,
    loads: Mapping[str, ArrayLike],
    *,
    speed: ArrayLike | None = None,
    step: float | None = None,
) -> Response:
    """The response to histories of `LOADS`, in N and N m; one that is left out is zero.

    Without `step`, each sample is a steady state. With it, in s, the shaft has inertia and the
    films damping, and the motion starts from rest: let the loads rise from zero.
    """
    if unknown := sorted(loads.keys() - set(LOADS)):
        raise ValueError(f"'{unknown[0]}' is not one of the loads {', '.join(LOADS)}")
    columns = np.broadcast_arrays(*(np.atleast_1d(loads.get(name, 0)) for name in LOADS))
    applied = np.column_stack(columns).astype(complex)
    speeds = np.broadcast_to(rotor.speed if speed is None else speed, len(applied)).astype(float)
    model = linear_model(rotor)
    if step is not None:
        return _integrate(rotor, model, applied, speeds, step)
    supports = _supports(rotor, model, model.journal[:, model.excess], None)
    journal, force = supports.solve(applied @ model.journal[:, :4].T, speeds)
    excess = force - model.springs * journal
    readings = applied @ model.readings[:, :4].T + excess @ model.readings[:, model.excess].T
    return Response(readings, journal, force)


def _supports(rotor: Rotor, model: LinearModel, coupling: Real, step: float | None) -> Supports:
    bearings = [guide.bearing for guide in rotor.guides]
    return Supports(bearings, step=step, coupling=coupling, springs=model.springs)


def _integrate(
    rotor: Rotor, model: LinearModel, applied: Complex, speeds: Real, step: float
) -> Response:
    """M q̈ − iΩ·P q̇ + K q = loads, by second-order backward differences."""
    points, excess, now = model.on_points, model.excess, 1.5 / step
    # The part of the inertia that the present shape causes is solved for with it.
    held = np.eye(model.shape.shape[1])
    held[points] += now**2 * model.mass @ model.shape
    outputs = np.vstack([model.shape, model.journal, model.readings]) @ np.linalg.inv(held)
    to_shape, to_journal, to_readings = np.split(
        outputs.astype(complex), [len(model.mass), len(model.mass) + len(model.springs)]
    )
    supports = _supports(rotor, model, to_journal[:, excess].real, step)
    shape, velocity = np.zeros((2, 2, len(model.mass)), dtype=complex)
    history = []
    for load, speed in zip(applied, speeds, strict=True):
        past_velocity = (0.5 * shape[1] - 2 * shape[0]) / step
        past_acceleration = now * past_velocity + (0.5 * velocity[1] - 2 * velocity[0]) / step
        causes = np.zeros(outputs.shape[1], dtype=complex)
        gyroscopic = 1j * speed * (model.polar @ (2 * velocity[0] - velocity[1]))
        causes[points] = gyroscopic - model.mass @ past_acceleration
        causes[:4] += load
        journal, force = supports.solve((to_journal @ causes)[None], speed)
        causes[excess] = force[0] - model.springs * journal[0]
        shape[1], shape[0] = shape[0], to_shape @ causes
        velocity[1], velocity[0] = velocity[0], now * shape[0] + past_velocity
        history.append((to_readings @ causes, journal[0], force[0]))
    return Response(*map(np.array, zip(*history, strict=True)))
