"""What the shaft's sensors measured in each run: checked, zeroed and fitted, but not filtered."""

import math
from dataclasses import dataclass, replace

import numpy as np

from runnerload.case.model import Case
from runnerload.directions import direction_weights, sees_both_directions
from runnerload.errors import InputError
from runnerload.signals.findings import Findings
from runnerload.signals.groups import Group, delays, read_group, shaft_groups, sound_channels
from runnerload.signals.rotation import NoPulsesError, Rotation, read_rotation
from runnerload.signals.run_files import RunFiles
from runnerload.signals.run_out import leaking_ovality
from runnerload.signals.series import Series, Span
from runnerload.signals.zeros import Zeros, read_zeros

_NOTICEABLE_RUN_OUT = 0.005  # of the clearance


@dataclass(frozen=True, eq=False)
class MeasuredRun:
    """Signals by their group's key, in the recorded unit, and at the times of their stamps.

    `lateral` is x + iy of a bearing's probes, or x' + iy' of a station's gauges. `common` is what
    a station's gauges share, or the axial or torque channel. `span` is the window with a margin.
    """

    name: str
    window: Span
    span: Span
    rotation: Rotation
    lateral: dict[str, Series]
    common: dict[str, Series]

    @property
    def estimated_angle(self) -> float:
        """Seconds of the window before the first pulse or after the last, if over a turn's time."""
        first, last = self.rotation.pulsed
        turn = math.tau / np.maximum(self.rotation.speed(np.array([first, last])), 1e-9)
        blind = np.array([first - self.window[0], self.window[1] - last])
        resting = self.rotation.speed(np.array(self.window)) < 0.5 * math.tau / turn
        return float(blind[(blind > 0) & (resting | (blind > turn))].sum())


def sense(case: Case) -> int:
    """1 for a shaft that turns counter-clockwise, −1 for one that turns clockwise."""
    return -1 if case.rotation == "clockwise" else 1


def measure(case: Case, run: str, zeros: Zeros, findings: Findings) -> MeasuredRun | None:
    """None if the run has errors, which `findings` then holds, or serves only as a zero."""
    assert case.tachometer and case.analysis.low_pass and case.speed
    groups, tachometer, own = shaft_groups(case), case.tachometer, Findings()
    with own.collecting():
        files = RunFiles(case, run, [*delays(groups), tachometer.name], findings)
        timed = delays(groups) | ({tachometer.channel: 0.0} if tachometer.channel else {})
        for name in list(timed):
            try:
                files.base(name)
            except InputError as error:
                own.refuse(str(error))
                del timed[name]
        if not timed:
            own.raise_errors()
        window = files.window(case.runs[run].window, timed)
        margin = max(1.0, 10 / case.analysis.low_pass)
        span = (window[0] - margin, window[1] + margin)
        _require_enough(case, files, window, timed)
        rotation = None
        with own.collecting():
            try:
                rotation = read_rotation(case, files, window, span)
            except NoPulsesError:
                if not _only_a_zero(case, run):
                    raise
                findings.warn(f"run '{run}' has no tachometer pulses, and serves only as a zero.")
                return None
        lateral: dict[str, Series] = {}
        common: dict[str, Series] = {}
        for group in groups:
            with own.collecting():
                channels = read_group(files, group, window, span)
                channels = sound_channels(files, group, channels, window, math.tau / case.speed)
                if rotation is not None:
                    fits = _fit(case, files, group, channels, zeros, rotation, window)
                    for fit, into in zip(fits, (lateral, common), strict=True):
                        into.update({group.key: fit} if fit else {})
        if rotation is not None and not own.errors:
            return MeasuredRun(run, window, span, rotation, lateral, common)
    for message in own.errors:
        findings.refuse(message)
    return None


def measure_runs(case: Case, runs: list[str], findings: Findings) -> dict[str, MeasuredRun]:
    """Those of `runs` that can be evaluated; `findings` says what is wrong with the rest."""
    zeros = read_zeros(case, findings)
    measured = {run: measure(case, run, zeros, findings) for run in runs}
    return {name: run for name, run in measured.items() if run is not None}


def _only_a_zero(case: Case, run: str) -> bool:
    return case.analysis.reference != run and any(e and e.run == run for _, e in case.zero)


def _require_enough(case: Case, files: RunFiles, window: Span, timed: dict[str, float]) -> None:
    assert case.analysis.low_pass is not None
    cutoff = case.analysis.low_pass
    for name in timed.keys() & delays(shaft_groups(case)).keys():
        rate = files.base(name).rate
        if cutoff >= rate / 2:
            raise InputError(
                f"{case.path}: analysis.low_pass: {cutoff:g} Hz is not below half the "
                f"{rate:.6g} Hz of {files.file(name)}. Lower it, or give the file's time_unit."
            )
    if (window[1] - window[0]) * cutoff < 3:
        raise InputError(
            f"{case.path}: runs.{files.run}.window: {window[1] - window[0]:.3g} s is too short "
            f"for a filter at {cutoff:g} Hz."
        )


def _fit(
    case: Case, files: RunFiles, group: Group, channels: dict[str, Series], zeros: Zeros,
    rotation: Rotation, window: Span,
) -> tuple[Series | None, Series | None]:  # fmt: skip
    """The group's lateral and common signal, where it has them."""
    assert case.analysis.low_pass is not None
    names = [name for name in channels if name not in zeros.unknown]
    angles = np.array([group.angles[name] for name in names])
    if len(group.angles) > 1 and not sees_both_directions(angles):
        raise InputError(f"run '{files.run}': too few sound sensors remain in {group.key}.")
    if group.probes and case.zero.run_out is None:
        _warn_of_run_out(case, files, group, {n: channels[n] for n in names}, rotation, window)
    lateral, common = direction_weights(angles) if angles.size > 1 else (None, np.ones(1))
    fits: list[Series] = []
    for i, name in enumerate(names):
        series = zeros.subtracted(name, channels[name], rotation).thinned(case.analysis.low_pass)
        fits = fits or [series.holding(np.zeros(len(series.values), t)) for t in (complex, float)]
        grid = fits[0]
        aligned = (series.start, series.rate, series.end) == (grid.start, grid.rate, grid.end)
        values = series.values if aligned else series.at(grid.times())
        for fit, weights in zip(fits, (lateral, common), strict=True):
            fit.values[:] += 0 if weights is None else weights[i] * values
    # A gauge goes back to the times of its stamps, so that the delay can be varied.
    both = [replace(fit, start=fit.start + group.delay) for fit in fits]
    return None if lateral is None else both[0], None if common is None or group.probes else both[1]


def _warn_of_run_out(
    case: Case, files: RunFiles, group: Group, channels: dict[str, Series], rotation: Rotation,
    window: Span,
) -> None:  # fmt: skip
    by_angle = {group.angles[name]: series for name, series in channels.items()}
    feigned = abs(group.scale) * leaking_ovality(by_angle, sense(case), rotation, window)
    if feigned > _NOTICEABLE_RUN_OUT * group.clearance:
        files.findings.warn(
            f"run '{files.run}', {group.key}: run-out of {feigned * 1e6:.1f} um peak, twice a "
            f"turn, is taken for motion by {' and '.join(channels)}. Name a slow-roll window as "
            "zero.run_out to subtract it."
        )
