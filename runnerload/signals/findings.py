"""Collects what is wrong, so that the user hears of everything at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from runnerload.errors import InputError


@dataclass
class Findings:
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def refuse(self, message: str) -> None:
        if message not in self.errors:
            self.errors.append(message)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """An InputError ends the block, and is noted."""
        try:
            yield
        except InputError as error:
            for line in str(error).splitlines():
                self.refuse(line)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError("\n".join(self.errors))


def at_times(times: list[float]) -> str:
    """Up to five times in words, and how many more there are."""
    more = f" and {len(times) - 5} more" if len(times) > 5 else ""
    return f"at {', '.join(f'{time:.3f}' for time in times[:5])} s{more}"
