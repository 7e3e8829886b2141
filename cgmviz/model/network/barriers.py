"""The links that barriers leave, and those by which water is still crossed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.model.cells import Cells
from cgmviz.model.neighbours import symmetric_graph
from cgmviz.model.network.graphs import SHORTEST, apart, pairs_of
from cgmviz.model.network.sight import Sight

# An island whose link was cut looks for another from this many of its cells.
_LOOKOUTS = 32


class WaterLinks(NamedTuple):
    """Symmetric 0/1 matrices of the links that water does not remove."""

    shore: sparse.csr_array
    ferries: sparse.csr_array


def uncut(links: sparse.csr_array, sight: Sight) -> sparse.csr_array:
    """The links whose line between the centres touches no barrier."""
    first, second = pairs_of(links)
    clear = sight.clear(first, second)
    return symmetric_graph(first[clear], second[clear], links.shape[0])


def walled(links: sparse.csr_array, cells: Cells, sight: Sight) -> sparse.csr_array:
    """The uncut links, with a clear one for each island that lost its own, where there is one.

    A new link never joins two parts that a barrier has divided.
    """
    kept = uncut(links, sight)
    cut = links - kept
    divided = pairs_of(cut.multiply(cells.sides))
    piece = connected_components(kept, directed=False)[1]
    for ends in zip(*pairs_of(cut - cut.multiply(cells.sides)), strict=True):
        if piece[ends[0]] == piece[ends[1]]:
            continue
        shore = min(ends, key=lambda end: np.count_nonzero(piece == piece[end]))
        island = np.flatnonzero(piece == piece[shore])
        beyond = [piece[far][piece[near] == piece[shore]] for near, far in (divided, divided[::-1])]
        allowed = ~np.isin(piece, np.concatenate([*beyond, [piece[shore]]]))
        lookouts = island[np.argsort(apart(cells, island, shore))[:_LOOKOUTS]]
        row, target = np.nonzero(sight.rows(lookouts) & allowed)
        if len(row):
            best = [np.argmin(apart(cells, lookouts[row], target))]
            kept = kept + symmetric_graph(lookouts[row[best]], target[best], cells.size)
            piece[island] = piece[target[best]]
    return kept


def across_water(
    cut: sparse.csr_array, kept: sparse.csr_array, cells: Cells, water: Sight
) -> WaterLinks:
    """The fewest of the links that water has `cut` which join all that they joined before.

    Cells whose centres lie in the water hang from the nearest shore as trees, so they bridge
    nothing. The shortest crossings then join the parts that the `kept` links leave separate.
    """
    first, second = pairs_of(cut)
    lengths = np.maximum(apart(cells, first, second), SHORTEST)
    lengths *= _wet_shares(first, second, water) + 1e-3
    shore = _shore_links(first, second, lengths, water.covered)
    count, piece = connected_components(kept + shore, directed=False)
    low, high = np.sort([piece[first], piece[second]], axis=0)
    order = np.argsort(lengths, kind="stable")
    order = order[low[order] != high[order]]
    best = order[np.unique(low[order].astype(np.intp) * count + high[order], return_index=True)[1]]
    # A spanning tree depends only on the order of its weights, so ranks can name the links.
    best = best[np.argsort(lengths[best], kind="stable")]
    ranks = sparse.csr_array((np.arange(1.0, len(best) + 1), (low[best], high[best])), (count,) * 2)
    chosen = best[minimum_spanning_tree(ranks).data.astype(np.intp) - 1]
    ferries = symmetric_graph(first[chosen], second[chosen], cells.size)
    beside = shore.multiply(cells.sides).tocsr()
    return WaterLinks(beside, ferries + (shore - beside))


def _wet_shares(first: Ints, second: Ints, water: Sight) -> Floats:
    """How much of each link lies in the water, to a sixteenth."""
    import shapely

    steps = (np.arange(16) + 0.5) / 16
    lines = water.plane.lines(first, second)
    points = shapely.line_interpolate_point(lines[:, None], steps, normalized=True)
    return np.asarray(water.touches(points).mean(axis=1))


def _shore_links(first: Ints, second: Ints, lengths: Floats, wet: Bools) -> sparse.csr_array:
    size = len(wet)
    if wet.all():  # A crop can leave nothing else.
        return sparse.csr_array((size, size))
    ends = first.astype(np.int32), second.astype(np.int32)
    graph = sparse.csr_array((lengths, ends), shape=(size, size))
    landward = dijkstra(
        graph, False, np.flatnonzero(~wet), return_predecessors=True, min_only=True
    )[1]
    reached = np.flatnonzero(landward >= 0)
    return symmetric_graph(reached, landward[reached], size)
