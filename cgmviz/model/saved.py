"""The one form in which a `Space` is stored: in exported files, and in a DataFrame's `attrs`."""

from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.model.lattice import Lattice
from cgmviz.model.network.terrain import Terrain
from cgmviz.model.space import Space

_GRID = ("shape", "origin", "step")


def save_space(space: Space, *, cells: bool = True, outlines: bool = True) -> dict[str, Any]:
    """`crs`, and any `lattice`, `terrain`, `ids` and `outlines`, as JSON can hold them.

    A file that lists its cells itself needs no `cells`, and one with their shapes no `outlines`.

    >>> save_space(Space.grid(1, 2), cells=False)
    {'crs': None, 'lattice': {'shape': [1, 2], 'origin': [0.0, 1.0], 'step': [1.0, 1.0]}}
    """
    saved: dict[str, Any] = {"crs": space.crs}
    if cells:
        saved["ids"] = list(space.ids)
    if space.lattice is not None:
        names = (*_GRID, "rows", "cols") if cells else _GRID
        saved["lattice"] = {name: np.array(getattr(space.lattice, name)).tolist() for name in names}
    elif cells and outlines:
        import shapely

        saved["outlines"] = shapely.to_wkb(space.polygons, hex=True).tolist()
    if terrain := space.terrain.saved():
        saved["terrain"] = terrain
    return saved


def restore_space(
    saved: dict[str, Any], *, ids: Any = None, centres: Floats | None = None, outlines: Any = None
) -> Space:
    """Undo `save_space`, given what it left out. Raises ValueError if the two do not fit.

    `centres` place the cells on a saved lattice, and `outlines` are those of any other cells.
    """
    ids = saved.get("ids") if ids is None else ids
    if grid := saved.get("lattice"):
        space = Space.from_lattice(_lattice(grid, centres), saved["crs"], ids)
    else:
        import shapely

        outlines = shapely.from_wkb(saved["outlines"]) if outlines is None else outlines
        space = Space.from_polygons(outlines, saved["crs"], ids)
    return space.on(Terrain.restored(saved.get("terrain")))


def _lattice(grid: dict[str, Any], centres: Floats | None) -> Lattice:
    shape, origin, step = (tuple(grid[name]) for name in _GRID)
    if centres is None:
        return Lattice(np.array(grid["rows"]), np.array(grid["cols"]), shape, origin, step)
    cols, rows = np.floor((centres - origin) / step * [1, -1]).astype(np.intp).T
    lattice = Lattice(rows, cols, shape, origin, step)
    inside = (rows >= 0) & (rows < shape[0]) & (cols >= 0) & (cols < shape[1])
    close = np.abs(lattice.centres - centres) <= 1e-3 * np.array(step)
    if not (inside.all() and close.all() and len(set(lattice.slots)) == len(centres)):
        raise ValueError("the cells have moved")
    return lattice
