"""What each format's reader offers: series that are named at once and loaded on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from numpy.typing import NDArray

from runnerload.errors import InputError
from runnerload.recordings.channel import Doubles


@dataclass(frozen=True, eq=False)
class TimeBase:
    """Seconds, counted from `started` (POSIX seconds) where that is known."""

    time: Doubles
    started: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Steps:
    """An even time base that the file states by its step, in `unit`."""

    step: float
    start: float = 0.0
    unit: str | None = None
    started: float | None = None


Loaded = NDArray[Any] | TimeBase


@dataclass(eq=False)
class Series:
    """`parts` are its groups and its own name; `length` is 0 where only loading tells."""

    parts: tuple[str, ...]
    unit: str | None
    load: Callable[[], Loaded]
    length: int = 0
    aliases: tuple[str, ...] = ()
    clock: "Series | Steps | None" = None
    listed: bool = True
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return "/".join(self.parts)

    @property
    def spellings(self) -> list[str]:
        leaves = (self.parts[-1], *self.aliases)
        starts = range(len(self.parts))
        endings = ["/".join((*self.parts[i:-1], leaf)) for leaf in leaves for i in starts]
        return [*endings, f"/{self.name}"]


@dataclass(frozen=True)
class Contents:
    """`prepare` is told all that will be loaded, so that a table is read in one pass.

    It may find that a series holds text after all, and take it off the list.
    """

    series: Sequence[Series]
    prepare: Callable[[Sequence[Series]], None] = lambda wanted: None
    warnings: tuple[str, ...] = ()


def unreadable(parts: tuple[str, ...], why: str) -> Series:
    """Something that is no signal: it is not listed, and asking for it gives the reason."""

    def refuse() -> NoReturn:
        raise InputError(f"'{'/'.join(parts)}' {why}")

    return Series(parts, None, refuse, listed=False)
