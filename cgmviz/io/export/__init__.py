"""Writes frames, flows and paths for other programs, and opens the frames again."""

from cgmviz.io.export.flows import FLOWS_PER_INTERVAL, write_flows
from cgmviz.io.export.frames import FRAME_FORMATS, check_frames, read_export, write_frames
from cgmviz.io.export.paths import check_paths, write_paths
from cgmviz.io.export.values import as_frames

__all__ = [
    "FLOWS_PER_INTERVAL",
    "FRAME_FORMATS",
    "as_frames",
    "check_frames",
    "check_paths",
    "read_export",
    "write_flows",
    "write_frames",
    "write_paths",
]
