"""The sensors of a case, in the groups that are fitted together, and their checked channels."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from runnerload.case.model import Case
from runnerload.directions import sees_both_directions
from runnerload.errors import InputError
from runnerload.signals import faults
from runnerload.signals.file_units import contradiction
from runnerload.signals.findings import Findings, at_times
from runnerload.signals.run_files import RunFiles
from runnerload.signals.series import Series, Span

_DEAD = 0.03  # of the liveliest sensor's standard deviation in the group


@dataclass(frozen=True)
class Group:
    """`key` is its place in the case. `scale` is in `unit` ("m", "N" or "strain") a reading."""

    key: str
    angles: dict[str, float]
    scale: float
    unit: str
    delay: float = 0.0
    clearance: float = 0.0

    @property
    def probes(self) -> bool:
        return self.unit == "m"


def probes_key(bearing: str) -> str:
    return f"bearings.{bearing}.probes"


def gauges_key(station: str) -> str:
    return f"gauges.{station}"


def shaft_groups(case: Case) -> list[Group]:
    groups = [
        Group(probes_key(name), b.probes.angles, b.probes.scale, "m", clearance=b.clearance)
        for name, b in case.bearings.items()
        if b.probes
    ]
    groups += [
        Group(gauges_key(name), station.angles, station.scale, "strain", station.delay)
        for name, station in case.gauges.items()
    ]
    for key, one, unit in (("axial", case.axial, "N"), ("torque", case.torque, "strain")):
        if one is not None:
            groups.append(Group(key, {one.channel: 0.0}, one.scale, unit, one.delay))
    return groups


def delays(groups: list[Group]) -> dict[str, float]:
    return {name: group.delay for group in groups for name in group.angles}


def read_channel(files: RunFiles, group: Group, name: str, window: Span, span: Span) -> Series:
    """One channel over `span`, without gaps, and with its unit checked."""
    if fault := contradiction(files.channel(name).unit, group.scale, group.unit):
        files.findings.warn(f"{files.file(name)}, {group.key}: {fault}.")
    return files.series(name, window, delay=group.delay, telemetry=not group.probes).within(span)


def read_group(files: RunFiles, group: Group, window: Span, span: Span) -> dict[str, Series]:
    """The group's channels, with lone spikes replaced."""
    channels, unread = {}, Findings()
    for name in group.angles:
        with unread.collecting():
            series = read_channel(files, group, name, window, span)
            found, mends = faults.spikes(series.values)
            if found.size:
                series = series.holding(series.values.copy())
                series.values[found] = mends
            if times := [t for t in map(series.time_of, found) if window[0] <= t <= window[1]]:
                files.findings.warn(
                    f"{files.place(name)}: spikes {at_times(times)} were replaced by the line "
                    "between their neighbours."
                )
            channels[name] = series
    unread.raise_errors()
    return channels


def stuck(series: Series) -> str:
    """In words, where the signal is clipped or frozen; empty if it is neither."""
    if stretches := faults.frozen(series):
        level = series.within(stretches[0]).values[0]
        if level not in (series.values.min(), series.values.max()) or len(stretches) == 1:
            more = f", and {len(stretches) - 1} more times" if len(stretches) > 1 else ""
            return f"is frozen from {stretches[0][0]:.3f} to {stretches[0][1]:.3f} s{more}"
    times = faults.clipping(series) or [first for first, _ in stretches]
    return f"is clipped {at_times(times)}" if times else ""


def sound_channels(
    files: RunFiles, group: Group, channels: dict[str, Series], window: Span, turn: float
) -> dict[str, Series]:
    """Reports faults, and leaves out a faulty sensor if three others remain.

    The shaft must be turning; `turn` is the nominal time of one turn.
    """
    inside = {name: series.within(window) for name, series in channels.items()}
    spread = {name: float(series.values.std(dtype=float)) for name, series in inside.items()}
    dead = [
        n
        for n in inside
        if spread[n] < _DEAD * max(spread.values()) or not np.ptp(inside[n].values)
    ]
    words = {name: stuck(series) for name, series in inside.items()}
    words |= dict.fromkeys(dead, f"is dead: it hardly moves from {window[0]:g} to {window[1]:g} s")
    good = [name for name in channels if not words[name]]
    enough = len(good) >= 3 and sees_both_directions(np.array([group.angles[n] for n in good]))
    if dead and not enough and len(group.angles) > 1:
        raise InputError(
            "\n".join(
                f"{files.place(name)}: {words[name]}, and too few sensors remain. "
                f"Mend it, or take it out of {group.key}."
                for name in dead
            )
        )
    for name, fault in words.items():
        if fault:
            outcome = "It was left out of this run" if enough else "Results from it are wrong"
            files.findings.warn(f"{files.place(name)}: {fault}. {outcome}.")
    for a, b in combinations(good, 2):
        facing = math.cos(group.angles[a] - group.angles[b]) < -0.96
        if facing and faults.moving_together(inside[a], inside[b], turn):
            files.findings.warn(
                f"{files.place(a)}: moves together with the opposite '{b}' from {window[0]:g} to "
                f"{window[1]:g} s. A cable, a sign or an angle in {group.key} is wrong, and so "
                "is the result."
            )
    return {name: channels[name] for name in (good if enough else channels)}
