"""The two ways in which work can fail.

The four libraries raise ValueError for a bad argument and RuntimeError for a solver that fails.
The application wraps each call in `at`, which adds the place that the user has to look at.
"""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input is wrong; the message names the file, the place and the mend. Exit status 2."""


class ComputationError(RuntimeError):
    """The input is well formed, but no result could be computed from it. Exit status 1."""


@contextmanager
def at(place: object) -> Iterator[None]:
    """Turn a failure inside the block into one of our two errors, prefixed with `place`."""
    try:
        yield
    except ValueError as error:
        raise InputError(_placed(place, error)) from error
    except (RuntimeError, ArithmeticError) as error:
        raise ComputationError(_placed(place, error)) from error


def _placed(place: object, error: Exception) -> str:
    return str(error) if str(error).startswith(f"{place}:") else f"{place}: {error}"


def reworded(message: str) -> str:
    """A message of pydantic's, fit to follow a key or a flag."""
    return message.removeprefix("Value error, ").replace("Input should", "must")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them where none is near."""
    names = list(known)
    if nearest := difflib.get_close_matches(name, names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    if not names:
        return "There are none."
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from: {', '.join(names[:30])}{more}."
