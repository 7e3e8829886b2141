"""One moment of a scene as a picture: heading, clock, panels, timeline, legend and credit."""

from typing import Any

import numpy as np
from PIL import Image

from cgmviz.viz.labels import error_label, number_label
from cgmviz.viz.raster import footer, layout
from cgmviz.viz.raster.arrows import arrow_layer
from cgmviz.viz.raster.dot_layer import DotLayer
from cgmviz.viz.raster.drawing import Box, Drawing
from cgmviz.viz.raster.layout import INNER, MARGIN, Layout
from cgmviz.viz.raster.lettering import Lettering
from cgmviz.viz.raster.painters import BarPainter, MapPainter
from cgmviz.viz.raster.playback import Moment, values
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.captions import captions, dot_basis, dot_key, missing_word
from cgmviz.viz.scene.headline import headline
from cgmviz.viz.scene.look import Look
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel

_HEADING, _CLOCK, _CAPTION = Lettering(28, bold=True), Lettering(34, bold=True), Lettering(16)
_LONG_CAPTION = Lettering(14)
_HEADING_BASELINE = 50
_BARS_ASPECT = 1.5
_MISSING_MARK = 4


class Pictures:
    """Draws a solved scene at any moment. What never changes is drawn once."""

    def __init__(self, scene: Scene, look: Look) -> None:
        self.scene, self.look = scene, look
        self.colours: list[str] = [captions(panel)["colour"] for panel in scene.panels]
        outlines = Outlines.of(scene.span.data.space)
        bars = outlines.kind == "bars"
        aspect = _BARS_ASPECT if bars else outlines.size[0] / outlines.size[1]
        titles = [panel.title for panel in scene.panels]
        self._headline = headline(scene.panels)
        small_print = _small_print(scene, look.credit.strip())
        self.layout = Layout.of(titles, aspect, "".join(self._headline), small_print)
        # Video needs even sides.
        self.size = (look.width // 2 * 2, round(self.layout.height * look.pixels_per_unit / 2) * 2)
        self._ground = drawing = Drawing(Image.new("RGB", self.size, look.theme.paper), look)
        painter = BarPainter if bars else MapPainter
        self._painter = painter(scene, outlines, drawing, self.layout.maps[0])
        matrix = self._painter.matrix
        self._centres = outlines.centres @ matrix[:2] + matrix[2]
        self._per_dot = scene.per_dot(scene.picked is not None)
        self._arrows: dict[Panel, tuple[int, Image.Image]] = {}
        self._clock_room = min(max(map(_CLOCK.width, scene.span.labels)), INNER / 2)
        self._draw_words(drawing)
        footer.draw_legend(drawing, self.layout.footer, scene.scale, colours=not bars)
        key = (
            dot_key(self._per_dot, scene.span.data.unit, scene.picked is not None)
            if scene.people
            else ""
        )
        footer.draw_timeline_labels(drawing, self.layout.footer, scene.span, key)

    def at(self, moment: Moment, still: bool = False) -> Image.Image:
        """A `still` has time to be read, so it gives the scores of its own frame."""
        scene, drawing, theme = self.scene, self._ground.copy(), self.look.theme
        time = _CLOCK.line(scene.span.labels[moment.nearest], self._clock_room)
        drawing.write(time, MARGIN + INNER - self._clock_room, _HEADING_BASELINE, _CLOCK, theme.ink)
        footer.draw_timeline(drawing, self.layout.footer, scene.span, moment.offset(scene.span))
        for panel, box, colour in zip(scene.panels, self.layout.maps, self.colours, strict=True):
            self._painter.draw(drawing, box, values(scene, panel, moment), colour)
            self._draw_dots(drawing, box, panel, moment.offset(scene.span))
            self._mark_missing(drawing, box, moment)
            self._painter.draw_labels(drawing, box)
            self._draw_arrows(drawing, box, panel, moment.interval(scene.span))
            drawing.frame(box)
            caption = _caption(panel, moment, still or scene.show == "error")
            if flows := _flows_at(scene, panel, moment.interval(scene.span)):
                caption = f"{caption.partition(' (')[0]} · {flows['trips']}"
            elif scene.people and (note := captions(panel)["dotNote"]):
                caption += f" · {note}"
            style = _CAPTION if _CAPTION.width(caption) <= box.width else _LONG_CAPTION
            drawing.write(
                style.line(caption, box.width), box.left, box.top - 11, style, theme.quiet
            )
        return drawing.image

    def _draw_words(self, drawing: Drawing) -> None:
        plan, theme = self.layout, self.look.theme
        heading = _HEADING.line(self.look.title, INNER - self._clock_room - MARGIN)
        drawing.write(heading, MARGIN, _HEADING_BASELINE, _HEADING, theme.ink)
        self._draw_headline(drawing)
        for box, lines, colour in zip(plan.maps, plan.titles, self.colours, strict=True):
            first = box.top - layout.CAPTION_ROOM - layout.TITLE_LINE * (len(lines) - 1)
            drawing.disc(box.left + 6, first - 7, 6, colour)
            for index, line in enumerate(lines):
                x, y = box.left + layout.TITLE_INDENT, first + index * layout.TITLE_LINE
                drawing.write(line, x, y, layout.PANEL_TITLE, theme.ink)
        for index, line in enumerate(plan.credit, 1):
            y = plan.footer.bottom + index * layout.CREDIT_LINE - 4
            drawing.write(line, MARGIN, y, layout.CREDIT, theme.quiet)

    def _draw_headline(self, drawing: Drawing) -> None:
        """Each line in up to three runs, of which the one with the finding is stressed."""
        contrast, finding = (len(part) for part in self._headline[:2])
        start = 0
        for index, line in enumerate(self.layout.headline, 1):
            first, last = (max(cut - start, 0) for cut in (contrast, contrast + finding))
            styles = (layout.HEADLINE, layout.STRESSED, layout.HEADLINE)
            x, y = float(MARGIN), layout.HEADER + index * layout.HEADLINE_LINE - 8
            for run, style in zip(
                (line[:first], line[first:last], line[last:]), styles, strict=True
            ):
                drawing.write(run, x, y, style, self.look.theme.ink)
                x += style.width(run)
            start += len(line) + 1

    def _draw_dots(self, drawing: Drawing, box: Box, panel: Panel, time: float) -> None:
        picked, theme = self.scene.picked, self.look.theme
        people = self.scene.people_of(panel, picked is not None)
        if people is None or self._per_dot is None:
            return
        size, fine = drawing.size_of(box), self.look.pixels_per_unit
        layer = DotLayer(size, self._painter.matrix, fine, theme.land)
        for dots in (dots.thinned(self._per_dot) for dots in people.dots):
            leaving = (
                np.zeros(len(dots), dtype=bool) if picked is None else dots.crossing(picked)[0]
            )
            layer.add(dots.only(leaving), time, theme.arrows)
            layer.add(dots.only(~leaving), time, theme.dots)
        drawing.paste(layer.picture, box)

    def _mark_missing(self, drawing: Drawing, box: Box, moment: Moment) -> None:
        span, theme = self.scene.span, self.look.theme
        for x, y in self._centres[span.data.missing[moment.snapshot(span)]]:
            if 0 < x < box.width and 0 < y < box.height:
                drawing.cross(box.left + x, box.top + y, _MISSING_MARK, theme.ink)

    def _draw_arrows(self, drawing: Drawing, box: Box, panel: Panel, interval: int) -> None:
        if not (flows := _flows_at(self.scene, panel, interval)):
            return
        if panel not in self._arrows or self._arrows[panel][0] != interval:
            top = _top_flow(self.scene)
            layer = arrow_layer(drawing, box, self._centres, flows["largest"], top)
            self._arrows[panel] = (interval, layer)
        drawing.paste(self._arrows[panel][1], box)


def _flows(scene: Scene, panel: Panel) -> list[dict[str, Any]]:
    own = (moves for moves in scene.moves if moves.panel is panel and moves.cell is None)
    return [interval for moves in own for interval in moves.intervals]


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
        widest = f"{number_label(top)} {scene.span.data.unit}"
        parts.insert(0, f"Arrows are the largest flows, up to {widest}: inferred, not observed.")
    if scene.people:
        who = "move" if scene.picked is None else "leave or reach the picked cells"
        parts.insert(0, f"Dots are those who {who}: {dot_basis(scene)}.")
    if scene.span.data.missing[scene.span.snapshots].any():
        parts.append(f"Counts marked × are {missing_word(scene.span.data)}.")
    if scene.display.basemap and (source := backdrop_of(scene.span.data.space).credit):
        parts.append(f"Map: {source}.")
    return " ".join(parts)


def _caption(panel: Panel, moment: Moment, steady: bool) -> str:
    span = panel.span
    if panel.method is None:
        snapshot = moment.snapshot(span)
        hidden = "" if snapshot in span.visible else ", hidden"
        return f"Nearest snapshot: {span.data.timeline.labels[snapshot]}{hidden}"
    if steady and moment.frame in panel.misplaced:
        return f"{error_label(panel.misplaced[moment.frame])} misplaced at this hidden snapshot"
    choice = "".join(panel.choices[:1]).partition(". ")[0]
    return captions(panel)["verdict"] or choice or "Estimated between snapshots"
