"""A space's routes, barriers, water, ferries and gates, as every map draws them."""

from typing import NamedTuple

import numpy as np

from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.model.shapes import Shapes, no_shapes
from cgmviz.viz.scene.outlines import Outlines, per_space

# Shapes lose detail finer than this share of the box's longer side: a pixel at five times the zoom.
_DETAIL = 1 / 4000
# They are cut off this far beyond the cells.
_SURROUNDINGS = 1.0
# A straight line in the data's CRS bends on the map, so it is drawn in pieces of so many cells.
_LONGEST_PIECE = 10


class NetworkLines(NamedTuple):
    """Both map a kind to its lines, in drawing order and in the box of the space's `Outlines`.

    A point is in a kind of `fills` if an odd number of its rings hold it.
    """

    fills: dict[str, Lines]
    strokes: dict[str, Lines]


@per_space
def network_lines(space: Space) -> NetworkLines:
    """What to draw over the cells. On plain, closed ground there is nothing."""
    import shapely

    terrain = space.terrain
    if terrain.plain and terrain.outside is None:
        return NetworkLines({}, {})
    at = terrain.outside.at if terrain.outside else ""
    barriers, water = in_box(space, terrain.barriers), in_box(space, terrain.water)
    gates = _marked(in_box(space, no_shapes() if isinstance(at, str) else at))
    ferries = Outlines.of(space).centres[np.column_stack(space.network.ferries)]
    fills = {
        kind: _lines(shapely.union_all(shapes[shapely.get_dimensions(shapes) == 2]))
        for kind, shapes in (("water", water), ("barrier", barriers), ("gate", gates))
    }
    strokes = {
        "stream": _lines(water[shapely.get_dimensions(water) == 1]),
        "barrier": _lines(barriers),
        "gate": _lines(gates),
        "ferry": Lines.of_lengths(ferries.reshape(-1, 2), np.full(len(ferries), 2)),
        "route": _lines(routes_in_box(space)),
    }
    return NetworkLines(
        *({kind: one for kind, one in own.items() if len(one.points)} for own in (fills, strokes))
    )


@per_space
def routes_in_box(space: Space) -> Shapes:
    """The lines of all routes."""
    return in_box(space, np.concatenate([no_shapes(), *(r.lines for r in space.terrain.routes)]))


def in_box(space: Space, shapes: Shapes) -> Shapes:
    """The parts of `shapes`, which are in the CRS of `space`, near the box of its `Outlines`."""
    import shapely

    outlines = Outlines.of(space)
    if space.crs is not None:
        cell = np.sqrt(np.median(shapely.area(space.polygons)))
        shapes = shapely.segmentize(shapes, _LONGEST_PIECE * cell)
    placed = shapely.transform(shapes, lambda xy: outlines.place(xy, None, space.crs))
    near = shapely.box(-_SURROUNDINGS, -_SURROUNDINGS, *np.add(outlines.size, _SURROUNDINGS))
    kept = shapely.intersection(shapely.make_valid(shapely.simplify(placed, _DETAIL)), near)
    parts = shapely.get_parts(shapely.get_parts(kept))
    return np.asarray(parts[~shapely.is_empty(parts)])


def _marked(shapes: Shapes) -> Shapes:
    """With a small circle in place of each point."""
    import shapely

    return np.where(shapely.get_dimensions(shapes) == 0, shapely.buffer(shapes, 0.01), shapes)


def _lines(shapes: Shapes) -> Lines:
    """Lines as they are, and polygons as their rings."""
    import shapely

    parts = shapely.get_parts(shapes)
    lines = np.append(parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts))
    return Lines.of_lengths(shapely.get_coordinates(lines), shapely.get_num_coordinates(lines))
