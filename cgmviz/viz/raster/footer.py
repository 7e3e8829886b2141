"""The strip under the panels: the timeline on the left, and the legend on the right."""

import numpy as np
from PIL import Image

from cgmviz.viz.labels import tick_label
from cgmviz.viz.raster.drawing import Box, Drawing
from cgmviz.viz.raster.lettering import Lettering
from cgmviz.viz.scene.colours import Scale, colour_table
from cgmviz.viz.span import Span

_LABEL, _STRONG = Lettering(16), Lettering(16, bold=True)
_LEGEND_WIDTH, _KNOB = 380, 8
# The swatch for values beyond an end of the scale.
_CAP = 10
# More marks than this would merge into a line.
_MOST_MARKS = 70
_GAP = "#d55e00"


def draw_legend(drawing: Drawing, footer: Box, scale: Scale, colours: bool) -> None:
    """The scale's title, and with `colours` its ramp. Bars have an axis instead."""
    theme = drawing.look.theme
    bar = Box(footer.right - _LEGEND_WIDTH - _CAP, footer.top + 28, _LEGEND_WIDTH, 14)
    kind = "" if scale.knee is None else " (log scale)"
    title = _LABEL.line(scale.title, bar.width - _LABEL.width(kind)) + kind
    if not colours:
        drawing.write(title, bar.right, bar.bottom - 2, _LABEL, theme.ink, align=1)
        return
    drawing.write(title, bar.left, bar.top - 8, _LABEL, theme.ink)
    table = colour_table(scale.signed, drawing.look.dark)
    drawing.fill(bar, theme.land)
    drawing.paste(Image.fromarray(table[None, 1:-1]).resize(drawing.size_of(bar)), bar)
    drawing.frame(bar)
    if scale.signed:
        for left, colour in ((bar.left - _CAP - 2, table[0]), (bar.right + 2, table[-1])):
            drawing.fill(Box(left, bar.top, _CAP, bar.height), "#" + bytes(colour[:3]).hex())
    for tick, place in zip(scale.ticks, scale.position(np.array(scale.ticks)), strict=True):
        x = bar.left + place * (bar.width - 1)
        drawing.fill(Box(x, bar.bottom, 1, 5), theme.quiet)
        align = place if place in (0, 1) else 0.5
        # Estimates can pass the ends, and then take their colours.
        beyond = "≥" if tick == scale.top else "≤" * (tick == -scale.top)
        drawing.write(
            beyond + tick_label(tick, scale.signed), x, bar.bottom + 20, _LABEL, theme.quiet, align
        )


def draw_timeline(drawing: Drawing, footer: Box, span: Span, offset: float) -> None:
    """A track with a mark for each snapshot, filled up to the time `offset`."""
    theme, track = drawing.look.theme, _track(footer)
    y, first, last = track.top + track.height / 2, span.offsets[0], span.offsets[-1]

    def x_of(time: float) -> float:
        return float(track.left + track.width * (time - first) / (last - first))

    drawing.fill(track, theme.line)
    drawing.fill(track._replace(width=x_of(offset) - track.left), theme.accent)
    for start, end in (map(x_of, span.offsets[list(gap)]) for gap in span.gaps):
        drawing.fill(Box(start, y - 5, end - start, 10), _GAP)
    for snapshot in _marked(span):
        x = x_of(span.data.timeline.offsets[snapshot])
        _draw_mark(drawing, x, y, hollow=snapshot not in span.visible)
    drawing.disc(x_of(offset), y, _KNOB, theme.accent)


def draw_timeline_labels(drawing: Drawing, footer: Box, span: Span, dot_key: str) -> None:
    """The first and last time, and a key to the marks and to the maps' dots."""
    quiet, track = drawing.look.theme.quiet, _track(footer).grown(_KNOB)
    for align, label in enumerate((span.labels[0], span.labels[-1])):
        label = _LABEL.line(label, track.width / 2)
        drawing.write(
            label, track.left + align * track.width, footer.top + 62, _LABEL, quiet, align
        )
    x = track.left
    kinds = {snapshot not in span.visible for snapshot in _marked(span)}
    for hollow in sorted(kinds):
        text = "hidden from the methods" if hollow else "snapshot"
        _draw_mark(drawing, x + _KNOB, footer.top + 15, hollow)
        drawing.write(text, x + 20, footer.top + 20, _LABEL, quiet)
        x += _LABEL.width(text) + 36
    if span.gaps:
        drawing.fill(Box(x + 2, footer.top + 10, 12, 10), _GAP)
        drawing.write("gap", x + 20, footer.top + 20, _LABEL, quiet)
        x += _LABEL.width("gap") + 36
    key = _STRONG.line(dot_key, track.right - x)
    drawing.write(key, track.right, footer.top + 20, _STRONG, drawing.look.theme.ink, align=1)


def _track(footer: Box) -> Box:
    return Box(footer.left + _KNOB, footer.top + 34, footer.width - _LEGEND_WIDTH - 70, 4)


def _marked(span: Span) -> range:
    return span.snapshots if len(span.snapshots) <= _MOST_MARKS else range(0)


def _draw_mark(drawing: Drawing, x: float, y: float, hollow: bool) -> None:
    drawing.disc(x, y, 4.5, drawing.look.theme.quiet)
    if hollow:
        drawing.disc(x, y, 3, drawing.look.theme.paper)
