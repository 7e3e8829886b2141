"""A solved panel's numbers as files: its counts, its flows and its paths."""

import numpy as np

from cgmviz.io import export
from cgmviz.io.export.destination import FilePath
from cgmviz.viz.scene.band import LEVEL, Band
from cgmviz.viz.scene.panel import Panel

PATHS = 2_000


def write_counts(path: FilePath, panel: Panel, credit: str = "", band: Band | None = None) -> None:
    """The counts at every frame, and with `band` their low and high too."""
    assert panel.method is not None
    span, bounds = panel.span, None
    if band is not None:
        band.solve()
        low, high = (np.array(list(end.values())) for end in (band.low, band.high))
        bounds = (low, high, LEVEL)
    frames = export.as_frames(span.seen, span.times, panel.counts, panel.choices)
    export.write_frames(path, frames, panel.method, credit, band=bounds)


def write_flows(path: FilePath, panel: Panel) -> None:
    """The largest flows of each interval played."""
    assert panel.series is not None
    export.write_flows(path, panel.series, panel.span.intervals)


def write_paths(path: FilePath, panel: Panel) -> None:
    """A sample of the journeys of those who move."""
    assert panel.series is not None
    played = panel.series.part(panel.span.intervals.start, panel.span.intervals.stop)
    export.write_paths(path, played.paths(PATHS, moving=True))
