from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str | None
    values: Any
    time: Any
    started: float | None = None


@dataclass(frozen=True)
class ChannelInfo:
    name: str
    unit: str | None
    length: int
    rate_hz: float | None
    first: float | None
    last: float | None
