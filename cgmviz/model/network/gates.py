"""The cells in which people enter from the outside, and leave for it."""

import numpy as np

from cgmviz.arrays import Bools
from cgmviz.errors import InputError
from cgmviz.model.cells import Cells
from cgmviz.model.neighbours import digitising_gap, grown
from cgmviz.model.network.terrain import Outside
from cgmviz.model.shapes import Shapes


def gates_of(cells: Cells, outside: Outside | None) -> Bools:
    if outside is None:
        return np.zeros(cells.size, dtype=bool)
    if isinstance(outside.at, str):
        return _on_edge(cells) if outside.at == "edge" else np.ones(cells.size, dtype=bool)
    if not (gates := _touched(cells, outside.at)).any():
        raise InputError(
            "None of the places where people enter and leave is on the map that is left. "
            "Keep a larger area, or let them cross its edge."
        )
    return gates


def _on_edge(cells: Cells) -> Bools:
    """The cells on the map's outer border, and not those round a hole in it."""
    import shapely

    rim = np.arange(cells.size)
    if cells.lattice is not None:
        rim = rim[cells.sides.sum(axis=1) < 4]
    gap = digitising_gap(cells.polygons[rim])
    outlines = grown(cells.polygons[rim], gap)
    filled = shapely.polygons(
        shapely.get_exterior_ring(shapely.get_parts(shapely.union_all(outlines)))
    )
    border = shapely.get_exterior_ring(shapely.get_parts(shapely.union_all(filled)))
    gates = np.zeros(cells.size, dtype=bool)
    gates[rim[shapely.STRtree(grown(outlines, gap)).query(border, "intersects")[1]]] = True
    return gates


def _touched(cells: Cells, shapes: Shapes) -> Bools:
    """The cells that the shapes reach into. One that reaches into none takes those it borders."""
    import shapely

    shape, cell = shapely.STRtree(cells.polygons).query(shapes, "intersects")
    inner = shapely.buffer(cells.polygons[cell], -1e-3 * digitising_gap(cells.polygons))
    within = shapely.intersects(shapes[shape], inner)
    gates = np.zeros(cells.size, dtype=bool)
    gates[cell[within | ~np.isin(shape, shape[within])]] = True
    return gates
