"""The content of each download. It is made on a click, outside any run of the page."""

from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io import export
from cgmviz.io.export.flows import flow_table, write_table
from cgmviz.io.export.layers import write_layer
from cgmviz.io.export.spreadsheet import write_csv
from cgmviz.model.zones import Zones
from cgmviz.ui.downloads import Warned, file_content
from cgmviz.ui.export.view import View
from cgmviz.viz.render import render
from cgmviz.viz.scene import tables
from cgmviz.viz.scene.panel import Panel


def rendered(view: View, suffix: str) -> bytes:
    """The page's own frames as an animation, a picture or a page."""
    # The page may hold only the arrows of a clicked cell, or rough dots, or none yet.
    scene = view.working.completed()
    return file_content(suffix, lambda path: render(path, scene, view.look))


def figure(view: View, times: list[Any], width: float) -> Any:
    from cgmviz.viz.figures.frames import plot_scene

    words = {"title": view.choices.heading, "credit": view.look.credit}
    return plot_scene(view.working, times or None, zones=view.outlined, width=width, **words)


def frames(view: View, panel: Panel, suffix: str) -> bytes:
    asked = view.look.credit, view.with_band, view.frame_times, view.by_zone
    return file_content(suffix, lambda path: tables.write_counts(path, panel, *asked))


def flows(view: View, panel: Panel, suffix: str) -> Warned:
    series = tables.played(panel)
    table, warning = flow_table(series, times=view.window.times(series.data.timeline))
    content = file_content(suffix, lambda path: write_table(path, table, "flows", series))
    return Warned(content, warning)


def traffic(view: View, panel: Panel, suffix: str) -> bytes:
    series, window = tables.played(panel), view.window
    return file_content(
        suffix, lambda path: export.write_traffic(path, series, window.start, window.end)
    )


def paths(view: View, panel: Panel, suffix: str) -> bytes:
    return file_content(suffix, lambda path: tables.write_paths(path, panel, view.frame_times))


def trips(table: pd.DataFrame) -> bytes:
    ids = {end: table[end].astype(str) for end in ("origin", "destination")}
    return file_content(".csv", lambda path: write_csv(path, table.assign(**ids)))


def zone_outlines(zones: Zones) -> bytes:
    names = {"name": np.array(list(map(str, zones.names)), dtype=object)}
    return file_content(
        ".gpkg", lambda path: write_layer(path, "zones", zones.outlines, names, zones.cells.crs, {})
    )
