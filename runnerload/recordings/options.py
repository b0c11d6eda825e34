"""What a user can say about a file, where the file itself leaves it open."""

from typing import Literal

from runnerload.case.fields import Frequency, Section


class FileOptions(Section):
    """All optional. Each is a key of a case's `files` entry and a flag of the commands."""

    sheet: str | None = None
    group: str | None = None
    rate: Frequency | None = None
    time: str | None = None
    time_unit: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
