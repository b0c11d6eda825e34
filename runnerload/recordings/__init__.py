"""Reads recordings and tables of every format, behind one small interface."""

from runnerload.recordings.channel import Channel, ChannelInfo
from runnerload.recordings.file_reading import list_channels, read_channels, read_table

__all__ = ["Channel", "ChannelInfo", "list_channels", "read_channels", "read_table"]
