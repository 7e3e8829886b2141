"""Where in its cell a dot stands."""

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space
from cgmviz.viz.scene.outlines import Outlines

# Halvings of the way to a point that is surely inside an uneven cell.
_RETREATS = 4


def spots(space: Space, cells: Ints, shares: Floats) -> Floats:
    """Points of the box, each in one of `cells`, at these shares of its width and height."""
    if space.lattice is not None:
        xy = space.centres[cells] + (shares - 0.5) * space.lattice.step
    else:
        import shapely

        used, which = np.unique(cells, return_inverse=True)
        shapes = space.polygons[used]
        low, high = np.split(shapely.bounds(shapes)[which], 2, axis=1)
        inner = shapely.get_coordinates(shapely.point_on_surface(shapes))[which]
        xy, astray = low + shares * (high - low), np.arange(len(cells))
        for kept in (0.5,) * _RETREATS + (0,):
            astray = astray[~shapely.contains_xy(shapes[which[astray]], *xy[astray].T)]
            xy[astray] = inner[astray] + kept * (xy - inner)[astray]
    return Outlines.of(space).place(xy, cells, space.crs)
