"""Where the cells of a space fall in a static picture."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Lattice, Space, earth
from cgmviz.viz.outlines import Outlines
from cgmviz.viz.raster import cell_image

_PIXELS = 900
_HOVER_STRIDE = 12


@dataclass(frozen=True, eq=False)
class Canvas:
    """`image` holds the cell under each pixel, or -1. Pixels are 1 high and `pixel_width` wide.

    Positions have y pointing down. The pointer names the cell of the nearest of `spots`, which
    are the cells' `centres` and, for uneven shapes, points all over them.
    """

    image: Ints
    pixel_width: float
    centres: Floats
    spots: Floats
    spot_cells: Ints

    @property
    def size(self) -> tuple[float, float]:
        """The width and height of the picture."""
        return self.image.shape[1] * self.pixel_width, float(self.image.shape[0])

    @classmethod
    def of(cls, space: Space) -> Canvas:
        """One pixel per cell for a raster, which stays sharp at any zoom; otherwise outlines."""
        lattice = space.lattice
        if lattice is not None and max(lattice.shape) <= _PIXELS:
            return cls._of_lattice(lattice, space.crs)
        outlines = Outlines.of(space)
        box = np.array(outlines.size)
        pixels = np.maximum(np.ceil(box * _PIXELS), 1)
        image = cell_image(outlines, int(pixels[0]), int(pixels[1]))
        centres = (outlines.centres - box / 2) * (pixels / box).min() + pixels / 2
        rows, cols = _HOVER_STRIDE * np.argwhere(image[::_HOVER_STRIDE, ::_HOVER_STRIDE] >= 0).T
        spots = np.vstack([centres, np.column_stack([cols, rows]) + 0.5])
        cells = np.concatenate([np.arange(space.size), image[rows, cols]])
        return cls(image, 1.0, centres, spots, cells)

    @classmethod
    def _of_lattice(cls, lattice: Lattice, crs: str | None) -> Canvas:
        width = lattice.step[0] / lattice.step[1]
        if earth.is_geographic(crs):
            middle = lattice.origin[1] - lattice.shape[0] * lattice.step[1] / 2
            width *= math.cos(math.radians(middle))
        cells = np.arange(len(lattice.rows))
        image = np.full(lattice.shape, -1, dtype=np.intp)
        image[lattice.rows, lattice.cols] = cells
        centres = np.column_stack([(lattice.cols + 0.5) * width, lattice.rows + 0.5])
        return cls(image, width, centres, centres, cells)
