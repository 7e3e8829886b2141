"""Which cells are neighbours, with islands linked so that every cell can be reached."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Floats, Ints


def symmetric_graph(first: Ints, second: Ints, size: int) -> sparse.csr_array:
    """The 0/1 matrix with these pairs in both directions and nothing on the diagonal."""
    apart = first != second
    rows = np.concatenate([first[apart], second[apart]]).astype(np.int32)
    cols = np.concatenate([second[apart], first[apart]]).astype(np.int32)
    graph = sparse.csr_array((np.ones(len(rows)), (rows, cols)), shape=(size, size))
    graph.data[:] = 1.0
    return graph


def digitising_gap(polygons: Any) -> float:
    """How far borders may miss each other, as digitised ones do: tiny beside a cell."""
    import shapely

    return 1e-3 * float(np.sqrt(np.median(shapely.area(polygons))))


def grown(polygons: Any, margin: float) -> Any:
    """The polygons with `margin` added all round, and their corners kept sharp."""
    import shapely

    return shapely.buffer(polygons, margin, quad_segs=1, join_style="mitre", mitre_limit=2)


def touching_polygons(polygons: Any, corners: bool) -> tuple[Ints, Ints]:
    """Pairs of polygons that share a stretch of border, or with `corners` any point."""
    import shapely

    gap = digitising_gap(polygons)
    shapes = grown(polygons, gap)
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    first, second = first[first < second], second[first < second]
    if corners:
        return first, second
    # Two polygons that meet at a corner overlap in about (2 gap)²; a border gives far more.
    border = shapely.area(shapely.intersection(shapes[first], shapes[second])) > 20 * gap**2
    return first[border], second[border]


def link_islands(graph: sparse.csr_array, positions: Floats) -> sparse.csr_array:
    """Join each island to the nearest cell outside it, until the graph is in one piece."""
    while True:
        count, piece = connected_components(graph, directed=False)
        if count == 1:
            return graph
        islanders = np.flatnonzero(piece != np.argmax(np.bincount(piece)))
        distance, nearest = _nearest_outsiders(islanders, piece, positions)
        # Ties go by position, so that the links do not depend on the order of the cells.
        order = np.lexsort((*positions[islanders].T, distance.round(9), piece[islanders]))
        shore = order[np.unique(piece[islanders][order], return_index=True)[1]]
        graph = graph + symmetric_graph(islanders[shore], nearest[shore], len(piece))


def _nearest_outsiders(cells: Ints, piece: Ints, positions: Floats) -> tuple[Floats, Ints]:
    """For each of `cells`, the closest cell of another piece.

    Two pieces differ in some bit of their labels, so one search for each side of each bit
    covers all pairs, however many pieces there are.
    """
    from scipy.spatial import KDTree

    # A slight shift settles equal distances by direction rather than by the cells' order.
    origins = positions[cells] + 1e-6 * np.array([1.0, 0.37, 0.11])[: positions.shape[1]]
    best, nearest = np.full(len(cells), np.inf), np.zeros(len(cells), dtype=np.intp)
    for bit in range(int(piece.max()).bit_length()):
        side = (piece >> bit) & 1
        for own in (0, 1):
            asking, others = np.flatnonzero(side[cells] == own), np.flatnonzero(side != own)
            tree = KDTree(positions[others], balanced_tree=False)
            distance, found = tree.query(origins[asking])
            closer = distance < best[asking]
            best[asking[closer]], nearest[asking[closer]] = distance[closer], others[found[closer]]
    return best, nearest
