"""The rotor that a case describes, and what its description leaves to assumption."""

import math
from collections.abc import Iterator

import numpy as np

import rotor
from bearings import Bearing, FilmTable, Pads
from runnerload.campaign.case_films import Films, adapted_film, viscosity
from runnerload.case.case_model import Case, Method
from runnerload.case.machine_sections import BodySection
from runnerload.case.sensor_directions import direction_weights
from runnerload.errors import InputError, at, suggestion

METHODS: tuple[Method, ...] = ("dynamic", "quasi-static")


def require_shaft(case: Case) -> None:
    if case.shaft is None:
        raise InputError(
            f"{case.path}: has no [shaft], so there is no runner force to infer. "
            "For gauges on the runner, use 'runnerload damage'."
        )


def build_bearing(case: Case, name: str, films: Films) -> Bearing:
    entry = case.bearings[name]
    film: Pads | FilmTable
    with at(f"bearings.{name}"):
        if entry.pads is None:
            film, stiffness = adapted_film(case, name, films[name]), entry.structure_stiffness
        else:
            geometry = {key: value for key, value in entry.pads if key != "pivot_stiffness"}
            film, stiffness = (
                Pads(**geometry, viscosity=viscosity(case)),
                entry.pads.pivot_stiffness,
            )
        return Bearing(
            film=film,
            clearance=entry.clearance,
            structure_stiffness=math.inf if stiffness is None else stiffness,
            bracket_stiffness=math.inf
            if entry.bracket_stiffness is None
            else entry.bracket_stiffness,
        )


def build_rotor(case: Case, films: Films) -> rotor.Rotor:
    assert case.shaft and case.runner and case.generator and case.speed
    with at("shaft.sections"):
        sections = tuple(
            rotor.ShaftSection(*stretch.z, stretch.outer_diameter, stretch.inner_diameter)
            for stretch in sorted(case.shaft.sections, key=lambda stretch: stretch.z)
        )
        material = case.shaft.youngs_modulus, case.shaft.poisson_ratio, case.shaft.density
        shaft = rotor.Shaft(sections, *material)
    guides = []
    for name, entry in case.bearings.items():
        probes = entry.probes
        guides.append(
            rotor.Guide(
                name,
                entry.z,
                build_bearing(case, name, films),
                probe_z=None if probes is None else entry.z if probes.z is None else probes.z,
                force_offset=entry.force_offset,
                probe_noise=probes.noise if probes else 1.0,
            )
        )
    gauges = tuple(rotor.Gauge(name, entry.z, entry.noise) for name, entry in case.gauges.items())
    runner, generator = _disc(case.runner), _disc(case.generator)
    with at("bearings"):
        return rotor.Rotor(shaft, runner, generator, tuple(guides), case.sense * case.speed, gauges)


def _disc(body: BodySection) -> rotor.Disc:
    return rotor.Disc(**{key: value for key, value in body if value is not None})


def against_dynamic(case: Case, films: Films) -> str:
    """Why the dynamic method cannot be used; empty if it can.

    Damping and inertia offset each other, so either alone is worse than neither.
    """
    if undamped := [name for name, tables in films.items() if tables[0].damping is None]:
        return f"the film table of {', '.join(undamped)} has no damping column"
    return "" if case.runner and case.runner.mass is not None else "runner.mass is not given"


def known_method(asked: str) -> Method:
    for method in METHODS:
        if method == asked:
            return method
    raise InputError(f"there is no method '{asked}'. {suggestion(asked, METHODS)}")


def choose_method(case: Case, films: Films, asked: str | None) -> tuple[Method, list[str]]:
    """The method that will be used, and a warning if it is not the one asked for."""
    method = known_method(asked or case.analysis.method)
    if method == "dynamic" and (reason := against_dynamic(case, films)):
        return "quasi-static", [
            f"The result is quasi-static, not dynamic: {reason}. It has no damping and no "
            "inertia, takes the film at nominal speed, and tends to overstate starts and stops."
        ]
    return method, []


def defaults_taken(case: Case, method: Method) -> Iterator[str]:
    """A warning for each omission that moves the result."""
    for name, entry in case.bearings.items():
        key = f"bearings.{name}"
        if entry.probes and entry.probes.z is None:
            yield (
                f"{key}.probes.z is not given, so the probes are taken to be at the bearing's "
                "centre. A few centimetres there can move the ELRF by ten percent or more."
            )
        if entry.bracket_stiffness is None:
            yield (
                f"{key}.bracket_stiffness is not given, so the housing is taken as rigid. "
                "A real bracket can move the ELRF by ten percent or more."
            )
        if (entry.pads.pivot_stiffness if entry.pads else entry.structure_stiffness) is None:
            missing = "pads.pivot_stiffness" if entry.pads else "structure_stiffness"
            yield (
                f"{key}.{missing} is not given, so only the film yields. That overstates the "
                "force where the film is thin."
            )
    for name, station in case.gauges.items():
        if (
            direction_weights(np.array([*station.angles.values()]))[1] is None
            and not station.bridges
        ):
            yield (
                f"gauges.{name}: these gauges cannot tell axial strain from bending, so a change "
                "of thrust would distort the force. If each channel is a bending bridge, say "
                "bridges = true."
            )
    thickest = max(part.outer_diameter for part in case.shaft.sections) if case.shaft else 0.0
    for key, body in (("runner", case.runner), ("generator", case.generator)):
        if body and body.mass and body.mass < 500 * thickest**3:
            yield f"{key}.mass is only {body.mass:g} kg, on a {thickest:g} m shaft. Check its unit."
        left_out = [name for name, value in body or () if value is None]
        if left_out and method == "dynamic":
            yield f"{key}: {', '.join(left_out)} not given, so that inertia stays in the loads."
