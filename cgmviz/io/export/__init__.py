"""Writes frames and flows for other programs, and opens the frames again."""

from cgmviz.io.export.flows import FLOWS_PER_INTERVAL, write_flows
from cgmviz.io.export.frames import FRAME_FORMATS, check_frames, read_export, write_frames

__all__ = [
    "FLOWS_PER_INTERVAL",
    "FRAME_FORMATS",
    "check_frames",
    "read_export",
    "write_flows",
    "write_frames",
]
