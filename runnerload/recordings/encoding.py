from pathlib import Path

from runnerload.errors import InputError


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    if not path.is_file() or path.stat().st_size > max_bytes:
        raise InputError(f"{path}: is missing or too large.")
    raw = path.read_bytes()
    try:
        text = raw.decode(encoding or "utf-8-sig")
    except UnicodeError:
        text = raw.decode("cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n")
