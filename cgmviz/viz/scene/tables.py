"""A solved panel's numbers as files: its counts, its flows and its paths."""

from collections.abc import Sequence
from typing import Any

from cgmviz.io import export
from cgmviz.io.export.destination import FilePath
from cgmviz.io.export.record import as_used
from cgmviz.io.export.window import covering
from cgmviz.methods.series import Reconstruction
from cgmviz.model.zones import Zones
from cgmviz.viz.scene.band import LEVEL
from cgmviz.viz.scene.panel import Panel

PATHS = 2_000


def played(panel: Panel) -> Reconstruction:
    """The part of the panel's series that is played."""
    assert panel.series is not None
    return panel.series.part(panel.span.intervals.start, panel.span.intervals.stop)


def write_counts(
    path: FilePath,
    panel: Panel,
    credit: str = "",
    band: bool = False,
    times: Sequence[Any] | None = None,
    zones: Zones | None = None,
) -> None:
    """The counts at every frame or at these `times`, with low and high or else by zone."""
    method, series, times = panel.method, panel.series, tuple(times or panel.span.times)
    assert method is not None and series is not None
    counts = panel.counts if times == panel.span.times else played(panel).frames(times)
    bounds = (*series.bands.around(counts, times, LEVEL), LEVEL) if band else None
    frames = export.as_frames(series.data, times, counts, series.notes)
    frames = frames if zones is None else frames.aggregate(zones)
    export.write_frames(path, frames, as_used(method, series.data.space), credit, band=bounds)


def write_flows(path: FilePath, panel: Panel) -> None:
    """The flows of each interval played."""
    export.write_flows(path, played(panel))


def write_paths(path: FilePath, panel: Panel, times: Sequence[Any] | None = None) -> None:
    """A sample of the journeys of those who move, through the intervals that hold any `times`."""
    series = covering(played(panel), times or panel.span.times)
    export.write_paths(path, series.paths(PATHS, moving=True))
