"""The cell-id image, which makes each frame of a picture one colour look-up."""

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.geography.lines import Lines, ramps
from cgmviz.viz.scene.outlines import Outlines


def cell_image(
    outlines: Outlines, width: int, height: int, view: tuple[float, Floats] | None = None
) -> Ints:
    """The cell under each pixel, or -1, with the cells centred and as large as fits.

    A `view` of (scale, shift) puts each point at the pixel `point * scale + shift` instead.

    >>> from cgmviz import Space
    >>> cell_image(Outlines.of(Space.grid(2, 2)), 4, 2)
    array([[-1,  0,  1, -1],
           [-1,  2,  3, -1]])
    """
    size = np.array(outlines.size)
    scale = min(width / size[0], height / size[1])
    scale, shift = view or (scale, (np.array([width, height]) - scale * size) / 2)
    rings = Lines(outlines.points * scale + shift, outlines.starts)
    image = fill_rings(rings, outlines.cells, width, height)

    # A cell smaller than a pixel still gets one, unless another cell covers it.
    places = outlines.centres * scale + shift
    inside = ((places >= 0) & (places < (width, height))).all(axis=1)
    missed = np.flatnonzero(inside & ~np.isin(np.arange(len(places)), image))
    across, down = places[missed].astype(np.intp).T
    image[down, across] = np.where(image[down, across] < 0, missed, image[down, across])
    return image


def fill_rings(rings: Lines, owners: Ints, width: int, height: int) -> Ints:
    """The owner of each pixel that an odd number of one owner's rings hold, or -1."""
    image = np.full((height, width), -1, dtype=np.intp)
    owner, rows, cols = _crossings(rings, owners, height)
    cols = cols.clip(0, width)
    lengths = cols[1::2] - cols[::2]
    firsts = rows[::2] * width + cols[::2]
    image.flat[np.repeat(firsts, lengths) + ramps(lengths)] = np.repeat(owner[::2], lengths)
    return image


def _crossings(rings: Lines, owners: Ints, height: int) -> tuple[Ints, Ints, Ints]:
    """Where rings cross each row of pixels, sorted so that an owner lies between each two."""
    x, y = (rings.points - 0.5).T
    owner = np.repeat(owners, rings.lengths)
    edges = np.delete(np.arange(len(x)), rings.starts[1:] - 1)
    top, bottom = np.sort(np.ceil([y[edges], y[edges + 1]]).clip(0, height).astype(np.intp), 0)
    rows = np.repeat(top, bottom - top) + ramps(bottom - top)
    edge = np.repeat(edges, bottom - top)
    slope = (x[edge + 1] - x[edge]) / (y[edge + 1] - y[edge])
    cols = np.ceil(x[edge] + (rows - y[edge]) * slope).astype(np.intp)
    order = np.lexsort((cols, rows, owner[edge]))
    return owner[edge][order], rows[order], cols[order]
