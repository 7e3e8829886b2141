"""A map in pixels: the ground, the cells' colours on it, and coasts and borders over them."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from cgmviz.arrays import Floats
from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.viz.scene.backdrop import Backdrop, backdrop_of
from cgmviz.viz.scene.cell_image import cell_image, fill_rings
from cgmviz.viz.scene.look import STROKES, Theme
from cgmviz.viz.scene.outlines import Outlines

# Shapes are drawn this much larger and then shrunk, which smooths their edges.
_FINER = 2


class MapPicture:
    """Each point of the space's `Outlines` falls on the pixel `point * scale + shift`.

    `cells` has the cell under each pixel, or -1. `thickness` is the number of pixels that stand
    for one of a screen's. Without `basemap`, a map has a plain ground.
    """

    def __init__(
        self,
        space: Space,
        size: tuple[int, int],
        view: tuple[float, Floats],
        theme: Theme,
        thickness: float = 1,
        basemap: bool = True,
    ) -> None:
        outlines = Outlines.of(space)
        self._size = width, height = _FINER * size[0], _FINER * size[1]
        self._scale, self._shift = _FINER * view[0], _FINER * view[1]
        self._cells = cell_image(outlines, width, height, (self._scale, self._shift))
        self.cells = self._cells[::_FINER, ::_FINER]
        self._ground = Image.new("RGBA", size, theme.land)
        self._lines = Image.new("RGBA", size)
        if basemap or outlines.kind != "map":
            backdrop = backdrop_of(space)
            self._ground = self._land_and_water(backdrop, theme)
            self._lines = self._strokes(backdrop, theme, thickness)

    def coloured(self, colours: NDArray[np.uint8]) -> Image.Image:
        """The map with each cell in its one of (n, 4) `colours`."""
        # Pixels outside all cells hold -1, which picks the clear colour at the end.
        table = np.vstack([colours, np.zeros((1, 4), dtype=np.uint8)]).view(np.uint32).ravel()
        cells = Image.frombuffer("RGBA", self._size, table[self._cells].tobytes())
        picture = Image.alpha_composite(self._ground, cells.reduce(_FINER))
        return Image.alpha_composite(picture, self._lines)

    def _land_and_water(self, backdrop: Backdrop, theme: Theme) -> Image.Image:
        corners = np.reshape(backdrop.bounds, (2, 2)) * self._scale + self._shift
        picture = Image.new("RGBA", self._size, theme.wash)
        picture.paste(theme.land, tuple(corners.clip(0, self._size).astype(int).ravel().tolist()))
        rings = Lines(backdrop.water.points * self._scale + self._shift, backdrop.water.starts)
        wet = fill_rings(rings, np.zeros_like(rings.lengths), *self._size) == 0
        picture.paste(theme.water, mask=Image.fromarray(wet))
        return picture.reduce(_FINER)

    def _strokes(self, backdrop: Backdrop, theme: Theme, thickness: float) -> Image.Image:
        picture = Image.new("RGBA", self._size)
        draw = ImageDraw.Draw(picture)
        for kind, lines in backdrop.strokes.items():
            wanted, opacity = STROKES[kind]
            wanted *= _FINER * thickness
            # Widths are whole pixels, so opacity makes up the difference.
            width = max(round(wanted), 1)
            colour = (
                *ImageColor.getrgb(theme.stroke(kind)),
                int(255 * min(opacity * wanted / width, 1)),
            )
            placed = Lines(lines.points * self._scale + self._shift, lines.starts)
            # Far enough out that a line pressed onto this box bends out of sight.
            reach = 4 * max(self._size)
            for line in placed.clamped((-reach, -reach), (reach, reach)).each():
                draw.line(line.ravel().tolist(), colour, width)
        return picture.reduce(_FINER)
