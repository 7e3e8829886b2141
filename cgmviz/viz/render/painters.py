"""Draws one value per cell: as a map, or as bars if the cells lie in a line."""

import math

import numpy as np
from PIL import Image, ImageColor

from cgmviz.arrays import Floats
from cgmviz.model import Space
from cgmviz.viz.colours import Scale
from cgmviz.viz.labels import length_label
from cgmviz.viz.outlines import Outlines
from cgmviz.viz.raster import cell_image
from cgmviz.viz.render.lettering import Lettering, tick_label
from cgmviz.viz.render.sheet import Box, Sheet
from cgmviz.viz.scene import Scene

_RULER = Lettering(15)
_EQUATOR_METRES = 40_075_017
_MAP_OVERSAMPLING = 2
_FILL = 0.96


class MapPainter:
    """`points` has each cell's centre, in layout units from a panel's top left corner."""

    def __init__(self, scene: Scene, outlines: Outlines, sheet: Sheet, box: Box) -> None:
        self._scale, self._look = scene.scale, sheet.look
        room, size = np.array([box.width, box.height]), np.array(outlines.size)
        *middle, zoom = scene.display.map or (*size / 2, 1)
        magnified = zoom * _FILL * float((room / size).min())
        shift = room / 2 - magnified * np.array(middle)
        self.points = outlines.centres * magnified + shift

        width, height = (_MAP_OVERSAMPLING * side for side in sheet.pixels(*room))
        fine = width / box.width
        self._cells = cell_image(outlines, width, height, (magnified * fine, shift * fine))

        length = outlines.extent / magnified
        if outlines.kind == "map":
            down = outlines.origin[1] + middle[1] * outlines.extent
            length *= _EQUATOR_METRES / math.cosh(2 * math.pi * (0.5 - down))
        self._ruler = _ruler(length, box.width / 4, scene.span.data.space)

    def draw(self, sheet: Sheet, box: Box, values: Floats, colour: str) -> None:
        look = self._look
        # Zero on a signed scale is as grey as the usual ground.
        ground = look.theme.paper if self._scale.signed else look.theme.wash
        # Pixels outside all cells hold -1, which picks the last colour.
        colours = np.full((len(values) + 1, 4), 255, dtype=np.uint8)
        colours[:-1, :3] = self._scale.colours(values, look.dark)
        colours[-1, :3] = ImageColor.getrgb(ground)
        packed = colours.view(np.uint32).ravel()[self._cells]
        picture = Image.frombuffer("RGBX", packed.shape[::-1], packed.tobytes())
        sheet.paste(picture.reduce(_MAP_OVERSAMPLING).convert("RGB"), box)

    def draw_rulers(self, sheet: Sheet, box: Box) -> None:
        """A scale bar under the map, true at the latitude of its centre."""
        (length, label), quiet = self._ruler, self._look.theme.quiet
        left, line = box.right - length, box.bottom + 16
        sheet.fill(Box(left, line, length, 1.5), quiet)
        for end in (left, box.right - 1.5):
            sheet.fill(Box(end, line - 5, 1.5, 6), quiet)
        sheet.write(label, left - 6, line + 3, _RULER, quiet, align=1)


def _ruler(per_unit: float, room: float, space: Space) -> tuple[float, str]:
    longest = per_unit * min(room, 110)
    power = 10.0 ** math.floor(math.log10(longest))
    length = next((step * power for step in (5, 2) if step * power <= longest), power)
    return length / per_unit, length_label(length, space)


class BarPainter:
    """It has the methods of `MapPainter`. Cells keep their places, so a masked one is a gap."""

    _LEFT, _RIGHT, _ENDS = 50, 10, 16

    def __init__(self, scene: Scene, outlines: Outlines, sheet: Sheet, box: Box) -> None:
        self._scale: Scale = scene.scale
        self._ids = scene.span.data.space.ids
        places = outlines.centres[:, int(np.argmax(outlines.size))]
        room = box.width - self._LEFT - self._RIGHT
        self._slot = 2 * float(places.min()) * room
        self.points = np.column_stack(
            [self._LEFT + places * room, np.full(len(places), box.height / 2)]
        )

    def draw(self, sheet: Sheet, box: Box, values: Floats, colour: str) -> None:
        theme, scale = sheet.look.theme, self._scale
        sheet.fill(box, theme.wash)
        left = box.left + self._LEFT
        for tick, y in zip(scale.ticks, self._heights(box, np.array(scale.ticks)), strict=True):
            rule = Box(left, y, box.right - self._RIGHT - left, 1)
            sheet.fill(rule, theme.line if tick else theme.quiet)
            sheet.write(tick_label(tick, scale.signed), left - 6, y + 5, _RULER, theme.quiet, 1)
        zero, width = self._heights(box, np.zeros(1))[0], 0.84 * self._slot
        bars = zip(box.left + self.points[:, 0], self._heights(box, values), values, strict=True)
        for x, y, value in bars:
            if abs(y - zero) > 0.25:
                sheet.fill(Box(x - width / 2, min(y, zero), width, abs(y - zero)), colour)
            if abs(value) > 1.001 * scale.top:
                sheet.disc(x, y - 8 * np.sign(value), 3, colour)

    def draw_rulers(self, sheet: Sheet, box: Box) -> None:
        """As many of the cells' names as fit."""
        names = [_RULER.line(name, 80) for name in (self._ids[0], self._ids[-1])]
        every = math.ceil((max(map(_RULER.width, names)) + 8) / self._slot)
        for cell in np.argsort(self.points[:, 0])[::every]:
            name = _RULER.line(self._ids[cell], every * self._slot - 4)
            x = box.left + self.points[cell, 0]
            sheet.write(name, x, box.bottom + 19, _RULER, sheet.look.theme.quiet, align=0.5)

    def _heights(self, box: Box, values: Floats) -> Floats:
        room = box.height - 2 * self._ENDS
        return box.bottom - self._ENDS - room * self._scale.position(values)
