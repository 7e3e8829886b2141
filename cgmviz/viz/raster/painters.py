"""Draws one value per cell: as a map, or as bars if the cells lie in a line."""

import math

import numpy as np
from PIL import Image

from cgmviz.arrays import Floats
from cgmviz.viz.labels import scale_bar, tick_label
from cgmviz.viz.raster.drawing import Box, Drawing
from cgmviz.viz.raster.lettering import Lettering
from cgmviz.viz.raster.map_picture import MapPicture
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.colours import Scale
from cgmviz.viz.scene.outlines import Outlines

_RULER, _TOWN = Lettering(15), Lettering(15, bold=True)
_INSET = 12
# The strip along the bottom that names leave to the scale bar.
_RULER_ROOM = 40


class MapPainter:
    """`(x, y, 1) @ matrix` is a point of the outlines, in layout units from a panel's corner."""

    def __init__(self, scene: Scene, outlines: Outlines, drawing: Drawing, box: Box) -> None:
        self._scale, self._look = scene.scale, drawing.look
        space, pose, basemap = scene.span.data.space, scene.display.map, scene.display.basemap
        scale, shift = outlines.view(box.width, box.height, pose)
        self.matrix = np.vstack([scale * np.eye(2), shift])
        size, fine = drawing.size_of(box), drawing.look.pixels_per_unit
        view = (scale * fine, shift * fine)
        self._map = MapPicture(space, size, view, drawing.look.theme, 1.2 * fine, basemap)

        self._labels = labels = Drawing(Image.new("RGBA", size), drawing.look)
        names = backdrop_of(space).names if basemap else ()
        for name in (name for name in names if scale / _TOWN.size >= name.least):
            x, y = np.array([name.x, name.y]) * scale + shift
            rim = _TOWN.width(name.text) / 2 + _INSET / 2
            if rim < x < box.width - rim and _INSET < y < box.height - _RULER_ROOM:
                labels.label(name.text, x, y + _TOWN.size / 3, _TOWN, align=0.5)
        middle = (box.height / 2 - shift[1]) / scale
        side = outlines.metres(middle) if outlines.kind == "map" else outlines.extent
        self._draw_scale_bar(labels, box, *scale_bar(side / scale, min(box.width / 4, 110), space))

    def draw(self, drawing: Drawing, box: Box, values: Floats, colour: str) -> None:
        drawing.paste(self._map.coloured(self._scale.colours(values, self._look.dark)), box)

    def draw_labels(self, drawing: Drawing, box: Box) -> None:
        """The names of towns, and a scale bar that is true at the latitude of the map's centre."""
        drawing.paste(self._labels.image, box)

    def _draw_scale_bar(self, drawing: Drawing, box: Box, length: float, label: str) -> None:
        line, ink = box.height - _INSET, self._look.theme.ink
        drawing.fill(Box(_INSET, line, length, 1.5), ink)
        for end in (_INSET, _INSET + length - 1.5):
            drawing.fill(Box(end, line - 5, 1.5, 6), ink)
        drawing.label(label, _INSET + 6, line - 7, _RULER)


class BarPainter:
    """It has the methods of `MapPainter`. Cells keep their places, so a masked one is a gap."""

    _LEFT, _RIGHT, _ENDS = 50, 10, 16

    def __init__(self, scene: Scene, outlines: Outlines, drawing: Drawing, box: Box) -> None:
        self._scale: Scale = scene.scale
        self._ids = scene.span.data.space.ids
        along = int(np.argmax(outlines.size))
        places, room = outlines.centres[:, along], box.width - self._LEFT - self._RIGHT
        self._slot = 2 * float(places.min()) * room
        self._middles = self._LEFT + places * room
        # The line's width is stretched over the middle third of the bars' height.
        lane = (box.height - 2 * self._ENDS) / 3
        stretch = np.diag([room, lane / outlines.size[1 - along]])
        self.matrix = np.vstack([stretch[[along, 1 - along]], (self._LEFT, self._ENDS + lane)])

    def draw(self, drawing: Drawing, box: Box, values: Floats, colour: str) -> None:
        theme, scale = drawing.look.theme, self._scale
        drawing.fill(box, theme.wash)
        left = box.left + self._LEFT
        for tick, y in zip(scale.ticks, self._heights(box, np.array(scale.ticks)), strict=True):
            rule = Box(left, y, box.right - self._RIGHT - left, 1)
            drawing.fill(rule, theme.line if tick else theme.quiet)
            drawing.write(tick_label(tick, scale.signed), left - 6, y + 5, _RULER, theme.quiet, 1)
        zero, width = self._heights(box, np.zeros(1))[0], 0.84 * self._slot
        bars = zip(box.left + self._middles, self._heights(box, values), values, strict=True)
        for x, y, value in bars:
            if abs(y - zero) > 0.25:
                drawing.fill(Box(x - width / 2, min(y, zero), width, abs(y - zero)), colour)
            if abs(value) > 1.001 * scale.top:
                drawing.disc(x, y - 8 * np.sign(value), 3, colour)

    def draw_labels(self, drawing: Drawing, box: Box) -> None:
        """As many of the cells' names as fit."""
        names = [_RULER.line(name, 80) for name in (self._ids[0], self._ids[-1])]
        every = math.ceil((max(map(_RULER.width, names)) + 8) / self._slot)
        for cell in np.argsort(self._middles)[::every]:
            name = _RULER.line(self._ids[cell], every * self._slot - 4)
            x = box.left + self._middles[cell]
            drawing.write(name, x, box.bottom + 19, _RULER, drawing.look.theme.quiet, align=0.5)

    def _heights(self, box: Box, values: Floats) -> Floats:
        room = box.height - 2 * self._ENDS
        return box.bottom - self._ENDS - room * self._scale.position(values)
