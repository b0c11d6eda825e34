"""The inversion: sensor readings in, loads out.

Loads, journal positions and the shaft's shape are all linear in the readings, the bearings'
excess forces and the inertia. The bearings close the loop, and are solved at each sample.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike

from bearings import Drift, Supports
from bearings.arrays import Complex, Real
from rotor.estimator import Estimator, through_the_readings
from rotor.histories import relative_change, times
from rotor.inertia import Inertia
from rotor.linear import LinearModel, linear_model
from rotor.machine import LOADS, Rotor
from rotor.observability import best_estimator

_MAX_PASSES, _MAX_SWEEPS, _NARROWINGS = 300, 20, 5
_WELL_RESOLVED = 2.0  # times the readings' bandwidth
_STEADY_TOLERANCE, _MOVING_TOLERANCE, _YIELDING_TOLERANCE = 1e-9, 5e-4, 0.02


@dataclass(frozen=True, eq=False)
class Inversion:
    """A row a sample. `journal` and `bearing_force` have a column a guide.

    `residual` is each reading less the model's; None where the readings just suffice. `mismatch`
    is the RMS that one more pass would move the journals, as a share of their RMS position.
    `resolved`, in Hz, is where the loads were low-passed: the cut-off, if the sensors allow it.
    """

    loads: Mapping[str, Complex]
    journal: Complex
    bearing_force: Complex
    residual: Complex | None
    mismatch: float
    resolved: float | None


def invert(
    rotor: Rotor,
    readings: Complex,
    *,
    unknowns: Sequence[str] | None = None,
    only: Sequence[str] | None = None,
    speed: ArrayLike | None = None,
    step: float | None = None,
    cutoff: float | None = None,
    bandwidth: float | None = None,
    drift: Drift | None = None,
) -> Inversion:
    """The loads behind `readings`, which have a row a sample and the rotor's order of columns.

    Without `step` the method is quasi-static. With it, in s, the films have damping, the inertia
    is taken out, and the loads are low-passed at `cutoff` in Hz. The readings must be low-passed
    too, at `bandwidth`: the cut-off by default, but better twice that, since a stiffening film
    answers to the overtones of its motion. `speed` defaults to the nominal one. `only` names the
    loads to return, and skips the residual. `drift` is how the films change from sample to sample.
    """
    model = linear_model(rotor)
    readings = np.ascontiguousarray(readings, dtype=complex)
    if readings.ndim != 2 or readings.shape[1] != len(model.readings):
        raise ValueError(f"the readings need {len(model.readings)} columns, and a row a sample")
    if (step is None) != (cutoff is None) or (step is not None and len(readings) < 5):
        raise ValueError("the dynamic method needs a step, a cut-off and five samples or more")
    speeds = np.broadcast_to(rotor.speed if speed is None else speed, len(readings)).astype(float)
    best = best_estimator(rotor, model, unknowns)
    motion = through_the_readings(rotor, best)
    band = bandwidth or cutoff or math.inf
    inertia = None if step is None else Inertia(motion, speeds, step, cutoff or band)
    problem = _Problem(rotor, motion, readings, speeds, step, inertia, drift)
    journal, force, mismatch, band = problem.solve(band)
    # Above the band the inertia is incomplete, and the loads are worse than none.
    resolved = None if cutoff is None else min(cutoff, band)

    def history(direct: Real, by_inertia: Real) -> Complex:
        found = times(problem.known, direct)
        if inertia is None or resolved is None:
            return found
        found += inertia.effect(problem.known, by_inertia)
        return inertia.smoothed(found, resolved)

    wanted = [LOADS[i] for i in best.columns if only is None or LOADS[i] in only]
    loads = dict(zip(wanted, history(*best.load_maps(wanted)).T, strict=True))
    residual = None
    if only is None and motion is not best:
        direct, by_inertia = best.maps(model.readings)
        residual = history(np.eye(*direct.shape) - direct, -by_inertia)
    return Inversion(loads, journal, force, residual, mismatch, resolved)


class _Problem:
    """`known` has the readings, the excess forces and the yielding, as far as they are found."""

    def __init__(
        self, rotor: Rotor, motion: Estimator, readings: Complex, speeds: Real,
        step: float | None, inertia: Inertia | None, drift: Drift | None,
    ) -> None:  # fmt: skip
        self.rotor, self.speeds, self.step, self.inertia = rotor, speeds, step, inertia
        self.model, self.drift = motion.model, drift
        self.direct, self.by_inertia = motion.maps(self.model.journal)
        self.excess = slice(readings.shape[1], self.direct.shape[1])
        width = self.excess.stop + (len(inertia.amounts) if inertia else 0)
        self.known = np.zeros((len(readings), width), dtype=complex)
        self.known[:, : self.excess.start] = readings

    def solve(self, bandwidth: float) -> tuple[Complex, Complex, float, float]:
        """Journals, forces, mismatch, and the band in which inertia could act back on them."""
        count = len(self.model.springs)
        at_once = _safe_at_once(self.rotor, self.model, self.direct[:, self.excess][:, :count])
        at_once = np.resize(at_once, self.excess.stop - self.excess.start)
        if self.inertia is None:
            return *self._passes(at_once, bandwidth, False), bandwidth
        if self.inertia.resolution > _WELL_RESOLVED * bandwidth:
            with suppress(RuntimeError):  # the yielding then moves the loads, but not the journals
                found = self._passes(at_once, bandwidth, False)
                self._settle_yielding(self.inertia, bandwidth)
                return *found, bandwidth
        band = min(bandwidth, self.inertia.resolution)
        for _ in range(_NARROWINGS):
            with suppress(RuntimeError):
                return *self._passes(at_once, band, True), band
            band *= 0.75
        return *self._passes(at_once, band, True), band

    def _passes(self, at_once: Real, band: float, yields: bool) -> tuple[Complex, Complex, float]:
        """Through time again and again, until what lags no longer moves the journals."""
        coupling, lagging = self.direct[:, self.excess] * at_once, np.zeros_like(self.direct)
        lagging[:, self.excess] = self.direct[:, self.excess] - coupling
        measured = self.direct[:, : self.excess.start]
        self.known[:, self.excess.start :] = 0
        free, mismatches = times(self.known, measured), []
        bearings, springs = [guide.bearing for guide in self.rotor.guides], self.model.springs
        for _ in range(_MAX_PASSES):
            by_excess, shifting = np.hsplit(coupling, [len(springs)])
            supports = Supports(
                bearings, step=self.step, coupling=by_excess, springs=springs, shifting=shifting
            )
            journal, force = supports.solve(free, self.speeds, self.drift)
            self.model.bearing_causes(journal, force, self.known[:, self.excess])
            unsettled = self._settle_yielding(self.inertia, band) if self.inertia and yields else 0
            better = self._lagging_shift(lagging, band)
            better += times(self.known, measured)
            mismatches.append(max(relative_change(free, better, journal), unsettled))
            if mismatches[-1] < (_MOVING_TOLERANCE if self.inertia else _STEADY_TOLERANCE):
                return journal, force, mismatches[-1]
            if len(mismatches) > 4 and not mismatches[-1] < 0.8 * mismatches[-4]:
                break
            free = better
            del journal, force  # they are large
        raise RuntimeError("the journal positions did not settle")

    def _settle_yielding(self, inertia: Inertia, band: float) -> float:
        """Gives how far it is still off; zero if it has settled."""
        # What a sweep leaves is its change times the gain of the loop.
        tolerance = _YIELDING_TOLERANCE * (inertia.resolution / band) ** 2
        sizes = self.known[:, self.excess.stop :]
        for _ in range(_MAX_SWEEPS):
            found = inertia.smoothed(inertia.effect(self.known, inertia.amounts), band)
            change = relative_change(sizes, found, found)
            sizes[:] = found
            del found
            if change < tolerance:
                return 0.0
        return change

    def _lagging_shift(self, lagging: Real, band: float) -> Complex:
        """What inertia and lagging forces add to the journals."""
        if self.inertia is None:
            return times(self.known, lagging)
        shift = self.inertia.effect(self.known, self.by_inertia)
        if lagging.any():
            shift += times(self.known, lagging)
        return self.inertia.smoothed(shift, band)


def _safe_at_once(rotor: Rotor, model: LinearModel, coupling: Real) -> Real:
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
            if np.linalg.det(loops).min() > 0.1:
                return np.isin(np.arange(count), group).astype(float)
    return np.zeros(count)
