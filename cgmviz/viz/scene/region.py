"""A polygon drawn on the map, as the x, y, x, y, ... of its corners in the box of `Outlines`."""

from collections.abc import Sequence

import numpy as np

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.model import Space
from cgmviz.viz.scene.outlines import Outlines

_MOST_CORNERS = 200


def parse_region(text: str, separator: str) -> tuple[float, ...]:
    """The region in a link or a command.

    >>> parse_region("0,0,1,0,0.5,1", ",")
    (0.0, 0.0, 1.0, 0.0, 0.5, 1.0)
    """
    try:
        numbers = tuple(map(float, text.split(separator)))
    except ValueError:
        numbers = ()
    if len(numbers) not in range(6, 2 * _MOST_CORNERS + 1, 2) or not np.isfinite(numbers).all():
        raise InputError(
            f"region must be the x and y of 3 to {_MOST_CORNERS} corners, joined by "
            f"{separator!r}, but got {text[:80]!r}."
        )
    return numbers


def cells_in(region: Sequence[float], space: Space) -> Ints:
    """The positions of the cells whose centres the region holds, by the even-odd rule."""
    corners = np.reshape(region, (-1, 2))
    # As the player has them, so that both agree on a centre at the very edge.
    x, y = Outlines.of(space).centres.astype(np.float32).astype(float).T
    inside = np.zeros(space.size, dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return np.flatnonzero(inside)
