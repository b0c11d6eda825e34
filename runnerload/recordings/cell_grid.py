"""A table before its cells are understood: what text files and workbooks have in common."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from runnerload.recordings.text.header_rows import Layout


@dataclass(frozen=True, eq=False)
class Rows:
    """A block of rows as text, and the line of the file that each stands on."""

    lines: NDArray[np.int64]
    cells: pl.DataFrame


@dataclass(frozen=True)
class Grid:
    """`decimal` is the mark if that is certain; `usual_decimal` holds if no number shows it."""

    layout: Layout
    blocks: Callable[[], Iterable[Rows]]
    decimal: str | None
    usual_decimal: str | None = None
