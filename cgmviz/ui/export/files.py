"""The content of each download. It is made on a click, outside any run of the page."""

import pandas as pd

from cgmviz.text import safe_cell
from cgmviz.ui.downloads import file_content
from cgmviz.ui.export.view import View
from cgmviz.viz.render import render
from cgmviz.viz.scene import tables
from cgmviz.viz.scene.band import Band
from cgmviz.viz.scene.panel import Panel


def rendered(view: View, suffix: str) -> bytes:
    """The page's own frames as an animation, a picture or a page."""
    # The page may hold only the arrows of a clicked cell, or rough dots, or none yet.
    scene = view.working.completed()
    return file_content(suffix, lambda path: render(path, scene, view.look))


def frames(view: View, panel: Panel, suffix: str, with_band: bool = False) -> bytes:
    band = Band(panel) if with_band else None
    return file_content(
        suffix, lambda path: tables.write_counts(path, panel, view.look.credit, band)
    )


def flows(panel: Panel) -> bytes:
    return file_content(".csv", lambda path: tables.write_flows(path, panel))


def paths(panel: Panel, suffix: str) -> bytes:
    return file_content(suffix, lambda path: tables.write_paths(path, panel))


def trips(table: pd.DataFrame) -> bytes:
    ids = {end: table[end].astype(str).map(safe_cell) for end in ("origin", "destination")}
    return str(table.assign(**ids).to_csv(index=False)).encode()
