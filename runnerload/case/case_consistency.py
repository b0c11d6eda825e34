"""What must hold between the sections of a case. Each fault starts with its key."""

from collections.abc import Collection, Iterator

from runnerload.case.case_model import Case
from runnerload.errors import suggestion


def faults(case: Case) -> Iterator[str]:
    yield from _missing(case)
    if case.speed is not None and not 0.1 < case.speed < 1100:
        yield "speed: lies outside 1 to 10000 rpm; check its unit"
    yield from _off_the_shaft(case)
    yield from _unknown_names(case)
    yield from _channels_used_twice(case)


def _missing(case: Case) -> Iterator[str]:
    if case.shaft is None and not case.bearings:
        if not case.hot_spots:
            yield "has neither [shaft] and [bearings] nor [hot_spots], so nothing to work on"
        for key in ("gauges", "axial", "torque"):
            if getattr(case, key):
                yield f"{key}: needs [shaft] and [bearings]; a gauge on the runner is a hot spot"
        for key in ("zero", "uncertainty"):
            if any(value for _, value in getattr(case, key)):
                yield f"{key}: applies to the shaft's sensors, and there is no [shaft]; remove it"
        for name, spot in case.hot_spots.items():
            if spot.channel is None:
                yield f"hot_spots.{name}.stress_per_force: needs [shaft] and [bearings]"
    else:
        for key in ("speed", "rotation", "shaft", "runner", "generator", "tachometer"):
            if getattr(case, key) is None:
                yield f"{key}: is missing; a case with a shaft needs it"
        for key in ("low_pass", "sn_exponent", "equivalent_cycles"):
            if getattr(case.analysis, key) is None:
                yield f"analysis.{key}: is missing; a case with a shaft needs it"
        if len(case.bearings) < 2:
            yield "bearings: a shaft needs at least two guide bearings"
    for name, bearing in case.bearings.items():
        film = bearing.film
        sides = [] if film is None else [film.temperature, *(o.temperature for o in film.others)]
        if case.oil is None and (film is None or any(sides)):
            yield f"oil: is missing; the film of bearings.{name} needs it"
    for name, spot in case.hot_spots.items():
        if spot.curve is None and case.analysis.sn_exponent is None:
            yield f"hot_spots.{name}: name its curve, or give analysis.sn_exponent"


def _off_the_shaft(case: Case) -> Iterator[str]:
    if case.shaft is None:
        return
    parts = {
        "runner": case.runner,
        "generator": case.generator,
        "torque": case.torque,
        **{f"bearings.{name}": bearing for name, bearing in case.bearings.items()},
        **{f"bearings.{name}.probes": bearing.probes for name, bearing in case.bearings.items()},
        **{f"gauges.{name}": station for name, station in case.gauges.items()},
    }
    low, high = case.shaft.span
    for key, part in parts.items():
        z = getattr(part, "z", None)
        if z is not None and not low - 1e-9 <= z <= high + 1e-9:
            yield f"{key}.z: {z:g} m is off the shaft, which runs from {low:g} to {high:g} m"
        elif (by := getattr(part, "force_offset", 0.0)) and abs(by) > (high - low) / 4:
            yield f"{key}.force_offset: {by:g} m is more than a quarter of the shaft's length"


def _unknown_names(case: Case) -> Iterator[str]:
    def look_up(key: str, name: str | None, kind: str, known: Collection[str]) -> Iterator[str]:
        if name is not None and name not in known:
            yield f"{key}: there is no {kind} '{name}'. {suggestion(name, known)}"

    yield from look_up("analysis.reference", case.analysis.reference, "run", case.runs)
    for key, excerpt in case.zero:
        yield from look_up(f"zero.{key}.run", excerpt and excerpt.run, "run", case.runs)
    for name, spot in case.hot_spots.items():
        yield from look_up(f"hot_spots.{name}.curve", spot.curve, "curve", case.curves)
        if spot.zero is not None:
            yield from look_up(f"hot_spots.{name}.zero.run", spot.zero.run, "run", case.runs)
    conditions = list(dict.fromkeys(map(case.condition, case.runs)))
    for name, pattern in case.patterns.items():
        for key, named in pattern:
            for condition in named:
                place = f"patterns.{name}.{key}"
                yield from look_up(place, condition, "run with the condition", conditions)


def _channels_used_twice(case: Case) -> Iterator[str]:
    groups = {f"bearings.{n}.probes": b.probes.angles for n, b in case.bearings.items() if b.probes}
    groups |= {f"gauges.{name}": station.angles for name, station in case.gauges.items()}
    seen: dict[str, str] = {}
    for key, angles in groups.items():
        for channel in angles:
            if seen.setdefault(channel, key) != key:
                yield f"{key}.angles: channel '{channel}' is already used in {seen[channel]}"
