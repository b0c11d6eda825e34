"""The inversion: sensor readings in, loads out.

Loads, journal positions and the shaft's shape are all linear in the readings, the bearings'
excess forces and the inertia. The bearings close the loop, and are solved at each sample.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike

from bearings import Supports
from bearings.arrays import Complex, Real
from rotor.filtering import inertia_load, low_pass
from rotor.layout import weighted_inverse
from rotor.linear import LinearModel, linear_model
from rotor.machine import LOADS, Rotor

_MAX_PASSES = 80
_STEADY_TOLERANCE, _MOVING_TOLERANCE = 1e-9, 5e-4


@dataclass(frozen=True, eq=False)
class Inversion:
    """A row a sample. `journal` and `bearing_force` have a column a guide.

    `residual` is each reading less the model's; None where the readings just suffice. `mismatch`
    is the RMS that one more pass would move the journals, as a share of their RMS position.
    """

    loads: Mapping[str, Complex]
    journal: Complex
    bearing_force: Complex
    residual: Complex | None
    mismatch: float


def invert(
    rotor: Rotor,
    readings: Complex,
    *,
    unknowns: Sequence[str] | None = None,
    only: Sequence[str] | None = None,
    speed: ArrayLike | None = None,
    step: float | None = None,
    cutoff: float | None = None,
) -> Inversion:
    """The loads behind `readings`, which have a row a sample and the rotor's order of columns.

    Without `step` the method is quasi-static. With it, in s, the films have damping and the
    inertia is taken out; the readings must then be low-passed, at `cutoff` in Hz. `speed`
    defaults to the nominal one. `only` names the loads to return, and skips the residual.
    """
    model = linear_model(rotor)
    readings = np.ascontiguousarray(readings, dtype=complex)
    if readings.ndim != 2 or readings.shape[1] != len(model.readings):
        raise ValueError(f"the readings need {len(model.readings)} columns, and a row a sample")
    if (step is None) != (cutoff is None) or (step is not None and len(readings) < 5):
        raise ValueError("the dynamic method needs a step, a cut-off and five samples or more")
    speeds = np.broadcast_to(rotor.speed if speed is None else speed, len(readings)).astype(float)
    chosen, inverse = weighted_inverse(rotor, model, unknowns)
    problem = _Problem(model, chosen, inverse, readings, speeds, step, cutoff)

    journal, force, mismatch = problem.solve_bearings(rotor)
    wanted = [name for name in chosen if only is None or name in only]
    on_loads = np.eye(len(LOADS), model.shape.shape[1])[[LOADS.index(name) for name in wanted]]
    loads = problem.history(on_loads, loads=True)
    residual = None
    if only is None and len(model.readings) > len(chosen):
        residual = readings - problem.history(model.readings)
    return Inversion(dict(zip(wanted, loads.T, strict=True)), journal, force, residual, mismatch)


def _times(history: Complex, matrix: Real) -> Complex:
    """`matrix` applied to each row, in real arithmetic."""
    return (history.view(float) @ np.kron(matrix.T, np.eye(2))).view(complex)


class _Problem:
    """`known` holds the readings, then the excess forces as far as they have been found."""

    def __init__(
        self,
        model: LinearModel,
        chosen: Sequence[str],
        inverse: Real,
        readings: Complex,
        speeds: Real,
        step: float | None,
        cutoff: float | None,
    ) -> None:
        self.model, self.speeds, self.step, self.cutoff = model, speeds, step, cutoff
        self.columns, self.inverse = [LOADS.index(name) for name in chosen], inverse
        self.known = np.hstack([readings, np.zeros((len(readings), len(model.springs)))])
        self.excess = slice(readings.shape[1], None)
        self.shape = self._maps(model.shape)[0]

    def _maps(self, response: Real, loads: bool = False) -> tuple[Real, Real]:
        """A response of the model as a map from `known`, and one from the inertia loads."""
        by_readings = response[:, self.columns] @ self.inverse
        rest = (0 if loads else response) - by_readings @ self.model.readings
        return np.hstack([by_readings, rest[:, self.model.excess]]), rest[:, self.model.on_points]

    def history(self, response: Real, loads: bool = False) -> Complex:
        direct, by_inertia = self._maps(response, loads)
        history = _times(self.known, direct)
        if self.step is not None:
            history += self._smoothed(self._inertia(by_inertia))
        return history

    def _inertia(self, by_inertia: Real) -> Complex:
        assert self.step is not None
        massive = _times(self.known, by_inertia @ self.model.mass @ self.shape)
        spinning = _times(self.known, by_inertia @ self.model.polar @ self.shape)
        return inertia_load(massive, spinning, self.speeds, self.step)

    def _smoothed(self, history: Complex) -> Complex:
        """A bearing adds overtones that the filtered readings lack; derivatives would swell them."""
        assert self.step is not None and self.cutoff is not None
        return low_pass(history, self.cutoff, 1 / self.step)

    def solve_bearings(self, rotor: Rotor) -> tuple[Complex, Complex, float]:
        """Passes through time, until inertia and lagging couplings no longer move the journals."""
        direct, by_inertia = self._maps(self.model.journal)
        coupling = direct[:, self.excess] * _safe_at_once(rotor, self.model, direct[:, self.excess])
        lagging = direct[:, self.excess] - coupling
        measured = _times(self.known, direct)
        free, bearings = measured, [guide.bearing for guide in rotor.guides]
        for _ in range(_MAX_PASSES):
            supports = Supports(
                bearings, step=self.step, coupling=coupling, springs=self.model.springs
            )
            journal, force = supports.solve(free, self.speeds)
            self.known[:, self.excess] = force - self.model.springs * journal
            if self.step is None:
                shift = _times(self.known, np.hstack([0 * direct[:, : self.excess.start], lagging]))
            else:
                shift = self._inertia(by_inertia)
                if lagging.any():
                    shift += self.known[:, self.excess] @ lagging.T
                shift = self._smoothed(shift)
            shift += measured
            mismatch = float(np.linalg.norm(shift - free) / (np.linalg.norm(journal) or 1.0))
            if mismatch < (_MOVING_TOLERANCE if self.step else _STEADY_TOLERANCE):
                return journal, force, mismatch
            if not mismatch < 1e3:
                break
            free = shift
        raise RuntimeError("the journal positions did not settle")


def _safe_at_once(rotor: Rotor, model: LinearModel, coupling: Real) -> np.ndarray:
    """Which bearings' forces can act back on the journals within the same sample.

    A probe beside its bearing can make more force imply more approach. In motion fast enough to
    lock the film that loop may gain more than 1, and marching in time would then run away. Such a
    bearing's force lags by a pass instead, through the filter.
    """
    locked = [min(guide.bearing.locked_stiffness(), 1e14) for guide in rotor.guides]
    count = len(locked)
    for size in range(count, 0, -1):
        for group in map(list, combinations(range(count), size)):
            extremes = product(*([0.1 * model.springs[b], locked[b]] for b in group))
            excess = np.array(list(extremes)) - model.springs[group]
            loops = np.eye(size) - coupling[np.ix_(group, group)] * excess[:, None, :]
            if np.linalg.det(loops).min() > 0.02:
                return np.isin(np.arange(count), group)
    return np.zeros(count, dtype=bool)
