"""Each input of a fit in the units of the case: stated against fitted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from runnerload.calibration.fit_priors import Priors
from runnerload.campaign.calibrated_budget import as_fitted
from runnerload.campaign.source_kinds import KINDS, Source
from runnerload.case.case_model import Case
from uncertainty import InputFit

_UNSEEN = 0.8  # of its stated uncertainty, which the fit leaves

# The stated value of each kind, from the first section that it moves, and its unit. A kind that
# is not here is a factor, or a shift from zero in the unit of `_SHIFTS`.
_STATED: dict[str, tuple[Callable[[Any], Any], str]] = {
    "clearance": (lambda b: b.clearance, "m"),
    "structure_stiffness": (
        lambda b: b.pads.pivot_stiffness if b.pads else b.structure_stiffness,
        "N/m",
    ),
    "bracket_stiffness": (lambda b: b.bracket_stiffness, "N/m"),
    "bearing_position": (lambda b: b.force_offset, "m"),
    "clearance_per_kelvin": (lambda b: b.clearance_per_kelvin, "m/K"),
    "probe_position": (lambda b: b.z if b.probes.z is None else b.probes.z, "m"),
    "warming": (lambda b: b.warming or 0.0, "K"),
    "thinning": (lambda b: b.pads.thinning or 0.0, ""),
    "gauge_position": (lambda station: station.z, "m"),
    "delay": (lambda station: station.delay, "s"),
    "delay_drift": (lambda station: station.delay_drift, ""),
    "tape_angle": (lambda tachometer: tachometer.angle, "rad"),
    "runner_position": (lambda runner: runner.force_offset, "m"),
    "magnetic_stiffness": (lambda generator: generator.magnetic_stiffness, "N/m"),
    "magnetic_spring": (lambda _: 0.0, "N/m"),
    "tilting_stiffness": (lambda thrust: thrust.tilting_stiffness, "N m/rad"),
    "tilting_spring": (lambda _: 0.0, "N m/rad"),
}
_OF_CLEARANCE = ("displacement_offset", "pad_deviations")
_SHIFTS = {
    **dict.fromkeys((*_OF_CLEARANCE, "run_out", "ovality", "misalignment"), "m"),
    "oil_temperature": "K",
}


@dataclass(frozen=True)
class Parameter:
    """In SI, with its `unit`; a factor has none. `score` is how many stated standard uncertainties
    the fit moved it. `assumed` says that the case gave no uncertainty, and a default was taken."""

    name: str
    unit: str
    stated: float
    fitted: float
    stated_sd: float
    fitted_sd: float
    score: float
    remaining: float
    held: bool
    assumed: bool

    @property
    def seen(self) -> bool:
        """Do the recordings say much about it?"""
        return not self.held and self.remaining < _UNSEEN

    def to_json(self) -> dict[str, Any]:
        return {**self.__dict__, "seen": self.seen}


def parameters_of(priors: Priors, fit: InputFit) -> tuple[Parameter, ...]:
    values, remaining, found = fit.values, fit.remaining, []
    for source, score in zip(priors.sources, fit.scores.tolist(), strict=True):
        name, size = source.input.name, as_fitted(source).uncertainty
        stated, unit = _stated(priors.case, source)
        if KINDS[source.kind].relative:
            fitted = stated * values[name]
            stated_sd, fitted_sd = (abs(value) * size for value in (stated, fitted))
        else:
            scale = _scale(priors.case, source)
            fitted, stated_sd = stated + scale * values[name], scale * size
            fitted_sd = stated_sd
        found.append(
            Parameter(
                name, unit, stated, fitted, stated_sd, fitted_sd * remaining[name], score,
                remaining[name], name in priors.held, name in priors.assumed,
            )
        )  # fmt: skip
    return tuple(found)


def _stated(case: Case, source: Source) -> tuple[float, str]:
    if source.kind not in _STATED:
        return float(KINDS[source.kind].relative), _SHIFTS.get(source.kind, "")
    where = KINDS[source.kind].where
    sections, (value_of, unit) = getattr(case, where), _STATED[source.kind]
    return value_of(sections[source.parts[0]] if isinstance(sections, dict) else sections), unit


def _scale(case: Case, source: Source) -> float:
    if source.kind not in _OF_CLEARANCE:
        return 1.0
    return math.fsum(case.bearings[name].clearance for name in source.parts) / len(source.parts)
