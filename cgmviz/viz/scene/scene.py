"""All that an animation shows, whether in the player or in an exported picture."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.geography import Lines
from cgmviz.lazy import cached_property
from cgmviz.methods.bands import FEWEST_SNAPSHOTS
from cgmviz.methods.base import Method
from cgmviz.model import Space
from cgmviz.viz.scene.arrows import Arrows
from cgmviz.viz.scene.band import Band
from cgmviz.viz.scene.colours import Scale, scale_for, unequal
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.people import People, people_per_dot
from cgmviz.viz.scene.region import cells_in
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

SPEEDS = (0.25, 0.5, 1, 2, 4)


@dataclass(frozen=True)
class Display:
    """The settings that are made in the player itself.

    Attributes
    ----------
    show : {"counts", "change", "error", "uncertainty"}
    scale : {"linear", "log", None}
        None stands for the one that suits the data.
    flows, basemap : bool
        Whether to draw arrows for the largest moves, and the place behind the cells.
    speed : float
    cell : str or None
        The id of the picked cell.
    frame : int or None
        Where the clock rests, or None while it runs.
    map : (x, y, zoom) or None
        The view, in the box of `Outlines`, or None with all in view.
    people : bool
        Whether to draw dots for the people who move.
    density : bool
        Whether cells of unequal area are coloured by their count per area.
    region : sequence of float or None
        The x, y, x, y, ... of a polygon in the same box. It picks the cells whose centres it holds.
    """

    show: str = "counts"
    scale: str | None = None
    flows: bool = False
    basemap: bool = True
    speed: float = 1
    cell: str | None = None
    frame: int | None = None
    map: tuple[float, float, float] | None = None
    people: bool = field(default=True, kw_only=True)
    density: bool = field(default=True, kw_only=True)
    region: tuple[float, ...] | None = field(default=None, kw_only=True)

    def within(self, span: Span) -> Display:
        """The same, with a frame that `span` has."""
        return replace(self, frame=self.frame and min(self.frame, span.frame_count - 1))

    def obstacle(self, span: Span) -> str | None:
        """Why the colours cannot show what `show` asks for, if they cannot."""
        if self.show == "error" and not span.hidden:
            return "Errors are measured at hidden snapshots, but none is hidden."
        if self.show == "uncertainty" and not span.has_bands:
            return (
                f"A band is calibrated on {FEWEST_SNAPSHOTS} snapshots or more, but methods see "
                f"{len(span.visible)}."
            )
        return None

    def picked(self, space: Space) -> Ints | None:
        """The positions of the picked cell, or of the cells of the region, if there are any."""
        if self.cell is not None and self.cell in space.ids:
            return np.array([space.ids.index(self.cell)])
        cells = cells_in(self.region, space) if self.region else np.empty(0, dtype=np.intp)
        return cells if len(cells) else None

    def resting_frame(self, span: Span) -> int:
        """The frame that a still shows: if the clock runs, halfway through the middle interval."""
        frame = self.frame
        if frame is None:
            frame = sum(span.ends[len(span.intervals) // 2 :][:2]) // 2
        if frame not in range(span.frame_count):
            raise InputError(f"frame must be from 0 to {span.frame_count - 1}, but got {frame!r}.")
        return self.stop_near(span, int(frame)) if self.show == "error" else int(frame)

    @staticmethod
    def stop_near(span: Span, frame: float) -> int:
        """Errors exist only at hidden snapshots, so that view shows the nearest of them."""
        stops = [span.frame_of(snapshot) for snapshot in span.hidden]
        return min(stops, key=lambda stop: abs(stop - frame), default=int(frame))


@dataclass(frozen=True, eq=False)
class Scene:
    """Panels over one span. `moves`, `people` and `bands` belong to those that have any.

    `stand_ins` maps the key of a panel that is still choosing to the one that plays in its place.
    `paused` has the keys of the tasks that the user has stopped.
    """

    span: Span
    panels: Sequence[Panel]
    display: Display = field(default_factory=Display)
    moves: Sequence[Arrows] = ()
    people: Sequence[People] = field(default=(), kw_only=True)
    bands: Sequence[Band] = field(default=(), kw_only=True)
    stand_ins: Mapping[str, Panel] = field(default_factory=dict, kw_only=True)
    paused: Collection[str] = field(default=(), kw_only=True)

    @classmethod
    def solved(
        cls,
        span: Span,
        methods: Sequence[Method | None],
        display: Display | None = None,
        *,
        still: bool = False,
    ) -> Scene:
        """A scene with every frame computed. None stands for the observed snapshots.

        With `still`, only what a PNG shows is solved, and nothing else can be rendered.
        """
        display = display or Display()
        only = display.resting_frame(span) if still else None
        panels = [Panel(span, method, only) for method in methods]
        for index, panel in enumerate(panels):
            with progress.part(index, len(panels) + 1):
                panel.solve()
        with progress.part(len(panels), len(panels) + 1):
            return cls(span, panels, display).completed()

    def completed(self) -> Scene:
        """The same solved panels, with all the arrows, dots and bands that `display` asks for."""
        display, estimates = self.display, [panel for panel in self.panels if panel.method]
        groups = [None] if self.picked is None else [None, self.picked]
        with_flows = [panel for panel in estimates if display.flows and panel.has_flows]
        moves = [Arrows(panel, cells) for panel in with_flows for cells in groups]
        people = [People(panel, cells) for panel in estimates for cells in groups if display.people]
        bands = [band for band in self.bands if band.done]
        if self.show == "uncertainty":
            have = {band.panel_key for band in bands}
            bands += [Band(panel) for panel in estimates if panel.key not in have]
        tasks = (*moves, *people, *bands)
        for done, task in enumerate(tasks):
            with progress.part(done, len(tasks)):
                task.solve()
        return replace(self, moves=moves, people=people, bands=bands)

    @property
    def show(self) -> str:
        """What the colours show. Counts stand in for what cannot be shown."""
        return "counts" if self.display.obstacle(self.span) else self.display.show

    @property
    def density(self) -> bool:
        """Whether the colours show counts per area."""
        return self.display.density and unequal(self.span.data.space)

    @property
    def seconds(self) -> float:
        """How long it plays at the usual speed: longer if trips are too short to follow."""
        return self.span.seconds * (2 if any(panel.short_trips for panel in self.panels) else 1)

    @cached_property
    def scale(self) -> Scale:
        chosen = self.display.scale
        log = None if chosen is None else chosen == "log"
        return scale_for(self.span, self.show, log, self.density)

    @cached_property
    def picked(self) -> Ints | None:
        return self.display.picked(self.span.data.space)

    @property
    def picked_outline(self) -> Lines:
        """The rings of the picked cell or region, in the box of `Outlines`."""
        space, display = self.span.data.space, self.display
        if self.picked is None:
            return Lines()
        if display.region is None or display.cell in space.ids:
            return Outlines.of(space).rings_of(self.picked[0])
        ring = np.reshape([*display.region, *display.region[:2]], (-1, 2))
        return Lines.of_lengths(ring, np.array([len(ring)]))

    def arrows_of(self, panel: Panel) -> Arrows | None:
        """Those out of and into the picked cells, or with none picked the largest of all."""
        own = [one for one in self.moves if one.panel is panel and self.display.flows]
        return max(own, key=lambda one: one.cells is not None, default=None)

    def slow_work(self, panel: Panel) -> list[Task]:
        """The arrows and the band of a panel, which can take as long as the panel did."""
        arrows = [moves for moves in self.moves if moves.panel is panel]
        return [*arrows, *filter(None, [self.band_of(panel)])]

    def band_of(self, panel: Panel) -> Band | None:
        return next((band for band in self.bands if band.panel_key == panel.key), None)

    def people_of(self, panel: Panel, picked: bool) -> People | None:
        """A panel's dots: all who move, or those who leave or reach the picked cells."""
        own = [one for one in self._people(picked) if one.panel_key == panel.key]
        return max(own, key=lambda one: (one.done, one.whole, len(one.dots)), default=None)

    def per_dot(self, picked: bool) -> float | None:
        """How many people a dot stands for, in every panel."""
        return people_per_dot(self._people(picked), self.span.data.counts)

    def _people(self, picked: bool) -> list[People]:
        return [one for one in self.people if (one.cells is not None) == picked]
