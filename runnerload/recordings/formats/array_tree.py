"""What HDF5, MATLAB and TDMS files share: arrays in nested groups, each needing a time base."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runnerload.errors import InputError, suggestion
from runnerload.recordings import read_limits
from runnerload.recordings.file_options import FileOptions
from runnerload.recordings.lazy_series import Contents, Series, Steps, unreadable
from runnerload.recordings.text.headings import (
    loose,
    match_one,
    matches,
    may_be_temperature,
    seconds_per,
    split_heading,
    time_rank,
)
from runnerload.recordings.time.file_clock import parse_moment

Parts = tuple[str, ...]
Facts = Mapping[str, Any]

NO_SIGNAL = "holds no real numbers, so it is no signal."
MATLAB_OBJECT = "is a MATLAB object, such as a table, which only MATLAB reads. Save plain arrays."

_UNIT = r"y? ?units?|unit string|ni unitdescription|eu"
_TIME_UNIT = r"(?:x|t|time) ?units?|wf xunit string"
_STEP = (
    r"(?:dt|delta(?: ?[tx])?|(?:wf |x ?|time )?increment|time ?step"
    r"|sampl(?:e|ing) ?(?:interval|period))"
)
_RATE = r"(?:fs|(?:sampl(?:e|ing) ?)?rate|sampl(?:e|ing) ?freq(?:uency)?)"
_HERTZ = r"(k|kilo)?(?:hz|hertz|sps|(?:1|sa?|samples?) ?(?:/|per) ?s(?:ec|econd)?|s\^?-1)"
_START = r"(?:start(?: ?time)?|[tx] ?0|wf start offset)"
_MOMENT = r"wf start time|start(?: ?time)?|t ?0"
_COLUMNS = r"(?:column|channel)(?:s| ?names)|names|labels"
_PREFIXED_TIME = re.compile(r"(.+) (?:t|time|timestamp)|(?:t|time) (.+)")


@dataclass(frozen=True, eq=False)
class Array:
    """A vector or matrix; `facts` are its attributes."""

    parts: Parts
    shape: tuple[int, ...]
    load: Callable[[], NDArray[Any]]
    facts: Facts = field(default_factory=dict)


class Tree:
    """Filled by a format's reader. `facts` holds each group's attributes and lone values."""

    def __init__(self) -> None:
        self.arrays: list[Array] = []
        self.facts: dict[Parts, dict[str, Any]] = defaultdict(dict)
        self.warnings: list[str] = []
        self._others: list[Series] = []
        self._hidden: list[Series] = []
        self._visited = 0

    def visit(self, parts: Parts) -> None:
        """Count each node, since links can make a small file endless."""
        self._visited += 1
        read_limits.check(self._visited, 5 * read_limits.CHANNELS, "groups and arrays")
        read_limits.check(len(parts), read_limits.DEPTH, "levels of groups")

    def refuse(self, parts: Parts, why: str, warn: bool = False) -> None:
        """With `warn`, it may be a signal or a time that cannot be read; else it is neither."""
        self._others.append(unreadable(parts, why))
        if warn:
            self._hidden.append(self._others[-1])
            self.warnings.append(f"'{'/'.join(parts)}' {why}")

    def contents(self, options: FileOptions) -> Contents:
        lengths = {max(a.shape) for a in self.arrays if _is_vector(a) and _rank(a.parts[-1], None)}
        load = lru_cache(maxsize=1)(_load)  # a matrix is read once for all its columns
        found: list[tuple[Series, Facts]] = []
        for array in self.arrays:
            if sum(n > 1 for n in array.shape) > 2:
                self.refuse(array.parts, "has more than two dimensions, so it is no signal.")
            else:
                found += [(s, array.facts) for s in self._series(array, lengths, load)]
            read_limits.check(len(found), read_limits.CHANNELS, "channels")
        signals = [series for series, _ in found]
        chosen = _in_group(signals + self._others, options.group)
        times = _times(signals + self._hidden, options.time)
        by_group: dict[Parts, list[Series]] = defaultdict(list)
        for candidate in times:
            by_group[candidate.parts[:-1]].append(candidate)
        for series, facts in found:
            above = [t for n in range(len(series.parts)) for t in by_group[series.parts[:n]]]
            time = _time_of(series, above or (times if options.time else []), bool(options.time))
            fitting = [t for t in above if t.length in (series.length, 0)]
            if time is None or (all(map(_doubtful, fitting)) and not options.time):
                series.clock = self._steps(series, facts) or (None if options.rate else time)
            else:
                series.clock = time
        return Contents(chosen, warnings=tuple(self.warnings))

    def _series(
        self, array: Array, time_lengths: set[int], load: Callable[[Array], NDArray[Any]]
    ) -> list[Series]:
        *groups, leaf = array.parts
        name, unit = split_heading(leaf)
        # In TGB_0/values the group is the channel, and may hold the unit.
        nameless = bool(groups) and loose(leaf) in ("data", "values", "y")
        stated = _fact(array.facts, _UNIT)
        if stated is None and nameless:
            stated = _fact(self.facts[tuple(groups)], _UNIT)
        unit = stated.strip() or None if isinstance(stated, str) else unit
        if _is_vector(array):
            whole = partial(_column, _load, array, None, 0)
            aliases = (leaf, groups[-1]) if nameless and loose(leaf) != "y" else (leaf,)
            return [Series((*groups, name), unit, whole, max(array.shape), aliases)]
        rows, columns = (n for n in array.shape if n > 1)
        down = rows >= columns
        if (rows in time_lengths) != (columns in time_lengths):
            down = rows in time_lengths
        length, count = (rows, columns) if down else (columns, rows)
        read_limits.check(count, read_limits.CHANNELS, "channels")
        labels = _fact(array.facts, _COLUMNS) or _fact(self.facts[tuple(groups)], _COLUMNS)
        series = []
        for j in range(count):
            numbered = f"{name}[{j + 1}]"
            label, own = split_heading(_item(labels, j, count) or numbered)
            parts = (*groups, numbered) if label == numbered else (*groups, name, label)
            column = partial(_column, load, array, 1 if down else 0, j)
            own = own or _item(stated, j, count) or unit
            series.append(Series(parts, own, column, length, (numbered, name)))
        return series

    def _steps(self, series: Series, own: Facts) -> Steps | None:
        """The step or rate among its own attributes, or else those of the nearest group."""
        levels = [own, *(self.facts[series.parts[:n]] for n in range(len(series.parts))[::-1])]
        step = next((steps for facts in levels if (steps := _stated_step(facts))), None)
        if step is None:
            return None
        start = next((s for facts in levels if (s := _quantity(facts, _START))), (0.0, None))
        moments = (_moment(_fact(facts, _MOMENT)) for facts in levels)
        started = next((moment for moment in moments if moment is not None), None)
        scale = (seconds_per(start[1] or step.unit or "s") or 1) / (
            seconds_per(step.unit or "s") or 1
        )
        return replace(step, start=start[0] * scale, started=started)


def _is_vector(array: Array) -> bool:
    return sum(n > 1 for n in array.shape) <= 1


def _load(array: Array) -> NDArray[Any]:
    read_limits.check(
        math.prod(array.shape), read_limits.SAMPLES, f"samples in '{'/'.join(array.parts)}'"
    )
    return array.load()


def _column(
    load: Callable[[Array], NDArray[Any]], array: Array, axis: int | None, index: int
) -> NDArray[Any]:
    values = load(array)
    return values.reshape(-1) if axis is None else values.squeeze().take(index, axis)


def _fact(facts: Facts, pattern: str) -> Any:
    return next((v for key, v in facts.items() if re.fullmatch(pattern, loose(key))), None)


def _text(facts: Facts, pattern: str) -> str | None:
    found = _fact(facts, pattern)
    return found.strip() or None if isinstance(found, str) else None


def _item(texts: Any, index: int, count: int) -> str | None:
    return str(texts[index]) if isinstance(texts, list) and len(texts) == count else None


def _quantity(facts: Facts, pattern: str) -> tuple[float, str | None] | None:
    """A number, and its unit: in its key (dt_ms), its text ("1.2 kHz") or beside it (dt_unit)."""
    for key, value in facts.items():
        if not (named := re.fullmatch(rf"{pattern}(?: [\[(]?(k?hz|[mun]?s)[\])]?)?", loose(key))):
            continue
        unit = named[1] or _text(facts, rf"{re.escape(loose(key))} ?units?")
        if isinstance(value, int | float):
            return float(value), unit
        if isinstance(value, str) and (
            text := re.fullmatch(r"(\d+(?:\.\d+)?) ?(k?hz|[mun]?s)?", loose(value))
        ):
            return float(text[1]), text[2] or unit
    return None


def _stated_step(facts: Facts) -> Steps | None:
    if step := _quantity(facts, _STEP):
        return Steps(step[0], unit=step[1] or _text(facts, _TIME_UNIT))
    rate, unit = _quantity(facts, _RATE) or (0.0, None)
    # Any other unit makes it another quantity, such as a flow rate.
    if rate and (hertz := re.fullmatch(_HERTZ, loose(unit or "hz"))):
        return Steps(1 / rate / (1000 if hertz[1] else 1), unit="s")
    return None


def _moment(value: Any) -> float | None:
    if isinstance(value, np.datetime64):
        seconds = float((value - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
        return seconds if seconds > 0 else None  # LabVIEW writes 1904 for "no date"
    return parse_moment(value) if isinstance(value, str) else None


def _in_group(everything: Sequence[Series], group: str | None) -> Sequence[Series]:
    if group is None:
        return everything
    paths = list(dict.fromkeys(s.parts[:n] for s in everything for n in range(1, len(s.parts))))
    spellings = [["/".join(path[i:]) for i in range(len(path))] for path in paths]
    if (found := match_one(group.strip("/"), spellings)) is None:
        raise InputError(
            f"has no `group` '{group}'. {suggestion(group, (s[0] for s in spellings))}"
        )
    return [s for s in everything if s.parts[: len(paths[found])] == paths[found]]


def _rank(leaf: str, unit: str | None) -> int:
    return time_rank(leaf, unit) or int(bool(_PREFIXED_TIME.fullmatch(loose(leaf))))


def _doubtful(time: Series) -> bool:
    """T may be a temperature, and t_a a probe: they count only for want of another time base."""
    leaf = time.parts[-1]
    bare = not time_rank(leaf, time.unit) and "t" in loose(leaf).split()
    return bare or may_be_temperature(leaf, time.unit)


def _times(everything: Sequence[Series], asked: str | None) -> list[Series]:
    if asked is None:
        return [s for s in everything if _rank(s.parts[-1], s.unit)]
    found = matches(asked, [series.spellings for series in everything])
    if not found:
        raise InputError(
            f"has no `time` '{asked}'. {suggestion(asked, (s.name for s in everything))}"
        )
    return [everything[i] for i in found]


def _time_of(series: Series, times: Sequence[Series], named: bool) -> Series | None:
    """The time of its length in its own group or the nearest above; X_time goes with X_*."""
    fits: dict[tuple[int, int], list[Series]] = defaultdict(list)
    name = loose(series.parts[-1])
    fitting = [time for time in times if time.length in (series.length, 0)]
    for time in [time for time in fitting if named or not _doubtful(time)] or fitting:
        strength = 2 if named else time_rank(time.parts[-1], time.unit)
        if not strength and (match := _PREFIXED_TIME.fullmatch(loose(time.parts[-1]))):
            prefix = match[1] or match[2]
            if time is series or re.match(rf"{re.escape(prefix)}\b", name):
                strength = 3 + len(prefix)
            elif match[1]:  # pulse_time is not the time of others, but time_fast may be
                continue
        fits[len(time.parts), strength].append(time)
    best = fits[max(fits)] if fits else [None]
    if series in best:
        return series
    if len(best) > 1:
        names = " or ".join(f"'{time.name}'" for time in best[:4] if time)
        return unreadable(series.parts, f"may go with the time {names}. Give `time`.")
    return best[0]
