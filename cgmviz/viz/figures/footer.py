"""What stands under the maps: the legend of the colours, and an animation's timeline."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgb

from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.sheet import Box, Sheet, write
from cgmviz.viz.labels import tick_label
from cgmviz.viz.scene.colours import Scale, colour_table
from cgmviz.viz.scene.look import DARK
from cgmviz.viz.span import Span

_LABEL, _STRONG = Lettering(16), Lettering(16, bold=True)
# More marks than this would merge into a line.
_MOST_MARKS = 70
_MISSING = "#d55e00"


def legend_title(scale: Scale) -> str:
    return scale.title + " (log scale)" * (scale.knee is not None)


def add_legend(sheet: Sheet, bar: Box, scale: Scale, style: Lettering, opacity: float = 1) -> None:
    """The scale's colours in `bar`, with its title above and its numbers below."""
    theme, land = sheet.theme, np.array(to_rgb(sheet.theme.land))
    above = (bar.left, bar.top - style.size / 2)
    write(sheet.page, legend_title(scale), above, style, theme.ink, bar.width)
    table = colour_table(scale.signed, theme is DARK) / 255
    colours = land + opacity * table[:, 3:] * (table[:, :3] - land)
    ramp = ListedColormap(colours[1:-1]).with_extremes(under=colours[0], over=colours[-1])
    legend = sheet.colorbar(
        ScalarMappable(Normalize(0, 1), ramp),
        sheet.axes_at(bar),
        orientation="horizontal",
        extend="both" if scale.signed else "neither",
    )
    # Estimates can pass the ends, and then take their colours.
    beyond = {scale.top: "≥", -scale.top: "≤"}
    labels = [beyond.get(tick, "") + tick_label(tick, scale.signed) for tick in scale.ticks]
    places = scale.position(np.array(scale.ticks)).tolist()
    legend.set_ticks(places, labels=labels, fontproperties=style.font("".join(labels)))
    legend.ax.tick_params(colors=theme.quiet, length=style.size / 3, width=style.size / 16, pad=2)
    legend.ax.spines["outline"].set(color=theme.line, fill=False, lw=style.size / 16)
    legend.ax.get_xticklabels()[-1].set(ha="center" if scale.signed else "right")


class TimeTrack:
    """A track from `left` to `right` with a mark for each snapshot, under a key to the marks."""

    def __init__(self, sheet: Sheet, track: Box, span: Span, dot_key: str) -> None:
        self._page, self._theme, self._track, self._span = sheet.page, sheet.theme, track, span
        page, theme, y = sheet.page, sheet.theme, track.top
        page.plot([track.left, track.right], [y, y], color=theme.line, lw=4)
        for x, side, frame in ((track.left - 8, "left", 0), (track.right + 8, "right", -1)):
            write(
                page, span.labels[frame], (x, y + 26), _LABEL, theme.quiet, track.width / 2, ha=side
            )
        marked = span.snapshots if len(span.snapshots) <= _MOST_MARKS else range(0)
        offsets = span.data.timeline.offsets
        times = [
            [offsets[one] for one in marked if one in span.visible],
            [offsets[one] for one in marked if one not in span.visible],
            [at for gap in span.gaps for at in (*span.offsets[list(gap)], np.nan)],
        ]
        disc: dict[str, Any] = {
            "marker": "o",
            "ls": "",
            "ms": 7.5,
            "mew": 1.5,
            "color": theme.quiet,
        }
        styles: Any = (disc, disc | {"mfc": theme.paper}, {"color": _MISSING, "lw": 10})
        names = ("snapshot", "hidden from the methods", "missing snapshots")
        self._marks, x = [], track.left
        for name, at, style in zip(names, times, styles, strict=True):
            if at:
                style = {**style, "solid_capstyle": "butt"}
                self._marks.append((self._x(np.array(at)), style))
                ends = [x] if "marker" in style else [x - 6, x + 6]
                page.plot(ends, [y - 21] * len(ends), **style)
                write(page, name, (x + 12, y - 16), _LABEL, theme.quiet)
                x += _LABEL.width(name) + 36
        right = track.right + 8
        write(page, dot_key, (right, y - 16), _STRONG, theme.ink, right - x, ha="right")

    def show(self, offset: float) -> list[Artist]:
        """Fill the track up to the time `offset`."""
        page, accent, y, now = self._page, self._theme.accent, self._track.top, self._x(offset)
        drawn = page.plot([self._track.left, float(now)], [y, y], color=accent, lw=4)
        for places, style in reversed(self._marks):
            drawn += page.plot(places, np.full(len(places), y), **style)
        return [*drawn, *page.plot(now, y, "o", ms=15, color=accent)]

    def _x(self, times: np.ndarray | float) -> np.ndarray:
        ends = self._span.offsets[[0, -1]]
        return np.asarray(np.interp(times, ends, [self._track.left, self._track.right]))
