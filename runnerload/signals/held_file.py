"""A run's file whose channels are held in memory, and are never read from its path."""

from collections.abc import Iterable, Mapping

from pydantic import PrivateAttr

from runnerload.case.case_model import RunFile
from runnerload.recordings import Channel, list_channels, read_channels


class HeldFile(RunFile):
    _channels: Mapping[str, Channel] = PrivateAttr()

    @classmethod
    def of(cls, file: RunFile, channels: Mapping[str, Channel]) -> "HeldFile":
        held = cls.model_construct(file.model_fields_set, **dict(file))
        held._channels = channels
        return held


def channels_of(file: RunFile, names: Iterable[str]) -> dict[str, Channel]:
    """Those of `names` that the file has, whether it is held or on disk."""
    if isinstance(file, HeldFile):
        return {name: file._channels[name] for name in names if name in file._channels}
    return read_channels(file.path, names, file)


def channel_names(file: RunFile) -> list[str]:
    if isinstance(file, HeldFile):
        return list(file._channels)
    return [info.name for info in list_channels(file.path, file)]
