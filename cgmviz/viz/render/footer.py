"""The strip under the panels: the timeline on the left, and the legend on the right."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from cgmviz.viz.colours import Scale
from cgmviz.viz.render.lettering import Lettering, tick_label
from cgmviz.viz.render.sheet import Box, Sheet
from cgmviz.viz.span import Span

_LABEL = Lettering(16)
_LEGEND_WIDTH, _KNOB = 390, 8
# More marks than this would merge into a line.
_MOST_MARKS = 70


def ramp(scale: Scale, count: int, dark: bool) -> NDArray[np.uint8]:
    """`count` evenly spaced colours from one end of the scale to the other."""
    even = np.linspace(-1 if scale.signed else 0, 1, count)
    return Scale("", 1, scale.signed).colours(even, dark)


def draw_legend(sheet: Sheet, footer: Box, scale: Scale, colours: bool) -> None:
    """The scale's title, and with `colours` its ramp. Bars have an axis instead."""
    theme = sheet.look.theme
    bar = Box(footer.right - _LEGEND_WIDTH, footer.top + 28, _LEGEND_WIDTH, 14)
    kind = "" if scale.knee is None else " (log scale)"
    title = _LABEL.line(scale.title, bar.width - _LABEL.width(kind)) + kind
    if not colours:
        sheet.write(title, bar.right, bar.bottom - 2, _LABEL, theme.ink, align=1)
        return
    sheet.write(title, bar.left, bar.top - 8, _LABEL, theme.ink)
    width, height = sheet.pixels(bar.width, bar.height)
    strip = ramp(scale, width, sheet.look.dark)
    sheet.paste(Image.fromarray(np.tile(strip, (height, 1, 1))), bar)
    sheet.frame(bar)
    for tick, place in zip(scale.ticks, scale.position(np.array(scale.ticks)), strict=True):
        x = bar.left + place * (bar.width - 1)
        sheet.fill(Box(x, bar.bottom, 1, 5), theme.quiet)
        align = place if place in (0, 1) else 0.5
        # Estimates can pass the ends, and then take their colours.
        beyond = "≥" if tick == scale.top else "≤" * (tick == -scale.top)
        sheet.write(
            beyond + tick_label(tick, scale.signed), x, bar.bottom + 20, _LABEL, theme.quiet, align
        )


def draw_timeline(sheet: Sheet, footer: Box, span: Span, offset: float) -> None:
    """A track with a mark for each snapshot, filled up to the time `offset`."""
    theme, track = sheet.look.theme, _track(footer)
    y, first, last = track.top + track.height / 2, span.offsets[0], span.offsets[-1]

    def x_of(time: float) -> float:
        return float(track.left + track.width * (time - first) / (last - first))

    sheet.fill(track, theme.line)
    sheet.fill(track._replace(width=x_of(offset) - track.left), theme.accent)
    for snapshot in _marked(span):
        x = x_of(span.data.timeline.offsets[snapshot])
        _draw_mark(sheet, x, y, hollow=snapshot not in span.visible)
    sheet.disc(x_of(offset), y, _KNOB, theme.accent)


def draw_timeline_labels(sheet: Sheet, footer: Box, span: Span) -> None:
    """The first and last time, and a key to the marks."""
    quiet, track = sheet.look.theme.quiet, _track(footer).grown(_KNOB)
    for align, label in enumerate((span.labels[0], span.labels[-1])):
        label = _LABEL.line(label, track.width / 2)
        sheet.write(label, track.left + align * track.width, footer.top + 62, _LABEL, quiet, align)
    x = track.left
    kinds = {snapshot not in span.visible for snapshot in _marked(span)}
    for hollow in sorted(kinds):
        text = "hidden from the methods" if hollow else "snapshot"
        _draw_mark(sheet, x + _KNOB, footer.top + 15, hollow)
        sheet.write(text, x + 20, footer.top + 20, _LABEL, quiet)
        x += _LABEL.width(text) + 36


def _track(footer: Box) -> Box:
    return Box(footer.left + _KNOB, footer.top + 34, footer.width - _LEGEND_WIDTH - 60, 4)


def _marked(span: Span) -> range:
    return span.snapshots if len(span.snapshots) <= _MOST_MARKS else range(0)


def _draw_mark(sheet: Sheet, x: float, y: float, hollow: bool) -> None:
    sheet.disc(x, y, 4.5, sheet.look.theme.quiet)
    if hollow:
        sheet.disc(x, y, 3, sheet.look.theme.paper)
