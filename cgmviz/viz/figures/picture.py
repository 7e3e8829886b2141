"""One moment of a scene as a picture: heading, clock, panels, timeline, legend and credit."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patheffects import withStroke
from PIL import Image

from cgmviz.viz.figures import layout
from cgmviz.viz.figures.film import Film, Frozen
from cgmviz.viz.figures.footer import TimeTrack, add_legend, legend_title
from cgmviz.viz.figures.layout import INNER, MARGIN, Layout
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.maps import Bars, Map, Plot, ground_key
from cgmviz.viz.figures.marks import add_arrows, add_dots
from cgmviz.viz.figures.playback import Moment, values
from cgmviz.viz.figures.sheet import MARKS, POINTS_PER_INCH, Box, Sheet, drawing, write
from cgmviz.viz.labels import amount_label
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.blocks import between_blocks
from cgmviz.viz.scene.captions import (
    captions,
    dot_basis,
    dot_key,
    missing_word,
    panel_colours,
    totals_note,
)
from cgmviz.viz.scene.headline import headline
from cgmviz.viz.scene.look import Look
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel

_HEADING, _CLOCK, _CAPTION = Lettering(28, bold=True), Lettering(34, bold=True), Lettering(16)
_LONG_CAPTION = Lettering(14)
_HEADING_BASELINE, _MAP_TEXT, _LEGEND_WIDTH = 50, 15, 390
_BARS_ASPECT = 1.5
_WIDEST_ARROW, _THINNEST_ARROW = 7.6, 1.8


class Pictures:
    """Draws a solved scene at any moment."""

    def __init__(self, scene: Scene, look: Look) -> None:
        self.scene, self.look = scene, look
        self.colours = panel_colours(scene.panels)
        outlines, picked = Outlines.of(scene.span.data.space), scene.picked is not None
        bars = outlines.kind == "bars"
        aspect = _BARS_ASPECT if bars else outlines.size[0] / outlines.size[1]
        titles, self._headline = [panel.title for panel in scene.panels], headline(scene.panels)
        small_print = _small_print(scene, look.credit.strip())
        self.layout = plan = Layout.of(titles, aspect, "".join(self._headline), small_print)
        # Video needs even sides. Matplotlib rounds down, so each gets a hair more.
        self.size = (look.width // 2 * 2, round(plan.height * look.pixels_per_unit / 2) * 2)
        width, height = (np.array(self.size) + 1e-3) / look.pixels_per_unit
        self.sheet = sheet = Sheet(
            width, height, look.theme, POINTS_PER_INCH * look.pixels_per_unit
        )
        self._plots = [self._plot(box, outlines) for box in plan.maps]
        for plot in self._plots:
            plot.outline(scene.picked_outline)
        self._per_dot, self._top_flow = scene.per_dot(picked), _top_flow(scene)
        self._clock_room = min(max(map(_CLOCK.width, scene.span.labels)), INNER / 2)
        self._write_words()

        bar = Box(plan.footer.right - _LEGEND_WIDTH, plan.footer.top + 28, _LEGEND_WIDTH, 14)
        if bars:
            title, corner = legend_title(scene.scale), (bar.right, bar.bottom)
            write(sheet.page, title, corner, _CAPTION, look.theme.ink, bar.width, ha="right")
        else:
            add_legend(sheet, bar, scene.scale, _CAPTION)
        key = dot_key(self._per_dot, scene.span.data.unit, picked) if scene.people else ""
        track = Box(MARGIN + 8, bar.top + 8, INNER - _LEGEND_WIDTH - 60, 0)
        self._track = TimeTrack(sheet, track, scene.span, key)
        self._film = Film(sheet)
        # Captions and arrows are slow to draw, and stay for many pictures.
        self._caption = lru_cache(2 * len(titles))(self._write_caption)
        self._arrows = lru_cache(len(titles))(self._draw_arrows)

    def at(self, moment: Moment, still: bool = False) -> Image.Image:
        """A `still` has time to be read, so it gives the scores of its own frame."""
        scene, page, theme = self.scene, self.sheet.page, self.look.theme
        time, corner = scene.span.labels[moment.nearest], MARGIN + INNER - self._clock_room
        clock = write(page, time, (corner, _HEADING_BASELINE), _CLOCK, theme.ink, self._clock_room)
        passing = [clock, *self._track.show(moment.offset(scene.span))]
        for panel, plot, colour in zip(scene.panels, self._plots, self.colours, strict=True):
            passing += plot.show(values(scene, panel, moment), scene.scale, colour)
            passing += self._dots(plot, panel, moment.offset(scene.span))
            passing += self._missing(plot, moment)
            caption = _caption(panel, moment, still or scene.show == "error")
            interval = moment.interval(scene.span)
            if flows := _flows_at(scene, panel, interval):
                passing.append(self._arrows(plot, panel, interval))
                caption = f"{caption.partition(' (')[0]} · {flows['trips']}"
            elif scene.people and (note := captions(panel)["dotNote"]):
                caption += f" · {note}"
            passing.append(self._caption(plot, caption))
        return self._film.picture(passing)

    def _plot(self, box: Box, outlines: Outlines) -> Plot:
        space, display = self.scene.span.data.space, self.scene.display
        if outlines.kind == "bars":
            return Bars(self.sheet, box, space, _MAP_TEXT, self.scene.scale)
        view = outlines.view(box.width, box.height, display.map)
        plot = Map(self.sheet, box, space, _MAP_TEXT, view, display.basemap)
        if display.basemap:
            plot.name_towns()
        plot.add_scale_bar()
        return plot

    def _write_words(self) -> None:
        plan, theme, page = self.layout, self.look.theme, self.sheet.page
        room = INNER - self._clock_room - MARGIN
        write(page, self.look.title, (MARGIN, _HEADING_BASELINE), _HEADING, theme.ink, room)
        self._write_headline()
        for box, lines, colour in zip(plan.maps, plan.titles, self.colours, strict=True):
            first = box.top - layout.CAPTION_ROOM - layout.TITLE_LINE * (len(lines) - 1)
            page.plot(box.left + 6, first - 7, "o", ms=11, color=colour)
            for index, line in enumerate(lines):
                at = (box.left + layout.TITLE_INDENT, first + index * layout.TITLE_LINE)
                write(page, line, at, layout.PANEL_TITLE, theme.ink)
        for index, line in enumerate(plan.credit, 1):
            y = plan.footer.bottom + index * layout.CREDIT_LINE - 4
            write(page, line, (MARGIN, y), layout.CREDIT, theme.quiet)

    @drawing()
    def _write_headline(self) -> None:
        """Each line in up to three runs, of which the one with the finding is stressed."""
        contrast, finding = (len(part) for part in self._headline[:2])
        styles, start = (layout.HEADLINE, layout.STRESSED, layout.HEADLINE), 0
        for index, line in enumerate(self.layout.headline, 1):
            first, last = (max(cut - start, 0) for cut in (contrast, contrast + finding))
            x, y = float(MARGIN), layout.HEADER + index * layout.HEADLINE_LINE - 8
            for run, style in zip(
                (line[:first], line[first:last], line[last:]), styles, strict=True
            ):
                text = write(self.sheet.page, run, (x, y), style, self.look.theme.ink)
                x += text.get_window_extent().width / self.look.pixels_per_unit
                x += style.width(" ") * run.endswith(" ")
            start += len(line) + 1

    def _write_caption(self, plot: Plot, text: str) -> Artist:
        room, quiet = plot.box.width, self.look.theme.quiet
        style = _CAPTION if _CAPTION.width(text) <= room else _LONG_CAPTION
        return Frozen(self.sheet, write(plot.pane, text, (0, -11), style, quiet, room))

    def _dots(self, plot: Plot, panel: Panel, time: float) -> list[Artist]:
        picked, theme, drawn = self.scene.picked, self.look.theme, []
        people = self.scene.people_of(panel, picked is not None)
        if people is None or self._per_dot is None:
            return []
        for dots in (dots.thinned(self._per_dot) for dots in people.dots):
            leaving = np.zeros(len(dots), bool) if picked is None else dots.crossing(picked)[0]
            for some, colour in ((leaving, theme.arrows), (~leaving, theme.dots)):
                if dots.opacity_at(time)[some].any():
                    drawn += add_dots(plot, dots.only(some), time, colour)
        return drawn

    def _missing(self, plot: Plot, moment: Moment) -> list[Artist]:
        span, theme = self.scene.span, self.look.theme
        x, y = plot.place(plot.outlines.centres[span.data.missing[moment.snapshot(span)]]).T
        halo = [withStroke(linewidth=4, foreground=theme.land)]
        return [*plot.pane.plot(x, y, "x", ms=8, c=theme.ink, path_effects=halo, zorder=MARKS)]

    def _draw_arrows(self, plot: Plot, panel: Panel, interval: int) -> Artist:
        flows = _flows(self.scene, panel)[interval - panel.played[0]]["largest"]
        centres = plot.place(plot.outlines.centres)
        widths = _WIDEST_ARROW * np.sqrt(np.array(flows["counts"]) / self._top_flow)
        starts, ends = centres[flows["origins"]], centres[flows["destinations"]]
        widths = widths.clip(_THINNEST_ARROW)
        theme = self.look.theme
        colours = [theme.dots if inward else theme.arrows for inward in flows["inward"]]
        return Frozen(self.sheet, add_arrows(plot, starts, ends, widths, colours))


def _flows(scene: Scene, panel: Panel) -> list[dict[str, Any]]:
    return arrows.intervals if (arrows := scene.arrows_of(panel)) else []


def _flows_at(scene: Scene, panel: Panel, interval: int) -> dict[str, Any] | None:
    flows = _flows(scene, panel)
    return flows[interval - panel.played[0]] if flows else None


def _top_flow(scene: Scene) -> float:
    """One width scale serves all panels and intervals, so that a quiet hour looks quiet."""
    series = (flows["largest"] for panel in scene.panels for flows in _flows(scene, panel))
    return max((count for flows in series for count in flows["counts"]), default=0)


def _small_print(scene: Scene, credit: str) -> str:
    parts = [f"Data: {credit.removesuffix('.')}."] if credit else []
    if top := _top_flow(scene):
        widest = amount_label(top, scene.span.data.unit)
        which = between_blocks(scene.span.data.space)
        flows = f"flows{which if scene.picked is None else ' of the picked cells'}"
        parts.insert(0, f"Arrows are the largest {flows}, up to {widest}: inferred, not observed.")
    if scene.people:
        who = "move" if scene.picked is None else "leave or reach the picked cells"
        parts.insert(0, f"Dots are those who {who}: {dot_basis(scene)}.")
    if scene.span.data.missing[scene.span.snapshots].any():
        parts.append(f"Counts marked × are {missing_word(scene.span.data)}.")
    parts += filter(None, [totals_note(scene.span)])
    parts += ground_key(scene.span.data.space)
    if scene.display.basemap and (source := backdrop_of(scene.span.data.space).credit):
        parts.append(f"Map: {source}.")
    return " ".join(parts)


def _caption(panel: Panel, moment: Moment, steady: bool) -> str:
    span = panel.span
    if panel.method is None:
        snapshot = moment.snapshot(span)
        hidden = "" if snapshot in span.visible else ", hidden"
        return f"Nearest snapshot: {span.data.timeline.labels[snapshot]}{hidden}"
    if steady and moment.frame in panel.scores:
        return f"{panel.scores[moment.frame].label} at this hidden snapshot"
    choice = "".join(panel.choices[:1]).partition(". ")[0]
    return captions(panel)["verdict"] or choice or "Estimated between snapshots"
