"""What is on the page and in the Export menu, as the exports see it."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from cgmviz.io.export.window import Window, parse_time
from cgmviz.model import Timeline
from cgmviz.model.timeline import time_texts
from cgmviz.model.zones import Zones
from cgmviz.text import listed, safe_file_name
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.export.choices import FIGURE, Choices
from cgmviz.ui.export.printing import PrintSize
from cgmviz.viz.render import Look
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.panel import Panel

_STEM_LENGTH = 30


@dataclass(frozen=True)
class View:
    """`zones` are those on offer, whether or not the numbers are added up by them."""

    dataset: Dataset
    scene: Scene
    look: Look
    choices: Choices = field(default_factory=Choices)
    zones: Zones | None = None
    print_size: PrintSize = field(default_factory=PrintSize)

    def frozen(self) -> "View":
        """A copy for a file that is being made, which later choices leave alone."""
        return replace(self, choices=replace(self.choices))

    @property
    def estimates(self) -> list[Panel]:
        """The panels that show a method, each method once."""
        return list({p.method: p for p in self.scene.panels if p.method is not None}.values())

    @property
    def exported(self) -> list[Panel]:
        return [panel for panel in self.estimates if panel.failure is None]

    @property
    def trips(self) -> pd.DataFrame | None:
        """The trip table that every survey on the page has, if there is one."""
        tables = (getattr(panel.method, "trips", None) for panel in self.scene.panels)
        return next((table for table in tables if isinstance(table, pd.DataFrame)), None)

    @property
    def working(self) -> Scene:
        """The scene without the panels that failed."""
        return replace(self.scene, panels=[p for p in self.scene.panels if p.failure is None])

    @property
    def display(self) -> Display:
        """The settings that a picture depends on."""
        display = replace(self.scene.display, show=self.scene.show)
        return replace(display, cell=None, region=None) if self.scene.picked is None else display

    @property
    def pair(self) -> tuple[int, int] | None:
        span = self.scene.span
        return (span.first, span.last) if len(span.intervals) == 1 else None

    @property
    def timeline(self) -> Timeline:
        return self.scene.span.timeline

    @property
    def time_labels(self) -> list[str]:
        """The snapshots that are played, as texts. Two hours can differ in their offset alone."""
        line = self.timeline
        return list(
            line.labels if len(set(line.labels)) == len(line.times) else time_texts(line.times)
        )

    @property
    def window(self) -> Window:
        return Window(self.choices.start, self.choices.end, self.choices.step)

    @property
    def frame_times(self) -> list[Any]:
        return self.window.among(self.scene.span.times, self.timeline)

    @property
    def figure_times(self) -> list[Any]:
        return sorted({parse_time(text, self.timeline) for text in self.choices.times})

    @property
    def by_zone(self) -> Zones | None:
        return self.zones if self.choices.by_zone else None

    @property
    def with_band(self) -> bool:
        return self.choices.band and self.scene.span.has_bands and self.by_zone is None

    @property
    def with_figure(self) -> bool:
        return self.choices.section == FIGURE and self.scene.show != "uncertainty"

    @property
    def outlined(self) -> Zones | None:
        return self.zones if self.choices.outlined and self.with_figure else None

    @property
    def uses_zones(self) -> bool:
        return self.by_zone is not None or self.outlined is not None

    @property
    def about_zones(self) -> str:
        if self.zones is None:
            return "Choose zones on the Flows page first."
        return f"The zones are {listed(self.zones.names, 3)}. Choose others on the Flows page."

    def wait_for(self, *panels: Panel) -> str | None:
        """Why the files of these panels cannot be made yet, if they cannot."""
        for panel in panels:
            if panel.failure:
                return f"{panel.title} failed. Change its settings, or choose another method."
            if not panel.done and panel.key in self.scene.paused:
                return f"{panel.title} was stopped. Press Resume in its panel to finish it."
        solving = not all(panel.done for panel in panels)
        return "Still solving. These are ready when that is done." if solving else None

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
