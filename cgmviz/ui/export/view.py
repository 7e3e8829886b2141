"""What is on the page, as the exports see it."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import pandas as pd

from cgmviz.text import safe_file_name
from cgmviz.ui.datasets import Dataset
from cgmviz.viz.render import Look
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.panel import Panel

_STEM_LENGTH = 30


@dataclass(frozen=True)
class View:
    dataset: Dataset
    scene: Scene
    look: Look

    @property
    def estimates(self) -> list[Panel]:
        """The panels that show a method, each method once."""
        return list({p.method: p for p in self.scene.panels if p.method is not None}.values())

    @property
    def trips(self) -> pd.DataFrame | None:
        """The trip table that every survey on the page has, if there is one."""
        tables = (getattr(panel.method, "trips", None) for panel in self.scene.panels)
        return next((table for table in tables if table is not None), None)

    @property
    def working(self) -> Scene:
        """The scene without the panels that failed."""
        return replace(self.scene, panels=[p for p in self.scene.panels if p.failure is None])

    def file_name(self, ending: str, panel: Panel | None = None) -> str:
        """A safe name made of the data's, the method's if a `panel` is given, and `ending`."""
        upload = self.dataset.upload
        source = (
            PurePath(safe_file_name(upload.name)).stem if upload else self.dataset.key.split(":")[0]
        )
        stem = safe_file_name(source.replace(".", "-")[:_STEM_LENGTH])
        if panel is None or panel.method is None:
            return stem + ending
        alike = [p.method for p in self.estimates if type(p.method) is type(panel.method)]
        number = alike.index(panel.method) + 1 if len(alike) > 1 else ""
        return f"{stem}-{panel.method.key}{number}{ending}"
