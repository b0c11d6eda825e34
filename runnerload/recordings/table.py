import re
from typing import Any

from runnerload.errors import InputError


class DataTable:
    def __init__(self, frame: Any) -> None:
        parts = [re.fullmatch(r"\s*(.*?)\s*(?:[\[(](.*)[\])])?\s*", c) for c in frame.columns]
        self.names = tuple(p[1] for p in parts if p)
        self.units = tuple(p[2] for p in parts if p)
        self._frame = frame

    def __len__(self) -> int:
        return len(self._frame)

    def line(self, row: int) -> int:
        return row + 2

    def find(self, *aliases: str) -> str | None:
        return next((n for a in aliases for n in self.names if n.lower() == a.lower()), None)

    def texts(self, name: str) -> list[str]:
        return [(x or "").strip() for x in self._frame[:, self.names.index(name)]]

    def numbers(self, name: str) -> Any:
        import numpy as np

        try:
            return np.array([float(x or "nan") for x in self.texts(name)])
        except ValueError as error:
            raise InputError(f"{name}: {error}") from error
