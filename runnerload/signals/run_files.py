"""The channels of one run, found among its files and put on one clock."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bearings.arrays import Real
from runnerload import units
from runnerload.case.case_model import Case, RunFile
from runnerload.errors import InputError, at, suggestion
from runnerload.recordings import Channel
from runnerload.signals.even_series import Series, Span
from runnerload.signals.findings import Findings
from runnerload.signals.held_file import channel_names, channels_of
from runnerload.signals.time_base import TimeBase, even_series, time_base


class RunFiles:
    """Reads `names`. Whatever is asked for and missing or damaged raises InputError then.

    `slow` channels are read too, but do not set the run's clock: their log may start hours earlier.
    """

    def __init__(
        self, case: Case, run: str, names: Iterable[str], findings: Findings,
        *, slow: Iterable[str] = (),
    ) -> None:  # fmt: skip
        self.run, self.findings, self._case = run, findings, case
        self._found: dict[str, tuple[RunFile, Channel]] = {}
        self._bases: dict[int, TimeBase] = {}
        fast = list(names)
        wanted, unread = list(dict.fromkeys([*fast, *slow])), Findings()
        for file in case.runs[run].files:
            with unread.collecting():
                for name, channel in channels_of(file, wanted).items():
                    if name in self._found:
                        raise InputError(
                            f"{self._key}.files: both {self._found[name][0].path.name} and "
                            f"{file.path.name} hold channel '{name}'. Files of a run lie side by "
                            "side in time; make consecutive files separate runs."
                        )
                    self._found[name] = file, channel
                    for warning in channel.warnings:
                        findings.warn(warning)
        unread.raise_errors()
        starts = {n: c.started for n, (_, c) in self._found.items() if c.started is not None}
        self._epoch = min([starts[n] for n in fast if n in starts] or starts.values(), default=0.0)
        timed = [(f, c.started is not None) for f, c in self._found.values() if c.time is not None]
        if len({dated for _, dated in timed}) > 1 and not any(
            "offset" in f.model_fields_set for f, _ in timed
        ):
            findings.warn(
                f"run '{run}': {next(f.path.name for f, dated in timed if dated)} has timestamps "
                "and another file has not, so they are taken to start together. Give one of them "
                'an offset, even if it is "0 s".'
            )

    @property
    def _key(self) -> str:
        return f"{self._case.path}: runs.{self.run}"

    def has(self, name: str) -> bool:
        return name in self._found

    def channel(self, name: str) -> Channel:
        if name not in self._found:
            files = self._case.runs[self.run].files
            known = [own for file in files for own in channel_names(file)]
            raise InputError(
                f"{self._key}: channel '{name}' is not in "
                f"{' or '.join(file.path.name for file in files)}. {suggestion(name, known)}"
            )
        return self._found[name][1]

    def file(self, name: str) -> str:
        self.channel(name)
        return f"run '{self.run}', {self._found[name][0].path.name}"

    def place(self, name: str) -> str:
        return f"{self.file(name)}, channel '{name}'"

    def _shift(self, name: str) -> float:
        file, channel = self._found[name]
        return file.offset + (0.0 if channel.started is None else channel.started - self._epoch)

    def _time(self, name: str) -> Real:
        time = self.channel(name).time
        if time is None:
            raise InputError(
                f"{self.file(name)}: has no time for channel '{name}'. Give its rate in the case: "
                f'files = [{{ path = "{self._found[name][0].path.name}", rate = "1000 Hz" }}]'
            )
        return time

    def stamps(self, name: str) -> Real:
        """The time of each recorded sample on the run's clock, however uneven."""
        return self._time(name) + self._shift(name)

    def base(self, name: str, delay: float = 0.0) -> TimeBase:
        """The channel's time base on the run's clock, as measured `delay` before it was stamped."""
        time = self._time(name)
        if id(time) not in self._bases:
            self._bases[id(time)] = time_base(time, self.file(name))
        base = self._bases[id(time)]
        return replace(base, start=base.start + self._shift(name) - delay)

    def series(self, name: str, window: Span, *, delay: float = 0.0, telemetry: bool) -> Series:
        """The whole channel in even steps. Gaps matter only inside `window`."""
        return even_series(
            self.base(name, delay), self.channel(name).values, window,
            self.place(name), self.file(name), self.findings, telemetry=telemetry,
        )  # fmt: skip

    def listed_times(self, name: str) -> Real:
        """A channel whose values are times, on the run's clock."""
        channel = self.channel(name)
        with at(self.place(name)):
            seconds = (
                units.factor(str(channel.unit), "s") if channel.unit not in (None, "-") else 1.0
            )
        times = channel.values.astype(float)
        return np.asarray(times[np.abs(times) < 1e11] * seconds + self._shift(name))

    def recorded(self) -> Span:
        """From the first sample to the last, of the channels whose time has been looked at."""
        named = [name for name, (_, c) in self._found.items() if id(c.time) in self._bases]
        bases = [self.base(name) for name in named]
        return min(base.start for base in bases), max(base.end for base in bases)

    def window(self, asked: Span | None, delays: dict[str, float], key: str = "") -> Span:
        """`asked`, or all the time that the channels have in common."""
        low, high = -np.inf, np.inf
        for name, delay in delays.items():
            base = self.base(name, delay)
            # A window that is the whole file is cut by the delay, and is not at fault for it.
            slack = abs(delay) + 2 / base.rate
            if asked and not base.start - slack <= asked[0] < asked[1] <= base.end + slack:
                raise InputError(
                    f"{f'{self._case.path}: {key}' if key else self._key}.window: {asked[0]:g} to "
                    f"{asked[1]:g} s is outside the record; {self.file(name)} covers "
                    f"{base.start + delay:.3f} to {base.end + delay:.3f} s. If that is wrong, give "
                    "the file's offset or time_unit."
                )
            tiny = 0.01 / base.rate if asked else 0.0
            low, high = max(low, base.start - tiny), min(high, base.end + tiny)
        low, high = (max(low, asked[0]), min(high, asked[1])) if asked else (low, high)
        if any((high - low) * self.base(name).rate < 1.99 for name in delays):
            raise InputError(
                f"{self._key}: its window and its files have no time in common. For a file on "
                'another clock, give files = [{ path = "...", offset = "-12.5 s" }].'
            )
        return float(low), float(high)
