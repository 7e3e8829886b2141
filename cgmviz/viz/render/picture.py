"""One moment of a scene as a picture: heading, clock, panels, timeline, legend and credit."""

from PIL import Image

from cgmviz.viz.captions import captions
from cgmviz.viz.labels import number_label
from cgmviz.viz.outlines import Outlines
from cgmviz.viz.panel import Panel
from cgmviz.viz.render import footer, layout
from cgmviz.viz.render.arrows import arrow_layer
from cgmviz.viz.render.layout import INNER, MARGIN, Layout
from cgmviz.viz.render.lettering import Lettering
from cgmviz.viz.render.look import Look
from cgmviz.viz.render.painters import BarPainter, MapPainter
from cgmviz.viz.render.playback import Moment, values
from cgmviz.viz.render.sheet import Box, Sheet
from cgmviz.viz.scene import Scene

_HEADING, _CLOCK, _CAPTION = Lettering(28, bold=True), Lettering(34, bold=True), Lettering(16)
_LONG_CAPTION = Lettering(14)
_HEADING_BASELINE = 50
_BARS_ASPECT = 1.5


class Pictures:
    """Draws a solved scene at any moment. What never changes is drawn once."""

    def __init__(self, scene: Scene, look: Look) -> None:
        self.scene, self.look = scene, look
        self.colours: list[str] = [captions(panel)["colour"] for panel in scene.panels]
        outlines = Outlines.of(scene.span.data.space)
        bars = outlines.kind == "bars"
        aspect = _BARS_ASPECT if bars else outlines.size[0] / outlines.size[1]
        titles = [panel.title for panel in scene.panels]
        self.layout = Layout.of(titles, aspect, _small_print(scene, look.credit.strip()))
        # Video needs even sides.
        self.size = (look.width // 2 * 2, round(self.layout.height * look.pixels_per_unit / 2) * 2)
        self._ground = sheet = Sheet(Image.new("RGB", self.size, look.theme.paper), look)
        painter = BarPainter if bars else MapPainter
        self._painter = painter(scene, outlines, sheet, self.layout.maps[0])
        self._arrows: dict[Panel, tuple[int, Image.Image]] = {}
        self._clock_room = min(max(map(_CLOCK.width, scene.span.labels)), INNER / 2)
        self._draw_words(sheet)
        footer.draw_legend(sheet, self.layout.footer, scene.scale, colours=not bars)
        footer.draw_timeline_labels(sheet, self.layout.footer, scene.span)

    def at(self, moment: Moment, still: bool = False) -> Image.Image:
        """A `still` has time to be read, so it gives the scores of its own frame."""
        scene, sheet, theme = self.scene, self._ground.copy(), self.look.theme
        time = _CLOCK.line(scene.span.labels[moment.nearest], self._clock_room)
        sheet.write(time, MARGIN + INNER - self._clock_room, _HEADING_BASELINE, _CLOCK, theme.ink)
        footer.draw_timeline(sheet, self.layout.footer, scene.span, moment.offset(scene.span))
        for panel, box, colour in zip(scene.panels, self.layout.maps, self.colours, strict=True):
            self._painter.draw(sheet, box, values(scene, panel, moment), colour)
            self._draw_arrows(sheet, box, panel, moment.interval(scene.span))
            sheet.frame(box)
            caption = _caption(panel, moment, still or scene.show == "error")
            style = _CAPTION if _CAPTION.width(caption) <= box.width else _LONG_CAPTION
            sheet.write(style.line(caption, box.width), box.left, box.top - 11, style, theme.quiet)
        return sheet.image

    def _draw_words(self, sheet: Sheet) -> None:
        plan, theme = self.layout, self.look.theme
        heading = _HEADING.line(self.look.title, INNER - self._clock_room - MARGIN)
        sheet.write(heading, MARGIN, _HEADING_BASELINE, _HEADING, theme.ink)
        for box, lines, colour in zip(plan.maps, plan.titles, self.colours, strict=True):
            first = box.top - layout.CAPTION_ROOM - layout.TITLE_LINE * (len(lines) - 1)
            sheet.disc(box.left + 6, first - 7, 6, colour)
            for index, line in enumerate(lines):
                x, y = box.left + layout.TITLE_INDENT, first + index * layout.TITLE_LINE
                sheet.write(line, x, y, layout.PANEL_TITLE, theme.ink)
            self._painter.draw_rulers(sheet, box)
        for index, line in enumerate(plan.credit, 1):
            y = plan.footer.bottom + index * layout.CREDIT_LINE - 4
            sheet.write(line, MARGIN, y, layout.CREDIT, theme.quiet)

    def _draw_arrows(self, sheet: Sheet, box: Box, panel: Panel, interval: int) -> None:
        series = _largest_flows(self.scene, panel)
        if not series:
            return
        if panel not in self._arrows or self._arrows[panel][0] != interval:
            top = _top_flow(self.scene)
            layer = arrow_layer(sheet, box, self._painter.points, series[interval], top)
            self._arrows[panel] = (interval, layer)
        sheet.paste(self._arrows[panel][1], box)


def _largest_flows(scene: Scene, panel: Panel) -> list[dict[str, list[float]]]:
    own = (moves for moves in scene.moves if moves.panel is panel and moves.cell is None)
    return [interval["largest"] for moves in own for interval in moves.intervals]


def _top_flow(scene: Scene) -> float:
    """One width scale serves all panels and intervals, so that a quiet hour looks quiet."""
    series = (flows for panel in scene.panels for flows in _largest_flows(scene, panel))
    return max((count for flows in series for count in flows["counts"]), default=0)


def _small_print(scene: Scene, credit: str) -> str:
    parts = [f"Data: {credit}"] if credit else []
    if top := _top_flow(scene):
        widest = f"{number_label(top)} {scene.span.data.unit}"
        parts.insert(0, f"Arrows are the largest flows, up to {widest}: inferred, not observed.")
    return " ".join(parts)


def _caption(panel: Panel, moment: Moment, steady: bool) -> str:
    span = panel.span
    if panel.method is None:
        snapshot = moment.snapshot(span)
        hidden = "" if snapshot in span.visible else ", hidden"
        return f"Nearest snapshot: {span.data.timeline.labels[snapshot]}{hidden}"
    if steady and moment.frame in panel.misplaced:
        percent = number_label(100 * round(panel.misplaced[moment.frame], 6))
        return f"{percent}% misplaced at this hidden snapshot"
    choice = "".join(panel.choices[:1]).partition(". ")[0]
    return captions(panel)["verdict"] or choice or "Estimated between snapshots"
