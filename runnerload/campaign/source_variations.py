"""Sources of uncertainty. Each is a function from one case to another."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from runnerload.case.case_model import Case
from runnerload.case.machine_sections import BearingSection
from runnerload.case.sensor_sections import GaugesSection
from runnerload.case.uncertainty_sections import SourceSection
from runnerload.errors import InputError, suggestion
from uncertainty import Input

_AXES = {"x": (1.0, 0.0), "y": (0.0, 1.0)}
_OFFSETS = ("displacement_offset", "moment_offset")


@dataclass(frozen=True)
class Source:
    """One input of the budget. It moves the bearings or stations in `parts`, along `axes`."""

    kind: str
    input: Input
    parts: tuple[str, ...]
    axes: tuple[float, float] = (1.0, 1.0)
    rotating: bool = False


def _scaled(section: Any, key: str, factor: float) -> Any:
    if factor <= 0:
        raise ValueError(f"{key} falls to zero or below; give it a lognormal distribution")
    return section.replace(**{key: getattr(section, key) * factor})


def _shifted(section: Any, key: str, by: float) -> Any:
    return section.replace(**{key: getattr(section, key) + by})


def _offset(section: Any, key: str, by: float, source: Source) -> Any:
    x, y = getattr(section, key)
    return section.replace(**{key: (x + by * source.axes[0], y + by * source.axes[1])})


def _displacement_offset(bearing: BearingSection, share: float, source: Source) -> BearingSection:
    key = "rotating_offset" if source.rotating else "offset"
    return bearing.replace(probes=_offset(bearing.probes, key, share * bearing.clearance, source))


def _clearance(bearing: BearingSection, factor: float, _: Source) -> BearingSection:
    """The pads keep their machined radius, so their preload changes."""
    pads = bearing.pads and bearing.pads.replace(preload=1 - factor * (1 - bearing.pads.preload))
    return bearing.replace(clearance=_scaled(bearing, "clearance", factor).clearance, pads=pads)


def _structure(bearing: BearingSection, factor: float, _: Source) -> Any:
    if bearing.pads is None:
        return _scaled(bearing, "structure_stiffness", factor)
    return bearing.replace(pads=_scaled(bearing.pads, "pivot_stiffness", factor))


def _probe_position(bearing: BearingSection, by: float, _: Source) -> BearingSection:
    assert bearing.probes is not None
    z = bearing.z if bearing.probes.z is None else bearing.probes.z
    return bearing.replace(probes=bearing.probes.replace(z=z + by))


def _gauge_factor(station: GaugesSection, factor: float, _: Source) -> Any:
    return _scaled(station, "scale", factor)


@dataclass(frozen=True)
class _Kind:
    """`move(section, value, source)` changes one section of the case's table `where`.

    The value of a `relative` source is a factor around 1; of the others, a shift around 0.
    """

    where: Literal["bearings", "gauges", "oil", "tachometer", "analysis", "runner"]
    move: Callable[[Any, float, Source], Any]
    relative: bool = False
    needs: Callable[[Any], object] = lambda section: section


_KINDS = {
    "displacement_offset": _Kind("bearings", _displacement_offset, needs=lambda b: b.probes),
    "bearing_position": _Kind("bearings", lambda b, by, _: _shifted(b, "force_offset", by)),
    "clearance": _Kind("bearings", _clearance, True),
    "gauge_position": _Kind("gauges", lambda station, by, _: _shifted(station, "z", by)),
    "oil_temperature": _Kind("oil", lambda oil, by, _: _shifted(oil, "temperature", by)),
    "delay": _Kind("gauges", lambda station, by, _: _shifted(station, "delay", by)),
    "gauge_angle": _Kind("gauges", _gauge_factor, True),
    "structure_stiffness": _Kind(
        "bearings",
        _structure,
        True,
        lambda b: b.pads.pivot_stiffness if b.pads else b.structure_stiffness,
    ),
    "moment_offset": _Kind("gauges", lambda g, by, source: _offset(g, "moment_offset", by, source)),
    "probe_position": _Kind("bearings", _probe_position, needs=lambda b: b.probes),
    "tape_angle": _Kind("tachometer", lambda tacho, by, _: _shifted(tacho, "angle", by)),
    "delay_drift": _Kind("gauges", lambda station, by, _: _shifted(station, "delay_drift", by)),
    "probe_calibration": _Kind(
        "bearings",
        lambda b, factor, _: b.replace(probes=_scaled(b.probes, "scale", factor)),
        True,
        lambda b: b.probes,
    ),
    "gauge_calibration": _Kind("gauges", _gauge_factor, True),
    "low_pass": _Kind("analysis", lambda a, factor, _: _scaled(a, "low_pass", factor), True),
    "runner_position": _Kind("runner", lambda r, by, _: _shifted(r, "force_offset", by)),
    "bracket_stiffness": _Kind(
        "bearings",
        lambda b, factor, _: _scaled(b, "bracket_stiffness", factor),
        True,
        lambda b: b.bracket_stiffness,
    ),
}


def varied(case: Case, sources: Sequence[Source], values: Mapping[str, float]) -> Case:
    """The case with each source at its value."""
    for source in sources:
        if (value := values[source.input.name]) == source.input.value:
            continue
        kind = _KINDS[source.kind]
        old = getattr(case, kind.where)
        if isinstance(old, dict):
            new = old | {name: kind.move(old[name], value, source) for name in source.parts}
        else:
            new = kind.move(old, value, source)
        case = case.replace(**{kind.where: new})
    return case


def _movable(case: Case, kind: _Kind) -> tuple[str, ...]:
    sections = getattr(case, kind.where)
    if isinstance(sections, dict):
        return tuple(name for name, section in sections.items() if kind.needs(section))
    return () if sections is None else (kind.where,)


def idle_sources(case: Case) -> list[str]:
    """Sources for which the case has nothing to move, such as a gauge's where there is none."""
    return [name for name in case.uncertainty.sources() if not _movable(case, _KINDS[name])]


def sources_of(case: Case, *, sampling: bool = False) -> list[Source]:
    """The case's sources. For `sampling`, x and y of an offset are always drawn apart."""
    sources = []
    for name, entry in case.uncertainty.sources().items():
        for source in _by_part(case, name, entry):
            if name in _OFFSETS and (sampling or "axis" in entry.split):
                sources += [
                    replace(
                        source,
                        axes=axes,
                        input=replace(source.input, name=f"{source.input.name}.{axis}"),
                    )
                    for axis, axes in _AXES.items()
                ]
            else:
                sources.append(source)
    return sources


def _by_part(case: Case, name: str, entry: SourceSection[float]) -> Iterator[Source]:
    kind, place = _KINDS[name], f"{case.path}: uncertainty.{name}"
    parts = _movable(case, kind)
    splits = {"bearings": {"bearing"}, "gauges": {"station"}}.get(kind.where, set())
    if entry.each and not splits:
        raise InputError(f"{place}.each: this source is one for the whole unit; give its value")
    if wrong := set(entry.split) - splits - ({"axis"} if name in _OFFSETS else set()):
        raise InputError(f"{place}.split: this source cannot be split by {wrong.pop()}")
    if entry.frame and name != "displacement_offset":
        raise InputError(f"{place}.frame: only displacement_offset has a choice of frame")
    if entry.distribution == "lognormal" and not kind.relative:
        raise InputError(f"{place}: is a shift around zero, which cannot be lognormal")
    for part in entry.each.keys() - set(parts):
        raise InputError(f"{place}.each: '{part}' has nothing to move. {suggestion(part, parts)}")

    def source(label: str, size: float, moved: tuple[str, ...]) -> Source:
        size = math.sin(size) ** 2 / math.sqrt(2) if name == "gauge_angle" else size
        drawn = Input(label, size, value=float(kind.relative), distribution=entry.distribution)
        return Source(name, drawn, moved, rotating=entry.frame == "rotating")

    if entry.value is not None and parts and not splits & set(entry.split):
        yield source(name, entry.value, parts)
    else:
        for part, size in (entry.each or dict.fromkeys(parts, entry.value or 0.0)).items():
            yield source(f"{name}.{part}", size, (part,))


def correlations_of(case: Case, sources: Sequence[Source]) -> dict[tuple[str, str], float]:
    """The case's correlations. One with an offset that is drawn by axis acts on its diagonal."""
    named = [source.input.name for source in sources_of(case)]
    drawn = {source.input.name for source in sources}
    correlations: dict[tuple[str, str], float] = {}
    seen = set()
    for number, entry in enumerate(case.uncertainty.correlations, start=1):
        place = f"{case.path}: uncertainty.correlations[{number}]"
        for name in entry.between:
            if name not in named:
                raise InputError(f"{place}: there is no source '{name}'. {suggestion(name, named)}")
        if (pair := frozenset(entry.between)) in seen:
            raise InputError(f"{place}: this pair is already given")
        seen.add(pair)
        first, second = ([n] if n in drawn else [f"{n}.{a}" for a in _AXES] for n in entry.between)
        share = entry.coefficient / math.sqrt(len(first) * len(second))
        correlations |= {(a, b): share for a in first for b in second}
    return correlations
