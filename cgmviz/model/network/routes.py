"""The links that routes make between the cells of one resolution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from cgmviz.arrays import Floats, Ints
from cgmviz.model.cells import Cells
from cgmviz.model.network.graphs import SHORTEST, apart, values_at
from cgmviz.model.network.plane import Plane, edges, segments
from cgmviz.model.network.sight import Sight
from cgmviz.model.network.terrain import Route

# Lines are shifted by this, in cell widths, so that one along a border keeps to one side of it.
_NUDGE = np.array([1.0e-7, 0.37e-7])
# A line that spends less of a cell's width in it only touches the cell.
_GRAZE = 1e-4
# A stop serves the nearest line within this many metres, or half a cell's width. It also serves
# those that are little farther, as a station's other tracks are.
_STOP_REACH, _PLATFORMS = 300.0, 60.0
_PLAIN_PLATFORMS = 0.05
# Bends that make a link longer by less than this many cell widths are not drawn.
_STRAIGHT = 0.01
_NEAR_CELLS = 8


class RouteLinks(NamedTuple):
    """Link k joins `first[k]` to the later cell `second[k]`. Lengths are in cell widths.

    `bends` has the points between the two centres, in the CRS, of the links that are not straight.
    """

    first: Ints
    second: Ints
    lengths: Floats
    costs: Floats
    bends: dict[tuple[int, int], Floats]


class _Marks(NamedTuple):
    """People of `cell[k]` can board at the share `share[k]` of the straight piece `edge[k]`."""

    edge: Ints
    share: Floats
    cell: Ints


def route_links(routes: Sequence[Route], cells: Cells, sight: Sight | None) -> RouteLinks:
    """The quickest link between each two cells that some route passes in turn."""
    none = np.empty(0, dtype=np.intp)
    if not routes:
        return RouteLinks(none, none, np.empty(0), np.empty(0), {})
    board = _Boarding(Plane(cells), sight)
    found = [_links_of(route, board) for route in routes]
    first, second, lengths, costs = (np.concatenate([one[k] for one in found]) for k in range(4))
    source = np.repeat(np.arange(len(found)), [len(one.first) for one in found])
    best = _least(first, second, costs)
    bends = {
        ends: found[which].bends[ends]
        for which, *pair in zip(
            *(one[best].tolist() for one in (source, first, second)), strict=True
        )
        if (ends := (pair[0], pair[1])) in found[which].bends
    }
    return RouteLinks(first[best], second[best], lengths[best], costs[best], bends)


class _Boarding:
    """Finds the cells from which people reach points and lines of the plane."""

    def __init__(self, plane: Plane, sight: Sight | None) -> None:
        import shapely

        self.plane, self._sight = plane, sight
        outlines = plane.shapes(plane.cells.polygons)
        self._outlines = shapely.STRtree(outlines)
        borders = shapely.boundary(outlines)
        if sight is not None:
            borders = np.append(borders, segments(sight.starts, sight.ends))
        self._borders = shapely.STRtree(borders)
        self.touching = plane.cells.touching(corners=True)

    def cells_at(self, points: Floats) -> Ints:
        """The cell of each point, or -1. Behind a barrier it is the nearest on the point's side."""
        import shapely
        from scipy.spatial import KDTree

        cells, spots = np.full(len(points), -1), shapely.points(points)
        # A stop may lie right on the map's border.
        for margin in (1e-6, 0):
            point, cell = self._outlines.query(spots, "dwithin", margin)
            cells[point] = cell
        if (sight := self._sight) is None:
            return cells
        centres = self.plane.centres
        asked = np.flatnonzero((cells >= 0) & ~sight.covered[cells] & ~sight.touches(spots))
        asked = asked[sight.touches(segments(points[asked], centres[cells[asked]]))]
        ranks = range(1, min(_NEAR_CELLS, len(centres)) + 1)
        for near in KDTree(centres).query(points[asked], ranks)[1].T[::-1]:
            clear = ~sight.touches(segments(points[asked], centres[near]))
            cells[asked[clear]] = near[clear]
        return cells

    def everywhere(self, starts: Floats, ends: Floats, chosen: Ints) -> _Marks:
        """A mark in the middle of each stretch that the `chosen` edges spend in one cell."""
        import shapely

        lines = segments(starts[chosen], ends[chosen])
        line, border = self._borders.query(lines, "intersects")
        met = shapely.intersection(lines[line], self._borders.geometries[border])
        points, meeting = shapely.get_coordinates(met, return_index=True)
        edge = np.concatenate([chosen[line[meeting]], chosen, chosen])
        points = np.concatenate([points, starts[chosen], ends[chosen]])
        along = np.hypot(*(points - starts[edge]).T)
        order = np.lexsort((along, edge))
        edge, along = edge[order], along[order]
        lengths = np.hypot(*(ends - starts).T)[edge[1:]]
        stretch = (edge[1:] == edge[:-1]) & (np.diff(along) > _GRAZE)
        edge, share = edge[1:][stretch], ((along[1:] + along[:-1]) / 2 / lengths)[stretch]
        return _Marks(edge, share, self.cells_at(_between(starts[edge], ends[edge], share)))

    def at_stops(self, starts: Floats, ends: Floats, stops: Floats) -> _Marks:
        """A mark where each stop lies beside a line."""
        import shapely

        cells = self.plane.cells
        reach = max(_STOP_REACH / cells.cell_width, 0.5) if cells.crs else 0.5
        platforms = _PLATFORMS / cells.cell_width if cells.crs else _PLAIN_PLATFORMS
        lines, spots = shapely.STRtree(segments(starts, ends)), shapely.points(stops)
        (served, _), nearest = lines.query_nearest(
            spots, reach + _GRAZE, return_distance=True, all_matches=False
        )
        stop, edge = lines.query(spots[served], "dwithin", nearest + platforms)
        share = shapely.line_locate_point(
            lines.geometries[edge], spots[served][stop], normalized=True
        )
        return _Marks(edge, share, self.cells_at(stops[served])[stop])


def _links_of(route: Route, board: _Boarding) -> RouteLinks:
    """Each point of the lines goes to its nearest mark. Cells are linked where theirs meet."""
    plane, cells = board.plane, board.plane.cells
    starts, ends, line = edges(plane.shapes(route.lines))
    starts, ends, count = starts + _NUDGE, ends + _NUDGE, len(line)
    inner = np.append(np.diff(line, prepend=-1), np.diff(line, append=-1)) == 0
    # Lines join where they share a point, but nonstop ones only at their ends.
    owners = np.where(inner & route.nonstop, np.tile(line, 2), -1)
    keys = np.column_stack([np.concatenate([starts, ends]), owners])
    corners, corner = np.unique(keys, axis=0, return_inverse=True)
    corners, corner = corners[:, :2], corner.reshape(2, count)
    edge, share, cell = _marks(route, board, starts, ends, line, corner)
    points = np.concatenate([corners, _between(starts[edge], ends[edge], share)])
    marks = len(corners) + np.arange(len(edge))
    on = np.concatenate([np.arange(count), edge, np.arange(count)])
    order = np.lexsort((np.concatenate([np.full(count, -1), share, np.full(count, 2)]), on))
    node, joined = np.concatenate([corner[0], marks, corner[1]])[order], np.diff(on[order]) == 0
    tail, head = np.unique(np.sort([node[:-1][joined], node[1:][joined]], axis=0), axis=1)
    steps = np.maximum(np.hypot(*(points[tail] - points[head]).T), SHORTEST)
    if len(marks) == 0:
        return route_links((), cells, None)
    graph = sparse.csr_array(
        (steps, (tail.astype(np.int32), head.astype(np.int32))), shape=(len(points),) * 2
    )
    walked, before, mark = dijkstra(graph, False, marks, return_predecessors=True, min_only=True)
    owner = np.where(mark >= 0, cell[np.maximum(mark - len(corners), 0)], -1)
    meets = owner[tail] != owner[head]
    tail, head, steps = tail[meets], head[meets], steps[meets]
    tail, head = np.where(owner[tail] < owner[head], [tail, head], [head, tail])
    first, second = owner[tail], owner[head]
    detours = walked[tail] + steps + walked[head]
    detours -= np.hypot(*(points[mark[tail]] - points[mark[head]]).T)
    detours[(detours < _GRAZE) | (values_at(board.touching, first, second) > 0)] = 0
    lengths = np.maximum(apart(cells, first, second) + detours, SHORTEST)
    best = _least(first, second, lengths)

    def towards_mark(node: int) -> list[int]:
        nodes = []
        while before[node] >= 0:
            nodes.append(node)
            node = before[node]
        return nodes

    bends = {
        (int(first[k]), int(second[k])): plane.in_crs(
            points[towards_mark(tail[k])[::-1] + towards_mark(head[k])] - _NUDGE
        )
        for k in best[detours[best] > _STRAIGHT]
    }
    return RouteLinks(
        first[best], second[best], lengths[best], lengths[best] / route.speedup, bends
    )


def _marks(
    route: Route, board: _Boarding, starts: Floats, ends: Floats, line: Ints, corner: Ints
) -> _Marks:
    """Where people can board: at the stops, or everywhere on connected lines that have none."""
    import shapely

    if route.nonstop:
        first = np.flatnonzero(np.diff(line, prepend=-1))
        last = np.flatnonzero(np.diff(line, append=-1))
        cells = board.cells_at(np.concatenate([starts[first], ends[last]]))
        marks = _Marks(np.append(first, last), np.repeat([0.0, 1.0], len(first)), cells)
    else:
        stops = board.plane.points(shapely.get_coordinates(route.stops)) + _NUDGE
        served = board.at_stops(starts, ends, stops)
        joins = sparse.coo_array((np.ones(len(line)), tuple(corner)), shape=(corner.size,) * 2)
        piece = connected_components(joins, directed=False)[1][corner[0]]
        rest = board.everywhere(starts, ends, np.flatnonzero(~np.isin(piece, piece[served.edge])))
        marks = _Marks(*(np.append(*both) for both in zip(served, rest, strict=True)))
    kept = marks.cell >= 0
    return _Marks(marks.edge[kept], marks.share[kept], marks.cell[kept])


def _between(starts: Floats, ends: Floats, shares: Floats) -> Floats:
    return starts + shares[:, None] * (ends - starts)


def _least(first: Ints, second: Ints, values: Floats) -> Ints:
    """For each distinct pair, the index of its least value."""
    order = np.lexsort((values, second, first))
    fresh = (np.diff(first[order], prepend=-1) != 0) | (np.diff(second[order], prepend=-1) != 0)
    return order[fresh]
