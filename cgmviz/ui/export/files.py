"""The content of each download. It is made on a click, outside any run of the page."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cgmviz.io.export import write_flows, write_frames
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots
from cgmviz.ui.export.view import View
from cgmviz.viz.moves import Moves
from cgmviz.viz.panel import Panel
from cgmviz.viz.render import render


def rendered(view: View, suffix: str) -> bytes:
    """The page's own frames as an animation, a picture or a page."""
    scene = view.working
    # The page may hold only the flows of a clicked cell, or none yet.
    moves = [Moves(panel) for panel in scene.panels if scene.display.flows and panel.has_flows]
    for task in moves:
        task.solve()
    return _content(suffix, lambda path: render(path, replace(scene, moves=moves), view.look))


def frames(view: View, panel: Panel, suffix: str) -> bytes:
    span, data, method = panel.span, panel.span.data, panel.method
    assert method is not None
    counts = np.array([panel.frames[frame] for frame in range(span.frame_count)])
    shown = Snapshots(
        counts,
        span.times,
        data.space,
        notes=panel.choices,
        time_unit=data.timeline.unit,
        unit=data.unit,
    )
    return _content(suffix, lambda path: write_frames(path, shown, method, view.look.credit))


def flows(panel: Panel) -> bytes:
    span = panel.span
    solved = dict(zip(span.intervals, panel.results, strict=True))
    series = Reconstruction(span.data.select(span.visible), solved.__getitem__)
    return _content(".csv", lambda path: write_flows(path, series, span.intervals))


def _content(suffix: str, write: Callable[[Path], None]) -> bytes:
    with TemporaryDirectory(prefix="cgmviz-") as folder:
        path = Path(folder, f"download{suffix}")
        write(path)
        return path.read_bytes()
