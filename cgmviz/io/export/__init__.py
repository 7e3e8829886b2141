"""Writes frames, flows, zone tables and paths for other programs, and opens the frames again."""

from cgmviz.io.export.flows import (
    FLOW_FORMATS,
    MAX_FLOW_PAIRS,
    flow_lines,
    write_flows,
    write_traffic,
)
from cgmviz.io.export.frames import FRAME_FORMATS, check_frames, read_export, write_frames
from cgmviz.io.export.paths import check_paths, write_paths
from cgmviz.io.export.values import as_frames
from cgmviz.io.export.window import Window, window_times
from cgmviz.io.export.zone_files import (
    ZONE_FORMATS,
    write_zone_flows,
    write_zone_summary,
    zone_obstacle,
)
from cgmviz.io.export.zone_report import SUMMARY_COLUMNS, ZoneReport

__all__ = [
    "FLOW_FORMATS",
    "FRAME_FORMATS",
    "MAX_FLOW_PAIRS",
    "SUMMARY_COLUMNS",
    "ZONE_FORMATS",
    "Window",
    "ZoneReport",
    "as_frames",
    "check_frames",
    "check_paths",
    "flow_lines",
    "read_export",
    "window_times",
    "write_flows",
    "write_frames",
    "write_paths",
    "write_traffic",
    "write_zone_flows",
    "write_zone_summary",
    "zone_obstacle",
]
