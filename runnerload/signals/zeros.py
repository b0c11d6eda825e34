"""Each channel's zero and run-out, from the stretches that the case names."""

import math
from dataclasses import dataclass, field

from bearings.arrays import Complex
from runnerload.case.model import Case
from runnerload.case.sensors import Excerpt
from runnerload.errors import InputError
from runnerload.signals.findings import Findings
from runnerload.signals.groups import Group, delays, read_group, shaft_groups, sound_channels
from runnerload.signals.rotation import Rotation, read_rotation
from runnerload.signals.run_files import RunFiles
from runnerload.signals.run_out import harmonics_by_turn, shape_at
from runnerload.signals.series import Series, Span


@dataclass
class Zeros:
    """By channel, in the recorded unit. A channel in `unknown` was faulty when it was zeroed."""

    levels: dict[str, float] = field(default_factory=dict)
    run_out: dict[str, Complex] = field(default_factory=dict)
    unknown: set[str] = field(default_factory=set)

    def subtracted(self, name: str, series: Series, rotation: Rotation | None) -> Series:
        values = series.values.astype(float) - self.levels.get(name, 0.0)
        if name in self.run_out and rotation is not None:
            values -= shape_at(self.run_out[name], rotation.turned(series.times()))
        return series.holding(values)


def read_zeros(case: Case, findings: Findings) -> Zeros:
    zeros, groups = Zeros(), shaft_groups(case)
    probes = [group for group in groups if group.probes]
    others = [group for group in groups if not group.probes]
    if case.zero.run_out is not None:
        with findings.collecting():
            _add_run_out(zeros, case, case.zero.run_out, probes, findings)
    for key, excerpt, chosen in (
        ("displacement", case.zero.displacement, probes),
        ("strain", case.zero.strain, others),
    ):
        if chosen and excerpt is None:
            findings.warn(
                f"zero.{key} is not given, so the readings are taken as already zeroed. "
                + ("An offset there distorts the force." if chosen is probes else "An offset "
                "there moves the mean load.")
            )  # fmt: skip
        elif chosen and excerpt is not None:
            with findings.collecting():
                _add_levels(zeros, case, key, excerpt, chosen, findings)
    return zeros


def open_excerpt(
    case: Case, key: str, excerpt: Excerpt, groups: list[Group], findings: Findings
) -> tuple[RunFiles, Span]:
    tachometer = [case.tachometer.name] if case.tachometer and case.zero.run_out else []
    files = RunFiles(case, excerpt.run, [*delays(groups), *tachometer], findings)
    asked = excerpt.window or case.runs[excerpt.run].window
    return files, files.window(asked, delays(groups), key if excerpt.window else "")


def _add_run_out(
    zeros: Zeros, case: Case, excerpt: Excerpt, probes: list[Group], findings: Findings
) -> None:
    assert case.speed is not None
    files, window = open_excerpt(case, "zero.run_out", excerpt, probes, findings)
    rotation = read_rotation(case, files, window, window)
    for group in probes:
        for name, series in read_group(files, group, window, window).items():
            by_turn = harmonics_by_turn(series, rotation, window)
            if not len(by_turn):
                raise InputError(
                    f"{case.path}: zero.run_out: holds no whole turn from pulse to pulse; "
                    "choose a longer window of slow rolling."
                )
            zeros.run_out[name] = by_turn.mean(axis=0)
    if (fastest := rotation.speed(series.times()).max()) > 0.5 * case.speed:
        findings.warn(
            f"zero.run_out: the shaft reaches {fastest * 60 / math.tau:.0f} rpm there, which is no "
            "slow roll. Motion that repeats each turn is subtracted as if it were shape."
        )


def _add_levels(
    zeros: Zeros, case: Case, key: str, excerpt: Excerpt, groups: list[Group], findings: Findings
) -> None:
    assert case.speed is not None
    files, window = open_excerpt(case, f"zero.{key}", excerpt, groups, findings)
    turning = key == "displacement" and case.zero.run_out is not None
    rotation = read_rotation(case, files, window, window) if turning else None
    for group in groups:
        with findings.collecting():
            channels = read_group(files, group, window, window)
            if group.probes and any(s.values.min() < s.values.max() for s in channels.values()):
                sound = sound_channels(files, group, channels, window, math.tau / case.speed)
                if left_out := sorted(channels.keys() - sound.keys()):
                    zeros.unknown.update(left_out)
                    findings.warn(
                        f"zero.{key}: {', '.join(left_out)} is faulty there, so it has no zero "
                        "and is left out of every run."
                    )
            for name, series in channels.items():
                zeros.levels[name] = float(zeros.subtracted(name, series, rotation).values.mean())
